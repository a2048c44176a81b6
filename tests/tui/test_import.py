import json

import jsonschema
import numpy as np
import pytest

from edge.store import importing
from tests.support.masts import exported, sql, station, write_config
from tests.support.reports import document, invoke, mast_file, refusal
from tests.support.rig import NOON, gusty


def measured(database):
    return [(each["start"], each["interval_s"], each["stations"]) for each in exported(database)]


@pytest.fixture
def mast(rig):
    def top(second):
        return {**gusty(8)(second), "wind_direction_deg": 350 + second % 5, "temperature_c": -3.5, "pressure_hpa": 999}

    site = {"latitude": -33.5, "longitude": 18.2}
    return (
        rig([station("top", 40, boom_deg=270), station("10.5m", 10.5)], site=site)
        .run(1300, top=top, **{"10.5m": gusty(6)})
        .run(500, top=top)
    )


@pytest.mark.parametrize("form", ["csv", "toa5", "windographer"])
def test_each_tabular_export_imports_back_unchanged(mast, tmp_path, form):
    invoke("export", mast.database, "--format", form, "-o", tmp_path / "out")
    assert document("import", tmp_path / "out", "--db", tmp_path / "back.db")["warnings"] == []
    assert measured(tmp_path / "back.db") == measured(mast.database)
    assert {each["clock"] for each in exported(tmp_path / "back.db")} == {"imported"}


def test_a_report_of_imported_files_equals_that_of_the_files(reference, tmp_path):
    path = reference / "formats/toa5_brightwind_demo.csv"
    invoke("import", path, "--db", tmp_path / "demo.db")
    of_file, of_database = document("report", path), document("report", tmp_path / "demo.db")
    assert [key for key in of_file if of_file[key] != of_database[key]] == ["name", "warnings", "sources"]


def test_an_import_can_be_repeated_and_extended_and_changes_no_stored_value(tmp_path):
    def counts(**columns):
        result = document("import", mast_file(tmp_path, **columns), "--db", tmp_path / "a.db")
        return [result[key] for key in ("imported", "extended", "present", "differing")]

    assert counts(ws80m=[5, 6]) == [2, 0, 0, 0]
    assert counts(ws80m=[5, 9, 7]) == [1, 0, 1, 1]
    assert counts(ws40m=[4, 5]) == [0, 2, 0, 0]
    assert [row["wind_speed_ms"] for row in sql(tmp_path / "a.db", "SELECT * FROM records ORDER BY start")] == [
        5,
        4,
        6,
        5,
        7,
    ]


def test_it_never_overwrites_logged_records_and_they_alone_are_published(rig, tmp_path):
    mast = rig().run(1200, top=gusty(8))
    mast.kill()
    before = mast.records()
    result = document("import", mast_file(tmp_path, "2026-03-01T11:40", ws80m=[1, 2, 3, 4, 5]), "--db", mast.database)
    assert (result["imported"], result["logged"]) == (3, 2)
    again = rig(clock=mast.clock).run(600, top=gusty(9))
    assert [each for each in again.records() if each["start"] >= NOON][:2] == before
    assert again.archiver.outbox.backlog == 3
    assert document("report", mast.database)["stations"]["top"]["valid"] == 3


def test_a_database_in_use_is_refused(tmp_path, processes):
    processes.logger(write_config(tmp_path))
    assert "already running" in refusal("import", mast_file(tmp_path, ws80m=[5, 6]), "--db", tmp_path / "test.db")


def test_a_failure_halfway_leaves_nothing(tmp_path, monkeypatch):
    path, add = mast_file(tmp_path, ws80m=np.linspace(3, 9, 5000)), importing._Importer.add

    def interrupted(self, rows):
        add(self, rows)
        if rows.start:
            raise KeyboardInterrupt

    (tmp_path / "bad.csv").write_text("nothing")
    refusal("import", path, tmp_path / "bad.csv", "--db", tmp_path / "a.db")
    assert not (tmp_path / "a.db").exists()
    monkeypatch.setattr(importing._Importer, "add", interrupted)
    assert invoke("import", path, "--db", tmp_path / "a.db").exit_code == 130
    assert exported(tmp_path / "a.db") == []


@pytest.mark.parametrize("form", ["csv", "toa5", "windographer"])
def test_a_station_named_as_a_formula_stays_text_and_comes_back(tmp_path, form):
    invoke(
        "import", mast_file(tmp_path, **{"=1+1": [5, 6]}), "--column", "=1+1=wind_speed@80", "--db", tmp_path / "a.db"
    )
    invoke("export", tmp_path / "a.db", "--format", form, "-o", tmp_path / "out")
    text = (tmp_path / "out").read_text()
    assert text.count("=1+1") == text.count("'=1+1") > 0
    assert list(document("report", tmp_path / "out")["stations"]) == ["=1+1"]


def test_the_task43_export_validates(mast, reference):
    described = json.loads(invoke("export", mast.database, "--format", "task43").stdout)
    jsonschema.validate(described, json.loads((reference / "formats/iea43_wra_data_model.schema.json").read_text()))
    first = described["measurement_location"][0]["measurement_point"][0]
    assert (first["height_m"], first["mounting_arrangement"][0]["boom_orientation_deg"]) == (40, 270)


def test_a_tab_file_has_shares_that_add_up_and_tells_of_records_without_direction(tmp_path):
    invoke("import", mast_file(tmp_path, ws80m=[4, 6, 14], wd80m=[90, 90, None]), "--db", tmp_path / "a.db")
    result = invoke("export", tmp_path / "a.db", "--format", "tab")
    _, place, sectors, shares, *bins = (line.split() for line in result.stdout.splitlines())
    assert (place[2], sectors, shares[3]) == ("80.00", ["12", "1.00", "0.00"], "100.00")
    assert [(row[0], row[4]) for row in bins if any(map(float, row[1:]))] == [("4.5", "500.00"), ("6.5", "500.00")]
    assert "average 5.00 m/s against 8.00 m/s" in result.stderr
