"""A database's records as the arrays that reports use."""

import json
from pathlib import Path

import numpy as np

from edge.store.format import STATIONS_PER_RECORD
from edge.store.reader import END_OF_TIME, StoreReader
from estimator.errors import InputError
from estimator.files.mast import Read
from estimator.wind.quantities import FIELDS, STATISTICS
from estimator.wind.series import MastTable, StationColumns

_KEYS = ("height_m", *FIELDS.values(), *(key for each in STATISTICS.values() for key in each.values()))
_PAGE = 1000


def read_table(store: StoreReader, path: Path, since: str = "", until: str = END_OF_TIME) -> Read:
    """One record for each start, of the interval length that covers most of the period."""
    period = "counted AND start >= ? AND start < ?"
    lengths = store.query(
        f"SELECT interval_s, count(*), sum(clock = 'unverified') FROM _record WHERE {period} "
        "GROUP BY 1 ORDER BY sum(interval_s) DESC",
        *(since, until),
    )
    if not lengths:
        raise InputError(f"{path}: it has no records{' in this period' if since else ' yet'}.")
    interval_s, count, unverified = lengths[0]
    ((id_list, start_list),) = store.query(
        "SELECT group_concat(id, ' '), group_concat(strftime('%s', start), ' ') "
        f"FROM (SELECT id, start FROM _record WHERE {period} AND interval_s = ? ORDER BY id)",
        *(since, until, interval_s),
    )
    ids, starts_s = (np.array(text.split(), dtype=np.int64) for text in (id_list, start_list))
    order = np.argsort(starts_s)
    stations = _stations(store, ids, np.argsort(order))
    for name, *setup in store.query(
        "SELECT station, boom_deg, pressure_height_m, direction_offset_deg FROM calibrations"
    ):
        if name in stations:
            stations[name].boom_deg, stations[name].pressure_height_m, stations[name].zero_deg = setup
    for name, boom_deg in (store.setting("booms", dict[str, float]) or {}).items():
        if name in stations:
            stations[name].boom_deg = boom_deg
    doubts = (
        (sum(each[1] for each in lengths[1:]), f"of another interval than {interval_s} s are left out"),
        (store.repeated_starts(since, until), "repeat another's start and give way to it"),
        (unverified, "have an unverified clock, so their times may be wrong"),
    )
    source = {"file": str(path), "rows": count, "stamp": "start", "timezone": "UTC", "columns": [], "ignored": []}
    warnings = [f"{path}: {number} record(s) {what}." for number, what in doubts if number]
    return Read(MastTable(starts_s[order], interval_s, stations, store.place()), [source], warnings)


def _stations(store: StoreReader, ids: np.ndarray, slots: np.ndarray) -> dict[str, StationColumns]:
    """`ids` rise, and `slots` gives each one's place in order of time."""
    stations: dict[str, StationColumns] = {}
    for first in range(0, len(ids), _PAGE):
        page = ids[first : first + _PAGE]
        bounds = int(page[0]) * STATIONS_PER_RECORD, (int(page[-1]) + 1) * STATIONS_PER_RECORD
        rows_of: dict[str, list[tuple[object, ...]]] = {}
        for row in store.query(
            f"SELECT station, flags, id, {', '.join(_KEYS)} FROM _station WHERE id >= ? AND id < ?", *bounds
        ):
            rows_of.setdefault(row[0], []).append(row)
        for name, rows in rows_of.items():
            _, flags, station_ids, *columns = zip(*rows, strict=True)
            record_ids = np.array(station_ids) // STATIONS_PER_RECORD
            places = np.searchsorted(ids, record_ids)
            wanted = ids[places] == record_ids
            if wanted.any():
                _fill(stations.setdefault(name, StationColumns()), len(ids), slots[places], wanted, flags, columns)
    return stations


def _fill(
    station: StationColumns,
    length: int,
    slots: np.ndarray,
    wanted: np.ndarray,
    flags: tuple[str, ...],
    columns: list[tuple[float | None, ...]],
) -> None:
    for key, column in zip(_KEYS, columns, strict=True):
        if column.count(None) < len(column):
            if key not in station.values:
                station.values[key] = np.full(length, np.nan)
            station.values[key][slots[wanted]] = np.array(column, dtype=float)[wanted]
    for row in range(len(flags)) if flags.count("[]") < len(flags) else ():
        for flag in json.loads(flags[row]) if flags[row] != "[]" and wanted[row] else ():
            if flag not in station.flags:
                station.flags[flag] = np.zeros(length, dtype=bool)
            station.flags[flag][slots[row]] = True
