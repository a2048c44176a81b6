"""Stores the present format's files in a new folder beside this one: python -m tests.formats.make"""

import json
import shutil
import tempfile
from pathlib import Path

from edge.journal.files import journal_folder
from edge.store.migrations import STEPS
from tests.support.masts import sql, station
from tests.support.rig import Rig, SetClock, gusty

STATIONS = [station("top", 40, speed_slope=1.02, serial_number="A1"), station("low", 20)]
VIEWS = ("records", "records_as_logged", "estimates", "events", "calibrations")

if __name__ == "__main__":
    kept = Path(__file__).with_name(f"v{len(STEPS)}")
    kept.mkdir()
    with tempfile.TemporaryDirectory() as name:
        mast = Rig(Path(name), STATIONS, SetClock("2026-03-01T09:00:00Z", synchronised=False))
        air = {"wind_direction_deg": 250.0, "temperature_c": 9.4, "humidity_pct": 71.0, "pressure_hpa": 996.2}
        mast.run(900, 10, top=gusty(8, **air), low=gusty(7))
        mast.clock.step(3 * 3600)
        mast.sampler.announce("note", "guy wires checked")
        mast.run(1200, 10, top=gusty(9, **air), low=gusty(8)).kill()
        views = {view: sql(mast.database, f"SELECT * FROM {view}") for view in VIEWS}
        (kept / "views.json").write_text(json.dumps(views) + "\n")
        shutil.copy(mast.database, kept / "database.sqlite")
        shutil.copytree(journal_folder(mast.database), kept / "journal")
