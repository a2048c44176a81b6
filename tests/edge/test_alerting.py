"""What a collector tells, on an injected clock."""

import json
import shutil
import threading
from itertools import count

import msgspec
import pytest

from edge.collector.alerts import Alerts
from edge.collector.mirrors import Message, Mirrors
from edge.fleet.listener import Listener, write_listener
from edge.fleet.overview import overview
from edge.record import Estimate, EventRow, StationRecord
from edge.times import iso
from tests.support.histories import record
from tests.support.rig import SetClock

TUESDAY = "2026-03-03T00:00:00Z"


class Inbox:
    name, is_up, url = "line 1", True, "one"

    def __init__(self):
        self.letters = []

    def fingerprint(self, salt):
        return self.url

    def send(self, title, body, is_bad):
        self.letters += [(title.removeprefix("mastlog: "), body)] * self.is_up
        return self.is_up


class Desk:
    """Masts in `alive` send a record and their health each ten minutes."""

    def __init__(self, folder):
        self.folder, self.clock, self.inbox, self.changed = folder, SetClock(TUESDAY), Inbox(), set()
        self.mirrors, self.alive, self.numbers = Mirrors(folder, self.changed.add, self.clock), {"a": {}}, count(1)
        self.restart()

    @property
    def now_s(self):
        return self.clock.wall_ms() // 1000

    @property
    def titles(self):
        return [title for title, _ in self.inbox.letters]

    def restart(self):
        self.alerts, self.listener = Alerts(self.folder, [self.inbox], self.now_s), Listener(0, self.now_s, None, None)
        self.changed |= {path.stem for path in self.folder.glob("*.db")}

    def hear(self, site, leaf, document, is_retained=False):
        self.mirrors.store([Message(f"{site}/{leaf}", msgspec.json.encode(document), is_retained)], 0)

    def event(self, site, kind, message, ago_s=0):
        number, time = next(self.numbers), iso(self.now_s - ago_s)
        self.hear(
            site,
            "event",
            EventRow(site=site, log_id="l", id=number, time=time, kind=kind, station="top", message=message),
        )

    def say(self, site, *kinds, **more):
        alarms = [{"kind": kind, "station": "top", "message": "Look.", "since": iso(self.now_s)} for kind in kinds]
        self.alive[site] = {"alarms": alarms, **more}
        self.hear(site, "health", {"time": iso(self.now_s), **self.alive[site]})
        return self

    def wait(self, duration_s, step_s=2):
        for _ in range(duration_s // step_s):
            self.clock.now_ms += 1000 * step_s
            for site, health in self.alive.items() if self.now_s % 600 < step_s else ():
                top = StationRecord(height_m=40, wind_speed_ms=7, supply_voltage_v=12.4)
                parts = {"stations": {"top": top}, "estimate": Estimate(hub_speed_ms=8, power_kw=600, energy_kwh=100)}
                self.hear(
                    site, "record", record(next(self.numbers), site, start=iso(self.now_s // 600 * 600 - 600), **parts)
                )
                self.hear(site, "health", {"time": iso(self.now_s), **health})
            self.alerts.read(self.changed, self.now_s)
            self.changed.clear()
            self.alerts.look(self.now_s, self.listener)
        return self


@pytest.fixture
def desk(tmp_path):
    desk = Desk(tmp_path)
    yield desk.wait(1200)
    desk.mirrors.close()


def test_a_mast_is_silent_after_three_intervals_and_a_retained_health_does_not_revive_it(desk):
    last = {"time": iso(desk.now_s)}
    desk.alive.clear()
    assert desk.wait(1790).titles == []
    assert desk.wait(20).titles == ["a: silent"]
    assert "since 2026-03-03 00:20 UTC" in desk.inbox.letters[0][1]
    desk.restart()
    desk.hear("a", "health", last, is_retained=True)
    assert desk.wait(4000).titles == ["a: silent"]
    assert desk.say("a", "backlog").wait(30).say("a").wait(4000).titles == ["a: silent", "a: 1 cleared"]


def test_a_storm_on_many_masts_is_one_message(desk):
    for site in "abcdef":
        desk.say(site, "station_silent", "low_voltage").wait(2)
    assert desk.wait(3600).titles == ["6 masts: 12 alarm(s)"]


def test_an_alarm_that_flaps_for_hours_cannot_send_more_than_one_message_in_ten_minutes(desk):
    for _ in range(360):
        desk.say("a", "disk").wait(10).say("a").wait(10)
    assert 12 <= len(desk.titles) <= 12 + 7200 // 600


def test_a_months_backlog_of_old_alarms_is_one_message(desk):
    for day in reversed(range(1, 31)):
        desk.event("a", "alarm", "low_voltage: it is low", day * 86400)
        desk.event("a", "alarm_cleared", "low_voltage: cleared", day * 86400 - 3600)
        desk.wait(4)
    desk.wait(60).restart()
    assert desk.wait(60).titles == ["a: earlier alarms"]
    assert "low_voltage at top came and went since 2026-02-01 00:20 UTC, 30 time(s)" in desk.inbox.letters[0][1]


def test_the_events_of_an_alarm_that_was_told_are_no_further_news(desk):
    desk.event("a", "alarm", "disk: low")
    desk.wait(20).say("a", "disk").wait(60).say("a").wait(20)
    desk.event("a", "alarm_cleared", "disk: cleared")
    assert desk.wait(2000).titles == ["a: disk", "a: 1 cleared"]


def test_maintenance_is_quiet_also_with_the_power_off_and_gives_no_false_all_clear(desk):
    desk.say("a", "sensor_suspect").wait(60).say("a", "disk", maintenance_until=iso(desk.now_s + 7200))
    desk.alive.clear()
    assert overview(desk.folder, desk.wait(7000).now_s).masts["a"].state == "maintenance"
    assert desk.say("a").wait(700).say("a", "sensor_suspect").wait(3000).titles == ["a: sensor_suspect"]


def test_an_alarm_that_returns_after_the_masts_restart_is_neither_cleared_nor_told_again(desk):
    desk.say("a", "station_silent").wait(60).say("a").event("a", "restart", "mastlog started")
    assert desk.wait(12).say("a", "station_silent").wait(2000).titles == ["a: station_silent"]


def test_a_target_that_was_long_away_gets_one_letter_with_all_in_order(desk):
    desk.inbox.is_up = False
    for number in range(9):
        desk.say("a", f"kind{number}").wait(600)
    desk.restart()
    desk.inbox.is_up = True
    ((_, body),) = desk.wait(10).inbox.letters
    assert sorted(places := [body.index(f"kind{number} at top since") for number in range(9)]) == places


def test_a_mast_that_speaks_but_sends_no_records_is_not_healthy(desk):
    desk.alive.clear()
    for _ in range(5):
        desk.wait(600).hear("a", "health", {"time": iso(desk.now_s)})
    assert desk.wait(10).titles == ["a: no_records"]


def test_the_digest_comes_on_monday_morning_once(desk):
    desk.wait(6 * 86400, 600).say("a", "disk").wait(3600, 60)
    desk.wait(6 * 3600, 600).restart()
    _, body = desk.wait(3600, 600).inbox.letters[-1]
    assert desk.titles == ["a: disk", "weekly digest, 1 of 1 masts in trouble"]
    records = (6 * 24 + 6) * 6
    assert (
        f"recovery 100.0 %, mean wind at the hub 8.0 m/s, energy {100 * records:,} kWh, lowest voltage 12.4 V" in body
    )
    assert body.endswith("Open alarms: disk at top.")


def test_the_fleet_is_worst_first_and_hides_old_wind(desk):
    desk.say("b").say("c", "disk").wait(3600, 60)
    del desk.alive["b"]
    (desk.folder / "d.db").write_text("no database")
    masts = overview(desk.folder, desk.wait(3600, 60).now_s, calendar_days=2).masts
    assert [(site, row.state) for site, row in masts.items()] == [
        ("b", "silent"),
        ("d", "degraded"),
        ("c", "degraded"),
        ("a", "healthy"),
    ]
    assert (masts["b"].age_s, masts["b"].wind_speed_ms, masts["b"].recovery_7d_pct, masts["b"].days_pct) == (
        3600,
        None,
        50,
        [None, 50],
    )
    assert (masts["a"].wind_speed_ms, masts["a"].power_kw, masts["a"].recovery_30d_pct) == (7, 600, 100)


def test_a_broker_that_keeps_dropping_does_not_hide_a_dead_mast(desk):
    desk.alive.clear()
    for _ in range(4):
        for problem, duration_s in (("it is away.", 10), (None, 600)):
            desk.listener = Listener(0, desk.now_s, problem, None)
            desk.wait(duration_s)
    assert desk.titles == ["a: silent"]


def test_a_mended_url_gets_what_the_broken_one_missed(desk):
    desk.inbox.is_up = False
    desk.say("a", "disk").wait(60)
    desk.inbox.is_up, desk.inbox.url = True, "two"
    desk.restart()
    assert desk.wait(60).titles == ["a: disk"]


def test_a_target_that_hangs_holds_up_no_other(desk):
    mute, release = Inbox(), threading.Event()
    mute.url, mute.send = "mute", lambda *_: release.wait()
    desk.alerts = Alerts(desk.folder, [mute, desk.inbox], desk.now_s)
    assert desk.say("a", "disk").wait(20).say("a").wait(20).titles == ["a: disk", "a: 1 cleared"]
    release.set()


def test_the_wait_for_an_alarm_to_return_outlasts_the_collectors_restart(desk):
    desk.say("a", "station_silent").wait(60).say("a").event("a", "restart", "mastlog started")
    desk.wait(6).alerts.save()
    desk.restart()
    assert desk.wait(60).say("a", "station_silent").wait(2000).titles == ["a: station_silent"]


def test_no_records_clears_only_with_a_record(desk):
    desk.alive.clear()
    for pause_s in (600, 600, 600, 600, 2400, 600):
        desk.wait(pause_s).hear("a", "health", {"time": iso(desk.now_s)})
    assert "no_records has cleared" not in str(desk.inbox.letters)
    assert "no_records has cleared" in desk.say("a").wait(700).inbox.letters[-1][1]


@pytest.mark.parametrize("step_s", [7200, -7200])
def test_a_step_of_the_collectors_clock_neither_raises_nor_hides_a_silence(desk, monkeypatch, step_s):
    desk.say("b").wait(600)
    desk.alive.clear()
    monkeypatch.setattr(desk.clock, "wall_ms", lambda true=desk.clock.wall_ms: true() + 1000 * step_s)
    desk.alerts.note_step(step_s)
    for _ in range(18):
        true_s = desk.wait(600).now_s - step_s
        desk.hear("a", "record", record(next(desk.numbers), "a", start=iso(true_s - 600)))
        desk.hear("a", "health", {"time": iso(true_s)})
    assert desk.titles == ["b: silent"]


def test_a_clock_that_was_a_year_ahead_stops_no_digest(desk):
    Alerts(desk.folder, [desk.inbox], desk.now_s + 365 * 86400).save()
    desk.restart()
    assert desk.wait(7 * 86400, 600).titles == ["weekly digest, 0 of 1 masts in trouble"]


def test_a_dead_mast_whose_clock_was_ahead_shows_no_wind(desk):
    top = {"top": StationRecord(height_m=40, wind_speed_ms=7)}
    desk.hear("b", "record", record(1, "b", start=iso(desk.now_s + 7200), stations=top))
    row = overview(desk.folder, desk.now_s + 2000).masts["b"]
    assert (row.state, row.age_s, row.wind_speed_ms) == ("silent", 2000, None)


def test_a_copy_or_a_stray_file_is_no_mast(desk):
    desk.mirrors.close()
    shutil.copy(desk.folder / "a.db", desk.folder / "a-backup.db")
    (desk.folder / "Troms\udcf8.db").write_text("no database")
    fleet = overview(desk.folder, desk.now_s)
    assert (list(fleet.masts), "Troms .db, a-backup.db" in fleet.warnings[0]) == (["a"], True)
    desk.alive.clear()
    desk.changed.add("a-backup")
    assert desk.wait(2000).titles == ["a: silent"]


def test_a_renamed_mirror_is_a_mast_only_where_no_collector_works(desk):
    desk.mirrors.close()
    (desk.folder / "a.db").rename(desk.folder / "a-retired.db")
    assert list(overview(desk.folder, desk.now_s).masts) == ["a-retired"]
    write_listener(desk.folder, Listener(int(desk.now_s), 0, None, None))
    fleet = overview(desk.folder, desk.now_s)
    assert (fleet.masts, "a-retired.db" in fleet.warnings[0]) == ({}, True)


@pytest.mark.parametrize("payload", [b"", b"[]", b'{"time": "soon"}', b'{"time": "9999-01-01"}', b"[" * 9999])
def test_a_health_that_makes_no_sense_changes_nothing(desk, payload):
    desk.mirrors.store(
        [Message("a/health", payload), Message("../x/health", json.dumps({"time": TUESDAY}).encode())], 0
    )
    assert {site: row.state for site, row in overview(desk.folder, desk.now_s).masts.items()} == {"a": "healthy"}


def test_more_masts_than_open_mirrors_keep_their_records_and_gaps(tmp_path, monkeypatch):
    monkeypatch.setattr("edge.collector.mirrors._MOST_OPEN", 2)
    mirrors = Mirrors(tmp_path)
    for seq in (1, 2, 4):
        mirrors.store([Message(f"{site}/record", msgspec.json.encode(record(seq, site))) for site in "abcde"], 0)
    assert [(site, wanted.numbers) for site, wanted in mirrors.to_request(100)] == [
        (site, range(3, 4)) for site in "abcde"
    ]
    mirrors.close()
    assert (mirrors.tally.sites, mirrors.tally.records) == (5, 15)
