"""Locks, corruption, pruning, long readers and backups."""

import contextlib
import json
import os
import shutil
import sqlite3
import subprocess
import sys
from pathlib import Path

import pytest
from sqlite_utils import Database

from edge.journal import housekeeping
from edge.journal.disk import Disk
from edge.journal.files import journal_folder, list_files
from edge.store import wal
from edge.store.format import VERSION
from edge.store.migrations import STEPS, migrate
from edge.times import seconds
from tests.support.histories import store_wind
from tests.support.masts import exported, sql
from tests.support.processes import mastlog
from tests.support.rig import gusty


def counts(mast):
    return [row["samples"] for row in mast.sql("SELECT samples FROM records ORDER BY seq")]


@contextlib.contextmanager
def holding(database, *statements):
    with contextlib.closing(sqlite3.connect(database, isolation_level=None)) as connection:
        for statement in statements:
            connection.execute(statement).fetchall()
        yield


def test_a_write_lock_delays_records_but_loses_none(rig):
    mast = rig(storage={"interval_s": 2}).run(2, top=5.0)
    with holding(mast.database, "BEGIN IMMEDIATE"):
        assert mast.run(6, top=5.0).alarms() == {("storage", None)}
        assert counts(mast) == [2]
    assert counts(mast.run(8, top=5.0)) == [2] * 8
    assert [row["kind"] for row in mast.sql("SELECT kind FROM events")] == ["station_added", "alarm", "alarm_cleared"]


def test_a_full_database_takes_its_records_once_there_is_room(rig):
    mast = rig(storage={"interval_s": 2}).run(2, top=5.0)
    mast.archiver._store.query("PRAGMA max_page_count = 1")
    assert "full" in mast.run(200, top=5.0).archiver.problem
    mast.archiver._store.query("PRAGMA max_page_count = 1000000")
    assert counts(mast.run(2, top=5.0)) == [2] * 102


def test_a_query_left_open_cannot_grow_the_wal_beyond_its_bound(rig, monkeypatch):
    monkeypatch.setattr(wal, "WAL_MOST_BYTES", 5 << 20)  # the true bound takes minutes to reach
    monkeypatch.setattr("edge.health.monitor.WAL_WARNING_BYTES", 4 << 20)
    mast = rig(storage={"interval_s": 2}).run(2, top=5.0)
    with holding(mast.database, "BEGIN", "SELECT * FROM records"):
        intervals = 1
        while not mast.archiver.problem:
            mast.run(2, top=5.0)
            intervals += 1
        assert wal.WAL_MOST_BYTES <= wal.wal_bytes(mast.database) < wal.WAL_MOST_BYTES + 100_000
        assert ("long_reader", None) in mast.alarms()
    assert counts(mast.run(2, top=5.0)) == [2] * (intervals + 1)
    assert wal.wal_bytes(mast.database) < wal.WAL_USUAL_BYTES


@pytest.mark.parametrize("offset", [0, 4096, 4096 * 3])
def test_a_corrupt_database_is_set_aside_and_rebuilt_from_the_journal(rig, offset):
    first = rig().run(1500, top=5.0)
    (old_log,) = {each["log_id"] for each in first.records()}
    first.kill()
    with first.database.open("r+b") as file:
        file.seek(offset)
        file.write(b"\xa5" * 4096)
    damaged = first.database.read_bytes()
    mast = rig(clock=first.clock).run(300, top=5.0)
    assert mast.database.with_name("test.db.corrupt-1").read_bytes() == damaged
    assert counts(mast) == [600] * 3
    assert old_log not in {each["log_id"] for each in mast.records()}
    assert mast.alarms() == {("database_corrupt", None)}


def test_a_database_deleted_under_the_logger_is_rebuilt(rig):
    mast = rig().run(900, top=5.0)
    mast.database.unlink()
    assert counts(mast.run(300, top=5.0)) == [600, 600]


def test_logging_goes_on_when_the_journal_is_deleted(rig):
    mast = rig().run(600, top=5.0)
    shutil.rmtree(journal_folder(mast.database))
    assert counts(mast.run(1800, top=5.0))[-2:] == [600, 600]


def logged_days(mast, days):
    mast.run(days * 86400, every_s=300, top=5.0)
    return journal_folder(mast.database)


def test_samples_are_kept_for_their_days_whatever_the_clock_says(rig):
    mast = rig(storage={"keep_samples_days": 1})
    folder = logged_days(mast, 3)
    mast.clock.step(365 * 86400)
    mast.housekeeper.work()
    assert 1 <= (mast.clock.now_ms - list_files(folder)[0].first_ms) / 86_400_000 <= 1.6
    assert len(mast.records()) == 3 * 144


@pytest.mark.parametrize("is_on_trial", [False, True])
def test_an_upgrade_on_trial_keeps_the_samples_that_its_way_back_needs(rig, is_on_trial):
    mast = rig(storage={"keep_samples_days": 0})
    if is_on_trial:
        Path(f"{mast.database}.on-trial").touch()
    folder = logged_days(mast, 1)
    mast.housekeeper.work()
    assert (list_files(folder)[0].first_ms < 3_600_000) == is_on_trial


def test_a_full_disk_costs_recorded_samples_but_no_others(rig, monkeypatch):
    mast = rig()
    logged_days(mast, 1)
    mast.archiving = False
    folder = logged_days(mast, 1)
    monkeypatch.setattr(housekeeping, "disk_of", lambda path: Disk(0, 1))
    mast.housekeeper.work()
    assert 64_800_000 < list_files(folder)[0].first_ms - 20_000 <= 86_400_000  # within a file of the first day's end
    mast.archiver.work()
    assert counts(mast) == [2] * 288


def test_a_backup_is_one_whole_file_that_other_commands_open(rig, tmp_path):
    mast = rig().run(1800, top=5.0)
    result = mastlog("backup", mast.database, tmp_path / "copy.db", "--json")
    assert json.loads(result.stdout)["records"] == 3
    assert [each.name for each in tmp_path.glob("*copy*")] == ["copy.db"]
    assert exported(tmp_path / "copy.db") == mast.records()


@pytest.mark.parametrize("arguments", [("test.db", "test.db"), ("absent.db", "new.db"), ("test.db", "no/such.db")])
def test_a_wrong_backup_exits_2_and_leaves_nothing(rig, tmp_path, arguments):
    rig().run(600, top=5.0)
    before = set(tmp_path.iterdir())
    assert mastlog("backup", *arguments, cwd=tmp_path).returncode == 2
    assert set(tmp_path.iterdir()) == before


AS_NOBODY = """
import os, sqlite3, sys, pathlib
import urllib.parse  # which pathlib would look for after the chroot
from edge.store.reader import open_reader
os.chroot(sys.argv[1]); os.chdir("/"); os.setgid(65534); os.setuid(65534)
with open_reader(pathlib.Path("/test.db")) as store:
    print(len(list(store.records(one_per_start=True))))
if os.path.exists("/test.db-wal"):  # then any SQLite client can read it too
    sqlite3.connect("file:/test.db?mode=ro", uri=True).execute("SELECT * FROM records").fetchall()
"""


@pytest.mark.skipif(os.geteuid() != 0, reason="only root can become another user")
@pytest.mark.parametrize("state", ["running", "stopped", "without side files"])
def test_another_user_can_read(rig, tmp_path, state):
    mast = rig().run(1200, top=5.0)
    tmp_path.chmod(0o755)
    if state != "running":
        mast.kill()
    if state == "without side files":
        with holding(mast.database, "SELECT * FROM records"):
            pass
    assert (tmp_path / "test.db-wal").exists() == (state != "without side files")
    result = subprocess.run([sys.executable, "-c", AS_NOBODY, tmp_path], capture_output=True, text=True)
    assert (result.stdout, result.stderr) == ("2\n", "")


def test_a_migration_applies_each_step_once_and_a_failed_one_leaves_no_trace(rig):
    mast = rig().run(600, top=5.0)
    mast.kill()

    def add_table(db):
        db.create_table("_later", {"value": int})

    def fail_halfway(db):
        db.execute("DELETE FROM _record")
        raise OSError("power cut")

    assert len(STEPS) == VERSION
    with contextlib.closing(Database(mast.database)) as db:
        for _ in range(2):
            with pytest.raises(OSError, match="power cut"):
                migrate(db, [*STEPS, add_table, fail_halfway])
    assert sql(mast.database, "PRAGMA user_version") == [{"user_version": VERSION + 1}]
    assert counts(mast) == [600]


@pytest.mark.parametrize("journal_kept", [True, False])
def test_a_restored_backup_never_gives_a_number_to_two_records(rig, tmp_path, journal_kept):
    first = rig().run(600, top=5.0)
    mastlog("backup", first.database, tmp_path / "copy.db")
    published = first.run(1200, top=gusty(6)).records()
    first.kill()
    for file in tmp_path.glob("test.db-*"):
        file.unlink()
    (tmp_path / "copy.db").replace(first.database)
    if not journal_kept:
        shutil.rmtree(journal_folder(first.database))
    records = rig(clock=first.clock).run(600, top=7.0).records()
    assert [each["stations"] for each in records[:-1]] == [
        each["stations"] for each in published[: 3 if journal_kept else 1]
    ]
    assert published[0]["log_id"] not in [each["log_id"] for each in records[1:]]


def test_a_large_database_is_searched_for_damage_after_the_first_record(rig, tmp_path):
    store_wind(tmp_path / "test.db", 40_000, {"top": 40, "low": 20}, end_s=seconds("2026-03-01"))
    with (tmp_path / "test.db").open("r+b") as stream:
        stream.seek(4096 * 500)
        stream.write(bytes(4096))
    mast = rig().run(601, top=gusty(8))
    assert list(tmp_path.glob("*.corrupt-1")) == []
    mast.archiver.work()
    assert len(list(tmp_path.glob("*.corrupt-1"))) == 1
    assert [each["stations"]["top"]["samples"] for each in mast.records()] == [600]
