"""Flags, alarms and maintenance in a running logger, on an injected clock."""

import pytest

from edge.access.status import DEGRADED, troubles, verdict
from station.protocols.contract import Rejected
from tests.support.masts import station
from tests.support.rig import SetClock, gusty

TWO = [station("top", 40), station("low", 20)]


def flags(mast, name="top"):
    return [record["stations"][name]["flags"] for record in mast.records()]


@pytest.mark.parametrize(("air", "reason"), [({}, "stuck"), ({"temperature_c": -3.0}, "icing")])
def test_a_stopped_cup_is_flagged_at_once_and_across_a_restart_and_the_estimate_falls_back(rig, air, reason):
    first = rig(TWO).run(1200, top=0.0, low=gusty(7, **air))
    first.kill()
    mast = rig(TWO, first.clock).run(620, top=0.0, low=gusty(7, **air))
    assert flags(mast) == [[f"wind_speed:{reason}"]] * 3
    record = mast.records()[-1]
    assert record["stations"]["top"]["wind_speed_ms"] == 0
    for estimate in (record["estimate"], mast.monitor.status()["estimate"]):
        assert (estimate["reference_height_m"], estimate["shear_source"]) == (20, "roughness_class")
    assert mast.alarms() == {("sensor_suspect", "top")}
    assert mast.run(1200, top=gusty(8), low=gusty(7, **air)).alarms() == set()
    assert [row["kind"] for row in mast.sql("SELECT kind FROM events WHERE message LIKE 'sensor_suspect%'")] == [
        *["alarm"] * 2,  # once in each run
        "alarm_cleared",
    ]


def test_short_intervals_need_the_same_half_hour(rig):
    assert [bool(each) for each in flags(rig(storage={"interval_s": 10}).run(1810, top=9.0))] == [False] * 179 + [
        True
    ] * 2


def test_a_value_out_of_range_is_kept_and_left_out_of_the_density(rig):
    (record,) = rig(site={"elevation_m": 1800}).run(600, top=gusty(7, temperature_c=5, pressure_hpa=1013)).records()
    assert (record["stations"]["top"]["pressure_hpa"], record["stations"]["top"]["flags"]) == (1013, ["pressure:range"])
    assert record["estimate"]["air_density_source"] == "standard"


@pytest.mark.parametrize(
    ("volts", "keys", "alarm"),
    [(11.2, {}, True), (12.4, {}, False), (5.1, {}, False), (22, {"low_voltage_v": 23}, True)],
)
def test_a_low_supply_is_an_alarm(rig, volts, keys, alarm):
    mast = rig([station("top", 40, **keys)]).run(20, top=gusty(7, supply_voltage_v=volts))
    assert mast.alarms() == ({("low_voltage", "top")} if alarm else set())


@pytest.mark.parametrize(
    ("keys", "lacking"),
    [
        ({"driver": "line", "fields": ["wind_speed", "-", "temperature:F", "status"]}, "temperature_c"),
        ({"driver": "sdi12", "commands": {"M": ["wind_speed"], "M1": ["temperature"]}}, "temperature_c"),
        ({"driver": "modbus", "preset": "renke-rs-fsjt", "registers": {"humidity": {"register": 0}}}, "humidity_pct"),
    ],
)
def test_a_named_quantity_that_never_comes_is_told_at_once_and_then_an_alarm(rig, keys, lacking):
    mast = rig([station("top", 40, **keys)]).run(20, top=gusty(7))
    status = mast.monitor.status()
    assert (status["stations"]["top"]["lacking"], status["alarms"]) == ([lacking], [])
    assert (verdict(status), troubles(status)[0]["message"].split()[1]) == (DEGRADED, lacking.partition("_")[0])
    assert mast.run(900, top=gusty(7)).alarms() == {("sensor_missing", "top")}
    assert mast.run(20, top=gusty(7, **{lacking: 20})).alarms() == set()


def test_maintenance_flags_records_quiets_alarms_and_ends_by_itself(rig):
    mast = rig(TWO).run(700, top=gusty(8), low=gusty(7))
    mast.sampler.set_maintenance(600)
    status = mast.run(300, top=gusty(8)).monitor.status()
    assert (status["maintenance_until"], status["alarms"], status["estimate"]["power_kw"]) == (
        "2026-03-01T12:21:40Z",
        [],
        None,
    )
    mast.run(1400, top=gusty(8), low=gusty(7))
    assert flags(mast) == [[], ["wind_speed:maintenance"], ["wind_speed:maintenance"], []]
    assert [record["estimate"]["energy_kwh"] is None for record in mast.records()] == [False, True, True, False]
    assert [row["message"] for row in mast.sql("SELECT message FROM events WHERE kind = 'maintenance'")] == [
        "on for 10 min",
        "ended by itself",
    ]


@pytest.mark.parametrize(("time", "until"), [("12:20", "13:00"), ("09:00", "09:50"), ("18:00", None)])
def test_maintenance_outlasts_a_reboot_but_no_wrong_clock_stretches_it(rig, time, until):
    first = rig()
    first.sampler.set_maintenance(3600)
    first.run(600).kill()
    mast = rig(clock=SetClock(f"2026-03-01T{time}Z", boot_id="b0000002"))
    assert (mast.monitor.maintenance_until() or "")[11:16] == (until or "")


def test_a_vane_that_dies_stays_flagged_across_a_restart_until_maintenance(rig):
    whole = lambda second: {**gusty(8)(second), "wind_direction_deg": 200 + second % 7}  # noqa: E731
    first = rig().run(602, top=whole).run(1198, top=gusty(8))
    first.kill()
    mast = rig(clock=first.clock).run(3600, top=gusty(8))
    assert flags(mast) == [[], *[["wind_direction:low_coverage"]] * 8]
    assert mast.alarms() == {("sensor_suspect", "top")}
    mast.sampler.set_maintenance(60)
    assert flags(mast.run(1200, top=gusty(8)))[-1] == []


def test_an_anemometer_that_is_dead_from_the_start_is_an_alarm(rig):
    mast = rig()
    for _ in range(10):
        mast.sampler.report("top", [Rejected("the console has no wind")])
        mast.run(1, top={"pressure_hpa": 1000})
    assert mast.alarms() == {("station_silent", "top")}


def test_an_offset_does_not_make_a_sector_vane_look_stuck(rig):
    mast = rig([station("top", 40, direction_offset_deg=12)]).run(2400, top=gusty(7, wind_direction_deg=225))
    assert flags(mast) == [[]] * 4
