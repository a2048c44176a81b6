# `make demo` and `make test` do all their own set-up, in .venv.
PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check -c deploy/constraints.txt
COMPILE := $(BIN)/python -m compileall -q edge estimator station tui
PEERS := weewx==5.5.2 brightwind==2.7.0 windpowerlib==0.2.2 numpy-financial pyxirr
FIELD_TOOLS := mmdebstrap qemu-system-x86 qemu-user-static e2fsprogs debian-archive-keyring systemd
SOURCES := pyproject.toml deploy/constraints.txt

.PHONY: demo test test-3.13 has-3.13 lint install bundle mosquitto field-tools field-test aarch64-test
.PHONY: peers-test home-assistant-test soak screenshot bench accuracy

demo: install
	@$(BIN)/mastlog demo $(ARGS)

install: $(VENV)/installed

test: $(VENV)/installed-dev mosquitto
	$(BIN)/pytest -n 4 --dist worksteal $(ARGS)

# On the Python of Pi OS 13, from the PATH or from pyenv.
PYTHON_3_13 ?= $(firstword $(shell python3.13 -c 'import sys; print(sys.executable)' 2>/dev/null) \
	$(wildcard $(or $(PYENV_ROOT),$(HOME)/.pyenv)/versions/3.13.*/bin/python))
test-3.13: has-3.13
	$(MAKE) test VENV=.venv-3.13 PYTHON=$(PYTHON_3_13)

has-3.13:
	@[ -n "$(PYTHON_3_13)" ] || { echo "There is no Python 3.13 here. Name one in PYTHON_3_13."; exit 1; }

# For a mast without a link. ARGS goes to the script, as in ARGS="--arch x86_64".
bundle: $(VENV)/created
	PYTHON=$(BIN)/python deploy/bundle.sh $(ARGS) mastlog.tar.gz

# Both need root on Debian, and keep their systems in .field. Each takes up to 45 minutes.
# ARGS is the first one's seed, and names the second one's tests.
field-test: $(VENV)/installed-dev field-tools
	PATH="$$PATH:/usr/sbin" $(BIN)/python -m tests.field $(ARGS)

aarch64-test: $(VENV)/installed-dev field-tools mosquitto
	$(BIN)/python -m tests.field.aarch64 $(ARGS)

field-tools:
	@[ "$$(id -u)" = 0 ] || { echo "This builds a Debian system, which needs root."; exit 1; }
	@dpkg -s $(FIELD_TOOLS) >/dev/null 2>&1 || \
		{ apt-get update -qq && DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends $(FIELD_TOOLS); }

lint: $(VENV)/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy --strict
	$(BIN)/mypy --strict deploy/switch
	$(BIN)/lint-imports

# Other projects read our simulators and exports. They live apart, since they are no dependencies of mastlog.
peers-test: $(VENV)/installed-dev .peers/installed
	MASTLOG_PEER_PYTHON=$(CURDIR)/.peers/bin/python $(BIN)/pytest tests/peers

# A real Home Assistant, on a network of loopback alone. The first time, name a Python of 3.13.2 or later in HA_PYTHON.
home-assistant-test: $(VENV)/installed-dev .home-assistant/installed mosquitto
	PATH="$$PATH:/usr/sbin" LOGNAME=root unshare -n $$([ "$$(id -u)" = 0 ] || echo -r) \
		sh -c 'ip link set lo up && exec "$$@"' - $(BIN)/pytest tests/home_assistant/scenarios.py $(ARGS)

.home-assistant/installed:
	$(or $(HA_PYTHON),python3.13) -m venv .home-assistant
	.home-assistant/bin/python -m pip install --quiet --disable-pip-version-check homeassistant==2026.2.3 paho-mqtt==2.1.0
	@touch $@

# The long forms of the fault tests and of logging: about an hour on two cores.
soak: $(VENV)/installed-dev mosquitto
	MASTLOG_KILLS=200 $(BIN)/pytest -s tests/system/test_faults.py -k test_kills
	$(BIN)/python -m tests.benchmarks.year
	$(BIN)/python -m tests.histories 10000

screenshot: $(VENV)/installed-dev
	$(BIN)/python -m tests.support.screenshot docs

# About 20 minutes. ARGS picks parts, as in ARGS="irr report".
bench: $(VENV)/installed-dev .peers/installed mosquitto
	MASTLOG_PEER_PYTHON=$(CURDIR)/.peers/bin/python $(BIN)/python -m tests.benchmarks $(ARGS)

# Scores the estimates against measured data. ARGS picks parts, as in ARGS="height years".
accuracy: $(VENV)/installed-dev
	MASTLOG_REFERENCE_DATA=$${MASTLOG_REFERENCE_DATA:-../shared/data} $(BIN)/python -m tests.accuracy $(ARGS)

mosquitto:
	@PATH="$$PATH:/usr/sbin"; \
	if ! command -v mosquitto >/dev/null || ! command -v mosquitto_sub >/dev/null || ! command -v openssl >/dev/null; then \
		echo "The tests need Mosquitto. Installing mosquitto, mosquitto-clients and openssl with apt."; \
		sudo=$$([ "$$(id -u)" = 0 ] || echo sudo); \
		$$sudo apt-get update -qq; \
		$$sudo env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq mosquitto mosquitto-clients openssl; \
	fi

$(VENV)/created:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "mastlog needs Python 3.11 or later. Name one: make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)
	@touch $@

$(VENV)/installed: $(VENV)/created $(SOURCES)
	$(INSTALL) -e '.[alerts,demo,report]'
	@$(COMPILE)
	@touch $@

$(VENV)/installed-dev: $(VENV)/created $(SOURCES)
	$(INSTALL) -e '.[alerts,demo,report,dev]'
	@$(COMPILE)
	@touch $@ $(VENV)/installed

.peers/installed: Makefile
	$(PYTHON) -m venv .peers
	.peers/bin/python -m pip install --quiet --disable-pip-version-check $(PEERS)
	@touch $@
