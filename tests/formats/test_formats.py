"""What each version stored opens whole. The folders beside this file never change."""

import contextlib
import json
import shutil
import sqlite3
from pathlib import Path

import pytest

from edge.journal.files import journal_folder
from edge.store.migrations import STEPS
from edge.store.writer import StoreWriter
from tests.formats.make import STATIONS
from tests.support.masts import sql
from tests.support.rig import SetClock


@pytest.fixture(params=range(1, len(STEPS) + 1))
def kept(request, tmp_path):
    folder = Path(__file__).with_name(f"v{request.param}")
    shutil.copytree(folder / "journal", journal_folder(tmp_path / "test.db"))
    return folder


def next_day():
    return SetClock("2026-03-02T00:00:00Z", boot_id="b0000002")


def test_the_views_keep_their_rows_and_the_open_interval_is_recorded(kept, tmp_path, rig):
    shutil.copy(kept / "database.sqlite", tmp_path / "test.db")
    mast = rig(STATIONS, next_day()).run(1)
    for view, rows in json.loads((kept / "views.json").read_text()).items():
        found = mast.sql(f"SELECT {', '.join(rows[0])} FROM {view}")
        assert [row for row in rows if row not in found] == []
    assert mast.sql("SELECT sum(samples) AS n FROM records") == [{"n": 2 * 210}]


def test_the_journal_alone_gives_the_same_records(kept, rig):
    rows, keys = (
        json.loads((kept / "views.json").read_text())["records"],
        ("start", "station", "samples", "wind_speed_ms"),
    )
    found = rig(STATIONS, next_day()).run(1).sql(f"SELECT {', '.join(keys)} FROM records ORDER BY start")
    assert len(rows) == 6
    assert found[:6] == [{key: row[key] for key in keys} for row in rows]


def test_a_database_is_copied_before_it_is_migrated_but_not_while_it_is_locked(tmp_path):
    database = shutil.copy(Path(__file__).with_name("v1") / "database.sqlite", tmp_path / "test.db")
    copy = tmp_path / "test.db.before-upgrade"
    with contextlib.closing(sqlite3.connect(database, isolation_level=None)) as other:
        other.execute("BEGIN IMMEDIATE")
        with pytest.raises(sqlite3.OperationalError, match="locked"):
            StoreWriter(database, None)
    assert not copy.exists()
    StoreWriter(database, None).close()
    assert [sql(each, "PRAGMA user_version")[0]["user_version"] for each in (copy, database)] == [1, len(STEPS)]
