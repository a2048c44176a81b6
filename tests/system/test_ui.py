"""The UI as a process on a pseudo-terminal."""

import re
import signal

import pytest

from tests.support.histories import store_wind
from tests.support.processes import alive, children, mastlog, wait_for
from tests.support.screens import Terminal


@pytest.fixture
def database(tmp_path):
    store_wind(tmp_path / "test.db", 300, {"tôp": 40, "low": 20})
    return tmp_path / "test.db"


def colours(output):
    codes = {int(code) for each in re.findall(rb"\x1b\[([\d;]+)m", output) for code in each.split(b";")}
    return {code for code in codes if code >= 30 and code not in (39, 49)}


def tour(terminal):
    for text, key in (("OLD DATA", ""), ("a column", "2"), ("Profile", "3"), ("running", "4"), ("Median", "5")):
        terminal.shows(text, key)
    terminal.shows("\x1b[?1049l", "q")
    assert terminal.process.wait(30) == 0


def test_sixteen_colours_and_ascii(database):
    with Terminal("tui", database, env={"LC_ALL": "C", "TERM": "xterm"}) as terminal:
        tour(terminal)
    assert terminal.output.isascii()
    assert set() < colours(terminal.output) <= {*range(30, 38), *range(40, 48), *range(90, 98), *range(100, 108)}


def test_no_color(database):
    with Terminal("tui", database, env={"NO_COLOR": "1"}) as terminal:
        tour(terminal)
    assert "tôp".encode() in terminal.output
    assert colours(terminal.output) == set()


def test_it_exits_when_its_terminal_dies_without_a_signal(database):
    with Terminal("tui", database, preexec_fn=lambda: signal.signal(signal.SIGHUP, signal.SIG_IGN)) as terminal:
        terminal.shows("OLD DATA")
        terminal.hang_up()
        assert terminal.process.wait(20) is not None


@pytest.mark.parametrize("ending", ["q", "hang up"])
def test_the_demo_opens_it_and_leaves_nothing(tmp_path, ending):
    with Terminal("demo", env={"TMPDIR": str(tmp_path)}) as terminal:
        terminal.shows("HEALTHY")
        started = children(terminal.process.pid)
        terminal.shows("The demo has stopped", "q") if ending == "q" else terminal.hang_up()
        assert terminal.process.wait(30) == 0
    wait_for(lambda: not any(map(alive, started)))
    assert list(tmp_path.iterdir()) == []


def test_without_a_terminal_it_says_so(database):
    result = mastlog("tui", database)
    assert (result.returncode, "ssh -t" in result.stderr) == (2, True)
