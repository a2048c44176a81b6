"""Runs mastlog on an emulated Pi processor: python -m tests.field.aarch64 [PYTEST'S ARGUMENTS]

The logger, a report and the calculators run from what `deploy/bundle.sh` packs for a Pi, and the figures must be those
of this computer. Then the tests of the drivers, the formulas and the logger's parts run there.
"""

import json
import math
import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from tests.field.debian import run, tree
from tests.support.masts import exported, station, write_config
from tests.support.mosquitto import Mosquitto
from tests.support.processes import MASTLOG, ROOT, Processes, mastlog, stop, wait_for

_PYTHON = """#!/bin/sh
export PYTHONHOME={root}/usr PYTHONPATH={folder}/packages:{folder}/tools
export LD_LIBRARY_PATH={root}/usr/lib/aarch64-linux-gnu
exec qemu-aarch64-static -cpu cortex-a53 -L {root} -0 "$0" {root}/usr/bin/python3.13 "$@"
"""
_MASTLOG = """#!/bin/sh
exec {folder}/python -P -c 'from tui.main import main; main()' "$@"
"""


def install(folder):
    """Makes the commands `python` and `mastlog` there. As scripts, they need no binfmt_misc."""
    root = tree("arm64", "python3 libstdc++6", "--variant=extract", "--arch=arm64")
    run("env", f"PYTHON={sys.executable}", ROOT / "deploy/bundle.sh", "--python", "3.13", folder / "bundle.tar.gz")
    shutil.unpack_archive(folder / "bundle.tar.gz", folder / "bundle")
    for wheel in folder.glob("bundle/mastlog/wheels/*.whl"):
        shutil.unpack_archive(wheel, folder / "packages", "zip")
    shutil.rmtree(root / "dev", ignore_errors=True)  # QEMU would prefer it to this computer's, which has terminals
    if not (root / "lib").exists():
        (root / "lib").symlink_to("usr/lib")
    for name, script in (("python", _PYTHON), ("mastlog", _MASTLOG)):
        (folder / name).write_text(script.format(root=shlex.quote(str(root)), folder=shlex.quote(str(folder))))
        (folder / name).chmod(0o755)
    assert printed(folder / "python", "-c", "import platform; print(platform.machine())") == "aarch64\n"


def printed(*command):
    return run(*command, stdout=subprocess.PIPE, text=True).stdout


def assert_alike(one, other, where):
    if isinstance(one, dict | list):
        assert len(one) == len(other), where
        for key in one if isinstance(one, dict) else range(len(one)):
            assert_alike(one[key], other[key], f"{where}.{key}")
    else:
        assert math.isclose(one, other, rel_tol=1e-6, abs_tol=1e-9) if isinstance(one, float) else one == other, where


def log_and_mirror(folder):
    with Processes(folder) as processes:
        broker = Mosquitto(folder, processes).start()
        processes.simulate("top", "nmea0183")
        processes.simulate("low", "ws2300", "--height-m", 20)
        stations = [station("top", 40), station("low", 20, "ws2300", poll_s=1)]
        config = write_config(folder, stations, storage={"interval_s": 5}, mqtt={"url": broker.url})
        processes.start(MASTLOG, "collect", "--broker", broker.url, "--dir", folder / "masts")
        logger, mirror = processes.start(folder / "mastlog", "run", "-c", config), folder / "masts/test.db"

        def measured():
            records = exported(mirror) if mirror.exists() else []
            return [
                each
                for each in records
                if each["estimate"]["power_kw"] is not None and each["stations"]["low"]["samples"]
            ]

        wait_for(lambda: len(measured()) >= 6, 300)
        assert stop(logger) == 0, logger.output()
        logged = exported(folder / "test.db")
        assert all(each in logged for each in measured()[:6])


def calculate(folder):
    wind, farm = folder / "wind.csv", folder / "farm.toml"
    assert mastlog("synthesize", "--mean-ms", 7, "--height-m", 60, "-o", wind).returncode == 0
    farm.write_text(mastlog("init", "wind-farm").stdout)
    plant = ("--power-kw", 135, "--head-m", 2.4, "--flow-m3s", 7.34, "--turbine", "kaplan")
    for command in (("report", wind), ("finance", "appraise", farm), ("hydro", "cost", *plant)):
        here, there = (json.loads(printed(each, *command, "--json")) for each in (MASTLOG, folder / "mastlog"))
        assert_alike(here, there, command[0])


def run_the_tests(folder):
    platforms = [f"--platform=manylinux{each}_aarch64" for each in ("2014", "_2_28")]
    wheels = ("--only-binary=:all:", "--python-version=3.13", *platforms, "-c", ROOT / "deploy/constraints.txt")
    wanted = f"{next(folder.glob('bundle/mastlog/wheels/mastlog-*.whl'))}[report,dev]"
    run(sys.executable, "-m", "pip", "install", "-q", "--no-compile", "--target", folder / "tools", *wheels, wanted)
    chosen = sys.argv[1:] or ("tests/station", "tests/estimator", "tests/edge")
    run(folder / "python", "-m", "pytest", "-q", "-n", 2, "--dist=worksteal", "--timeout=1200", *chosen, cwd=ROOT)


with tempfile.TemporaryDirectory() as name:
    install(Path(name))
    for trial in (log_and_mirror, calculate, run_the_tests):
        trial(Path(name))
        print(f"ok  {trial.__name__.replace('_', ' ')}", flush=True)
