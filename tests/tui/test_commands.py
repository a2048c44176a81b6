import json
import re

import pytest

from tests.support.masts import station, write_config
from tests.support.mosquitto import free_port
from tests.support.processes import ROOT, mastlog
from tui.main import COMMANDS


def test_version_and_help():
    assert re.fullmatch(r"mastlog \d+\.\d+\.\d+\n", mastlog("--version").stdout)
    assert all(f"  {name} " in mastlog("--help").stdout for name in COMMANDS)


@pytest.mark.parametrize("name", COMMANDS)
def test_every_command_and_flag_is_documented(name):
    result, page = mastlog(name, "--help"), (ROOT / "docs/commands.md").read_text()
    assert result.returncode == 0
    assert f"mastlog {name}" in page
    assert {flag for flag in re.findall(r"--[a-z][a-z0-9-]+", result.stdout) if flag not in page} == set()


def test_init_prints_a_config_that_loads(tmp_path):
    (tmp_path / "mast.toml").write_text(mastlog("init", "mast").stdout)
    result = mastlog("status", "--json", cwd=tmp_path)
    assert (result.returncode, json.loads(result.stdout)["running"]) == (3, False)
    assert [each.name for each in tmp_path.iterdir()] == ["mast.toml"]


def test_a_name_cannot_steer_the_terminal(tmp_path):
    result = mastlog("status", "-c", write_config(tmp_path, site={"name": "\x1b[2J[/]"}))
    assert "\\x1b[2J[/]" in result.stdout
    assert "\x1b" not in result.stdout


def test_check_passes_a_working_mast_and_writes_nothing(tmp_path, processes, broker):
    processes.simulate("top")
    processes.simulate("low", "ws2300")
    config = write_config(tmp_path, [station("top", 40), station("low", 20, "ws2300")], mqtt={"url": broker.url})
    result = mastlog("check", "-c", config, "--json")
    results = {each["subject"]: each["result"] for each in json.loads(result.stdout)["checks"]}
    assert result.returncode == 0, result.stdout
    assert [results[subject] for subject in ('station "top"', 'station "low"', "broker", "disk")] == ["ok"] * 4
    assert not list(tmp_path.glob("test.db*"))


def test_check_says_what_to_do_about_each_failure(tmp_path, processes):
    (tmp_path / "capture").write_bytes(b"$WIMWD,125.3,T,124.6,M,5.6,N,2.9,M*56\r\n" * 20)
    processes.simulate("other", "nmea0183", "--replay", tmp_path / "capture")
    processes.simulate("noisy", "nmea0183", "--fault", "no-checksum=1")
    stations = [station("absent", 40), station("other", 30), station("noisy", 20)]
    result = mastlog("check", "-c", write_config(tmp_path, stations, mqtt={"url": f"mqtt://127.0.0.1:{free_port()}"}))
    assert result.returncode == 1
    for words in ("no such port", 'wind_sentence = "MWD"', "require_checksum = false", "connection refused"):
        assert words in result.stdout


@pytest.mark.parametrize(
    "arguments",
    [
        ["--link", "kept"],
        ["--link", "no/such/port"],
        ["--link", "port", "--fault", "gremlins"],
        ["--link", "port", "--fault", "noise=2"],
        ["--link", "port", "--replay", "absent"],
        ["--link", "port", "--mean-ms", "nan"],
    ],
)
def test_simulate_refuses_bad_input_and_replaces_no_file(tmp_path, arguments):
    (tmp_path / "kept").write_text("precious")
    result = mastlog("simulate", "nmea0183", *arguments, "--duration-s", 1, cwd=tmp_path)
    assert (result.returncode, "Traceback" in result.stderr) == (2, False)
    assert (tmp_path / "kept").read_text() == "precious"
