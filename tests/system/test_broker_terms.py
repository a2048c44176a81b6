"""The logger, `check` and the collector against a real Mosquitto that allows less than they ask for."""

import json
import re
from pathlib import Path

import pytest

from tests.support.histories import store_history
from tests.support.link import broker_findings, start_collector, wait_for_mirror
from tests.support.masts import write_config
from tests.support.mosquitto import Mosquitto
from tests.support.processes import MASTLOG, status, stop, wait_for

NO_RETAIN, NO_QOS = "retain_available false", "max_qos 0"
COSTS = {NO_RETAIN: "retains nothing", NO_QOS: "takes only QoS 0"}


@pytest.fixture
def limited(tmp_path, processes):
    return lambda *limits: Mosquitto(tmp_path, processes, "\n".join(["allow_anonymous true", *limits])).start()


def costs_in(text):
    return [limit for limit, cost in COSTS.items() if cost in text]


@pytest.mark.parametrize(
    ("protocol", "limits"),
    [("5", [NO_RETAIN]), ("5", [NO_QOS]), ("3.1.1", [NO_RETAIN]), ("3.1.1", [NO_QOS]), ("3.1.1", [NO_RETAIN, NO_QOS])],
    ids=str,
)
def test_without_retain_or_qos_the_cost_is_told_and_a_late_collector_gets_all(
    tmp_path, processes, limited, protocol, limits
):
    broker = limited(*limits)
    store_history(tmp_path / "test.db", 40)
    config = write_config(tmp_path, mqtt={"url": broker.url, "protocol": protocol})
    findings = broker_findings(config)
    assert set(findings) == {"ok", "warning"}
    assert costs_in(findings["warning"]) == limits

    logger = processes.logger(config)
    wait_for(lambda: status(config)["mqtt"] == {"configured": True, "connected": True, "backlog": 0, "problem": None})
    collector = start_collector(processes, broker.url, "--protocol", protocol)
    wait_for_mirror(tmp_path, 40)
    assert costs_in(logger.output()) == costs_in(" ".join(status(config)["warnings"])) == limits
    assert logger.output().count("connected to") == collector.output().count("collecting from") == 1
    # Under 3.1.1 only a will shows whether a broker retains, and a collector has none.
    assert costs_in(collector.output()) == [each for each in limits if protocol == "5" or each == NO_QOS]


def test_the_will_still_tells_of_a_dead_mast_without_retain_and_qos(tmp_path, processes, limited):
    broker = limited(NO_RETAIN, NO_QOS)
    heard = broker.subscribe("mastlog/test/status")
    logger = processes.logger(write_config(tmp_path, mqtt={"url": broker.url}))
    wait_for(lambda: heard.texts("status"))
    assert set(heard.texts("status")) == {"online"}
    logger.kill()
    wait_for(lambda: heard.texts("status")[-1] == "offline")


@pytest.mark.parametrize(("protocol", "words"), [("5", "takes 500 bytes"), ("3.1.1", "packet limit")])
def test_a_packet_limit_below_a_record_is_named_and_loses_none(tmp_path, processes, limited, protocol, words):
    broker = limited("max_packet_size 500")
    store_history(tmp_path / "test.db", 3)
    config = write_config(tmp_path, mqtt={"url": broker.url, "protocol": protocol})
    assert re.search("a record of this mast.* Raise its packet limit", broker_findings(config)["failed"])
    logger = processes.logger(config)
    wait_for(lambda: words in logger.output())
    broker.stop()
    broker.config.write_text(broker.config.read_text().replace("max_packet_size 500", ""))
    start_collector(processes, broker.start().url)
    wait_for_mirror(tmp_path, 3)


@pytest.mark.parametrize("protocol", ["5", "3.1.1"])
def test_check_weighs_the_announcement_against_the_packet_limit_and_publishes_nothing(tmp_path, limited, protocol):
    broker = limited("max_packet_size 4096")
    heard, mqtt = broker.subscribe("#"), {"url": broker.url, "protocol": protocol}
    assert set(broker_findings(write_config(tmp_path, mqtt=mqtt))) == {"ok"}
    config = write_config(tmp_path, mqtt=mqtt | {"home_assistant": True})
    assert "the announcement to Home Assistant" in broker_findings(config)["failed"]
    broker.publish("end", "of the check")
    assert wait_for(heard.messages) == [("end", "of the check")]


def test_a_collector_names_a_packet_limit_below_its_login(tmp_path, processes, limited):
    broker = limited("max_packet_size 30")
    collector = processes.start(MASTLOG, "collect", "--broker", broker.url, "--dir", tmp_path / "mirror")
    wait_for(lambda: "trying again" in collector.output())
    assert "packet limit" in collector.output()


def test_an_idle_mast_and_collector_keep_to_the_brokers_keepalive(tmp_path, processes, limited):
    broker = limited("max_keepalive 10")
    config = write_config(tmp_path, storage={"interval_s": 3600}, mqtt={"url": broker.url, "live_s": 0})
    processes.logger(config)
    start_collector(processes, broker.url, "--client-id", "office")
    assert "keep-alive of 10 s" in broker_findings(config)["warning"]
    wait_for(lambda: all(f"PINGREQ from {name}" in broker.process.output() for name in ("mastlog-test", "office")))
    assert "exceeded timeout" not in broker.process.output()


def test_a_keepalive_that_3_1_1_cannot_announce_is_found_by_trying(tmp_path, processes, limited):
    """Mosquitto 2.0.20 refuses a longer one, and 2.0.11 lets it pass."""
    broker = limited("max_keepalive 10")
    store_history(tmp_path / "test.db", 3)
    config = write_config(tmp_path, mqtt={"url": broker.url, "protocol": "3.1.1"})
    findings = broker_findings(config)
    is_enforced = re.search(r"Sending CONNACK to \S+ \(0, 2\)", broker.process.output()) is not None
    assert "ok" in findings
    assert ("keep-alive of 10 s" in findings.get("warning", "")) == is_enforced
    start_collector(processes, broker.url, "--protocol", "3.1.1")
    processes.logger(config)
    wait_for_mirror(tmp_path, 3)


def test_a_collector_that_may_use_no_wildcard_hears_the_masts_that_it_is_given(tmp_path, processes, limited):
    plugin = next(Path("/usr/lib").glob("*/mosquitto_dynamic_security.so"), None)
    if not plugin:
        pytest.skip("only Mosquitto's dynamic security plugin can refuse a subscription")
    rules = {
        "defaultACLAccess": {"publishClientSend": True, "publishClientReceive": True, "subscribe": False},
        "roles": [
            {"rolename": "one", "acls": [{"acltype": "subscribePattern", "topic": "mastlog/test/#", "allow": True}]}
        ],
        "groups": [{"groupname": "all", "roles": [{"rolename": "one"}]}],
        "anonymousGroup": "all",
    }
    (tmp_path / "rules.json").write_text(json.dumps(rules))
    broker = limited(f"plugin {plugin}", f"plugin_opt_config_file {tmp_path}/rules.json")
    store_history(tmp_path / "test.db", 3)
    processes.logger(write_config(tmp_path, mqtt={"url": broker.url}))
    deaf = start_collector(processes, broker.url)
    assert "no mast is heard. Name each new mast with --site" in deaf.output()
    stop(deaf)
    start_collector(processes, broker.url, "--site", "test")
    wait_for_mirror(tmp_path, 3)
