import re
import signal

import pytest

from tests.support.masts import exported
from tests.support.processes import MASTLOG, alive, children, mastlog, stop, wait_for


def test_the_demo_shows_and_publishes_records_and_leaves_no_process(tmp_path, processes):
    demo = processes.start(MASTLOG, "demo", "--headless", "--duration-s", 25, "--dir", tmp_path / "demo")
    subscribe = wait_for(lambda: re.search(r"mosquitto_sub .*'\n", demo.output()))[0]
    subscriber = processes.start("sh", "-c", f"exec {subscribe}")
    (broker,) = children(demo.pid)
    assert demo.wait(60) == 0
    assert not alive(broker)
    assert "10-second interval" in demo.output()
    whole = [record for record in exported(tmp_path / "demo/demo.db") if record["estimate"]["power_kw"]][-1]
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


def test_the_demo_does_not_overwrite_a_real_config(tmp_path):
    (tmp_path / "mast.toml").write_text("precious")
    assert mastlog("demo", "--dir", tmp_path, "--duration-s", 1).returncode == 2
    assert (tmp_path / "mast.toml").read_text() == "precious"
