"""What each version stored opens whole. The folders beside this file never change."""

import json
import shutil
from pathlib import Path

import pytest

from edge.journal.files import journal_folder
from edge.store.migrations import STEPS
from tests.formats.make import STATIONS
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
