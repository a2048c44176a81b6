import re
import signal
import time

import pytest

from edge.times import iso
from tests.support.masts import exported, sql
from tests.support.processes import MASTLOG, alive, children, mastlog, stop, wait_for
from tests.support.reports import document
from tests.support.screens import Terminal


def test_the_demo_shows_and_publishes_records_and_leaves_no_process(tmp_path, processes):
    demo = processes.start(MASTLOG, "demo", "--headless", "--duration-s", 25, "--dir", tmp_path / "demo")
    subscribe = wait_for(lambda: re.search(r"mosquitto_sub .*'\n", demo.output()))[0]
    subscriber = processes.start("sh", "-c", f"exec {subscribe}")
    (broker,) = children(demo.pid)
    assert demo.wait(60) == 0
    assert not alive(broker)
    assert "10-second interval" in demo.output()
    whole = [
        record
        for record in exported(tmp_path / "demo/demo.db", "--from", iso(time.time() - 120))
        if record["estimate"]["power_kw"]
    ][-1]
    assert [each["height_m"] for each in whole["stations"].values() if each["samples"] >= 8] == [40, 30, 20]
    assert f"{whole['estimate']['kh']:.3f}" in demo.output()
    assert whole["start"] in subscriber.output()


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGKILL])
def test_the_broker_ends_with_the_demo_however_that_ends(tmp_path, processes, how):
    demo = processes.start(MASTLOG, "demo", "--headless", "--dir", tmp_path)
    wait_for(lambda: "Subscribe" in demo.output())
    (broker,) = children(demo.pid)
    stop(demo, how)
    wait_for(lambda: not alive(broker))
    assert "Traceback" not in demo.output()


def test_the_demo_has_a_year_behind_it_and_a_fleet_whose_masts_open(tmp_path):
    with Terminal("demo", "--dir", tmp_path) as terminal:
        terminal.shows("365 days")
        terminal.shows("52,560 records", "3")
        terminal.shows("1 degraded, 3 healthy", "0")
        terminal.shows("5 V steady", "\r")
        terminal.shows("open the mast", "0")
        terminal.shows("The demo has stopped", "q")
    assert sql(tmp_path / "demo.db", "SELECT count(*) AS n FROM estimates WHERE log_id = 'simulated'") == [
        {"n": 52_560}
    ]
    (logged,) = sql(tmp_path / "demo.db", "SELECT sum(energy_kwh) AS kwh FROM estimates")
    assert document("report", tmp_path / "demo.db")["energy"]["net_mwh"] == pytest.approx(
        logged["kwh"] / 1000, rel=0.01
    )
    assert mastlog("demo", "--dir", tmp_path, "--duration-s", 1).returncode == 0
    assert sql(tmp_path / "demo.db", "SELECT 1 FROM estimates GROUP BY start HAVING count(*) > 1") == []


def test_the_demo_does_not_overwrite_a_real_config(tmp_path):
    (tmp_path / "mast.toml").write_text("precious")
    assert mastlog("demo", "--dir", tmp_path, "--duration-s", 1).returncode == 2
    assert (tmp_path / "mast.toml").read_text() == "precious"
