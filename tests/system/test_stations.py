"""Every driver in a real logger, shared buses, and the technician's commands."""

import json
import re
import tomllib

import pytest

from station.drivers import DRIVERS
from station.probing.probe import stable_name
from tests.support.masts import LINE_FIELDS, MODBUS_REGISTERS, exported, sql, station, write_config
from tests.support.processes import MASTLOG, mastlog, status, wait_for

KEYS = {
    "modbus": {"registers": MODBUS_REGISTERS},
    "sdi12": {"preset": "gill-windsonic"},
    "line": {"fields": LINE_FIELDS},
}


def test_one_logger_runs_every_driver(tmp_path, processes):
    for driver in DRIVERS:
        processes.simulate(driver, driver)
    config = write_config(
        tmp_path, [station(each, 40, each, **KEYS.get(each, {})) for each in DRIVERS], storage={"interval_s": 10}
    )
    processes.logger(config)

    def whole_records():
        records = exported(tmp_path / "test.db") if sql(tmp_path / "test.db", "SELECT 1 FROM records") else []
        return [
            record["stations"]
            for record in records
            if all(each["coverage"] > 0.7 for each in record["stations"].values())
        ]

    stations = wait_for(whole_records, 60)[0]
    assert all(5 < each["wind_speed_ms"] < 9 and 225 < each["wind_direction_deg"] < 275 for each in stations.values())
    assert {name for name, each in stations.items() if not each["gust_ms"]} == {"ws2300", "davis", "vaisala", "sdi12"}
    assert {round(each["pressure_hpa"]) for each in stations.values() if each["pressure_hpa"]} == {996}
    assert stations["vaisala"]["wind_speed_sd_ms"] is None
    result = json.loads(mastlog("status", "-c", config, "--frames", "--json").stdout)
    assert {each["garbage"] for each in result["stations"].values()} == {0}
    assert all(result["frames"][driver] for driver in DRIVERS)
    assert "<- $WIMWV," in mastlog("status", "-c", config, "--frames").stdout


@pytest.mark.parametrize(("dead", "lacking"), [("vane_address", "wind_direction"), ("address", "wind_speed")])
def test_check_fails_where_only_the_cup_or_only_the_vane_answers(tmp_path, processes, dead, lacking):
    processes.simulate("top", "modbus")
    keys = {"preset": "renke-rs-fsjt", "vane_preset": "renke-rs-fx", "address": 1, "vane_address": 1, dead: 2}
    result = mastlog("check", "-c", write_config(tmp_path, [station("top", 40, "modbus", **keys)]))
    assert (result.returncode, f"no {lacking} has come" in result.stdout) == (1, True)


def test_check_doubts_a_speed_in_the_wrong_unit(tmp_path, processes):
    for name in ("top", "low"):
        processes.simulate(name, "nmea0183")
    result = mastlog("check", "-c", write_config(tmp_path, [station("top", 40), station("low", 20, speed_slope=3.6)]))
    assert re.findall(r'^(\w+) +station "(\w+)"', result.stdout, re.M) == [("ok", "top"), ("warning", "low")]


@pytest.mark.parametrize(
    ("driver", "keys", "addresses", "options"),
    [
        ("modbus", {"preset": "renke-rs-fsjt", "echo": True}, (1, 2, 3), ("--mode", "echo")),
        ("sdi12", {"preset": "gill-windsonic"}, "012", ()),
        ("vaisala", {"polled": True}, "012", ("--mode", "polled")),
    ],
)
def test_a_dead_station_does_not_starve_the_others_on_its_bus(tmp_path, processes, driver, keys, addresses, options):
    processes.simulate("bus", driver, "--address", addresses[0], "--address", addresses[2], *options)
    stations = [station(f"s{each}", 40, driver, port="bus", address=each, poll_s=0.25, **keys) for each in addresses]
    config = write_config(tmp_path, stations)
    processes.logger(config)
    query = "SELECT station, sum(samples) AS samples FROM records WHERE seq BETWEEN 4 AND 7 GROUP BY station"
    wait_for(lambda: sql(tmp_path / "test.db", "SELECT 1 FROM records WHERE seq = 7"))
    first, dead, last = (row["samples"] for row in sql(tmp_path / "test.db", query))
    assert (first >= 26, dead, last >= 26) == (True, 0, True)  # of 32; waiting out each timeout would leave under 24
    assert [alarm["station"] for alarm in status(config)["alarms"]] == [f"s{addresses[1]}"]


def test_notes_maintenance_and_corrections_go_through_the_running_logger(tmp_path, processes, broker):
    database, subscriber = tmp_path / "test.db", broker.subscribe()
    processes.simulate("top", "vaisala", "--fault", "low-voltage=1", "--fault", "reset=1")
    processes.start(MASTLOG, "collect", "--broker", broker.url, "--dir", tmp_path / "mirror")
    config = write_config(tmp_path, [station("top", 40, "vaisala")], mqtt={"url": broker.url})
    assert mastlog("note", "-c", config, "too early").returncode == 3
    logger = processes.logger(config)
    wait_for(lambda: [alarm for each in subscriber.documents("health") for alarm in each["alarms"]])
    assert [alarm["kind"] for alarm in status(config)["alarms"]] == ["low_voltage"]
    assert 'alarm: station "top": low_voltage' in logger.output()

    note = "cup changed \x1b[2J; it's fine"
    assert mastlog("note", "-c", config, note).returncode == 0
    assert mastlog("note", "-c", config, " ").returncode == 2
    assert "on until" in mastlog("maintenance", "-c", config, "on").stdout
    wait_for(lambda: sql(database, "SELECT 1 FROM records WHERE flags LIKE '%wind_speed:maintenance%'"))
    assert mastlog("maintenance", "-c", config, "off").stdout == "Maintenance is off.\n"
    result = mastlog("correct", "-c", config, "top", "--from", "2000-01-01", "--to", "2999-01-01", "--speed-slope", 2)
    assert result.returncode == 0, result.stderr
    kinds = {"station_message", "alarm", "note", "maintenance", "correction"}
    wait_for(lambda: kinds <= {event["kind"] for event in subscriber.documents("event")})
    assert note in [event["message"] for event in subscriber.documents("event")]
    assert "\x1b" not in logger.output()
    query = "SELECT * FROM {} WHERE wind_speed_ms ORDER BY start"
    mended, as_logged = (sql(database, query.format(view))[0] for view in ("records", "records_as_logged"))
    assert mended["wind_speed_ms"] == pytest.approx(2 * as_logged["wind_speed_ms"], abs=1e-4)
    wait_for(
        lambda: sql(tmp_path / "mirror/test.db", query.format("records")) == sql(database, query.format("records"))
    )


# The simulator's driver and options; the baud rate and keys that the probe must print.
PROBED = [
    ("nmea0183", (), 4800, {}),
    ("nmea0183", ("--baud", 38400, "--fault", "no-checksum=1"), 38400, {"require_checksum": False}),
    ("ws2300", ("--baud", 2400), 2400, {}),
    ("davis", ("--baud", 19200), 19200, {}),
    ("gill", (), 9600, {}),
    ("gill", ("--mode", "polled", "--address", "R", "--baud", 19200), 19200, {"polled": True, "address": "R"}),
    ("vaisala", ("--mode", "crc"), 19200, {"crc": True}),
    (
        "vaisala",
        ("--mode", "polled", "--mode", "crc", "--address", "3"),
        19200,
        {"polled": True, "address": "3", "crc": True},
    ),
    ("modbus", ("--baud", 9600, "--address", 2, "--mode", "echo"), 9600, {"address": 2, "echo": True}),
    ("sdi12", ("--baud", 9600, "--mode", "echo"), 9600, {"address": "0", "preset": "gill-windsonic"}),
    ("line", ("--baud", 115200), 115200, {}),
    ("thies", ("--mode", "3d"), 9600, {}),
    ("thies", ("--mode", "polled", "--baud", 9600), 9600, {"polled": True}),
    ("lufft", ("--mode", "ventus", "--baud", 19200), 19200, {"model": "ventus"}),
    ("ft", ("--baud", 9600), 9600, {}),
    ("young", ("--baud", 38400), 38400, {}),
    ("young", ("--mode", "polled", "--baud", 38400), 38400, {"polled": True}),
    ("nmea0183", ("--mode", "polled", "--baud", 19200), 19200, {"polled": True}),
    ("gill", ("--mode", "windmaster", "--baud", 19200), 19200, {}),
]


def test_probe_identifies_each_simulator_and_explains_the_rest(tmp_path, processes):
    for number, (driver, options, *_) in enumerate(PROBED):
        processes.simulate(f"port{number}", driver, *options)
    processes.simulate("silent", "nmea0183", "--fault", "silence=1")
    processes.simulate("noisy", "nmea0183", "--baud", 1200)
    processes.simulate("busy")
    processes.logger(write_config(tmp_path, [station("busy", 40)]))
    wait_for(lambda: status(tmp_path / "mast.toml")["stations"]["busy"]["online"])
    ports = [*(f"port{number}" for number in range(len(PROBED))), "silent", "noisy", "busy", "absent"]
    result = mastlog("probe", *ports, "--json", cwd=tmp_path)
    *found, silent, noisy, busy, absent = json.loads(result.stdout)["ports"]
    assert [(each["driver"], each["baud"], each["keys"]) for each in found] == [(each[0], *each[2:]) for each in PROBED]
    for port, words in ((silent, "silent"), (noisy, "noise"), (busy, "another program"), (absent, "no such port")):
        assert words in port["problem"]
    assert result.returncode == 1

    blocks = "".join(each["toml"] for each in found if each["driver"] not in ("modbus", "line"))
    (tmp_path / "pasted.toml").write_text(f'[site]\nid = "pasted"\n{blocks}')
    assert len(tomllib.loads(blocks)["station"]) == len(PROBED) - 2
    checked = mastlog("check", "-c", tmp_path / "pasted.toml")
    assert checked.returncode == 0, checked.stdout


def test_the_printed_port_is_the_name_of_its_usb_socket(tmp_path):
    (tmp_path / "by-path").mkdir()
    (tmp_path / "ttyUSB0").touch()
    (tmp_path / "by-path/platform-usb-0:1.2:1.0-port0").symlink_to("../ttyUSB0")
    assert stable_name(str(tmp_path / "ttyUSB0"), tmp_path / "by-path").endswith("by-path/platform-usb-0:1.2:1.0-port0")
