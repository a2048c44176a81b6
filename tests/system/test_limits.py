"""Brokers that take only small messages, and two of a kind with one id."""

import pytest

from tests.support.masts import write_config
from tests.support.mosquitto import Mosquitto
from tests.support.processes import MASTLOG, mastlog, status, wait_for


@pytest.mark.parametrize("protocol", ["5", "3.1.1"])
def test_a_note_beyond_the_brokers_limit_arrives_cut_and_records_go_on(tmp_path, processes, protocol):
    broker = Mosquitto(tmp_path, processes, "allow_anonymous true\nmax_packet_size 4096").start()
    heard, config = broker.subscribe(), write_config(tmp_path, mqtt={"url": broker.url, "protocol": protocol})
    processes.logger(config)
    wait_for(lambda: heard.texts("record"))
    assert mastlog("note", "-c", config, "风速计已更换。" * 200).returncode == 0
    wait_for(lambda: any("cut to fit" in each["message"] for each in heard.documents("event")), 90)
    count = len(heard.texts("record"))
    wait_for(lambda: len(heard.texts("record")) > count and not status(config)["mqtt"]["backlog"])


def test_two_masts_with_one_id_are_told_so(tmp_path, processes, broker):
    configs = []
    for name in ("one", "other"):
        (tmp_path / name).mkdir()
        configs.append(write_config(tmp_path / name, mqtt={"url": broker.url}))
        processes.logger(configs[-1])
    for config in configs:
        wait_for(lambda config=config: "same_id" in [each["kind"] for each in status(config)["alarms"]], 90)


def test_two_collectors_with_one_id_are_told_so(tmp_path, processes, broker):
    collectors = []
    for name in ("one", "other"):
        (tmp_path / name).mkdir()
        (tmp_path / name / ".collector.id").write_text("mastlog-collect-copied\n")
        collectors.append(processes.start(MASTLOG, "collect", "--broker", broker.url, "--dir", tmp_path / name))
    wait_for(lambda: all('the same id, "mastlog-collect-copied"' in each.output() for each in collectors), 90)
