"""A database's records as the arrays that reports use."""

from collections.abc import Iterator
from itertools import chain
from pathlib import Path

import msgspec
import numpy as np

from edge.store.format import STATIONS_PER_RECORD
from edge.store.reader import END_OF_TIME, StoreReader
from estimator.arrays import Array, Times
from estimator.errors import InputError
from estimator.files.mast import Read
from estimator.wind.quantities import FIELDS, STATISTICS
from estimator.wind.series import MastTable, StationColumns

_KEYS = (*FIELDS.values(), *(key for each in STATISTICS.values() for key in each.values()))
_PAGE = 1000  # its rows stay in SQLite's cache while each station is fetched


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


def _stations(store: StoreReader, ids: Times, slots: Times) -> dict[str, StationColumns]:
    """`ids` rise, and `slots` gives each one's place in order of time."""
    stations: dict[str, StationColumns] = {}
    heights: dict[str, list[tuple[float, np.ndarray]]] = {}
    for first in range(0, len(ids), _PAGE):
        page, page_slots = (
            ids[first : first + _PAGE] * STATIONS_PER_RECORD,
            slots[first : first + _PAGE],
        )
        bounds = int(page[0]), int(page[-1]) + STATIONS_PER_RECORD
        sql = f"SELECT DISTINCT id % {STATIONS_PER_RECORD} FROM _station WHERE id >= ? AND id < ?"
        for (place,) in store.query(sql, *bounds):
            for name, height_m, rows, values, flags in _alike(store, page + place):
                station = stations.setdefault(name, StationColumns())
                heights.setdefault(name, []).append(
                    (np.nan if height_m is None else height_m, page_slots[rows].astype(np.int32))
                )
                for key, column in values.items():
                    if key not in station.values:
                        station.values[key] = np.full(len(ids), np.nan)
                    station.values[key][page_slots[rows]] = column
                for flag in flags:
                    station.flags.setdefault(flag, np.zeros(len(ids), dtype=bool))[page_slots[rows]] = True
    for name, parts in heights.items():
        if len({height_m for height_m, _ in parts}) == 1 and sum(len(rows) for _, rows in parts) == len(ids):
            stations[name].values["height_m"] = np.broadcast_to(parts[0][0], len(ids))
        else:
            stations[name].values["height_m"] = np.full(len(ids), np.nan)
            for height_m, rows in parts:
                stations[name].values["height_m"][rows] = height_m
    return stations


def _alike(store: StoreReader, ids: Times) -> Iterator[tuple[str, float | None, Times, dict[str, Array], list[str]]]:
    """The rows with these ids, in groups of one station, height, set of flags and set of filled columns.

    Fetching cells is what takes time, so a group leaves out what its rows share, and the columns that they lack.
    It gives its rows as places in `ids`.
    """
    rows, source = np.arange(len(ids)), "FROM json_each(?) CROSS JOIN _station ON _station.id = value"
    while found := store.query(
        f"SELECT station, height_m, flags, {', '.join(_KEYS)} {source} LIMIT 1",
        wanted := msgspec.json.encode(ids[rows].tolist()).decode(),
    ):
        name, height_m, flags, *first = found[0]
        keys = [key for key, value in zip(_KEYS, first, strict=True) if value is not None]
        shape = "".join(f" AND {key} IS {'NOT ' * (key in keys)}NULL" for key in _KEYS)
        cells = store.query(
            f"SELECT {', '.join(['key', *keys])} {source} WHERE +station = ? AND +height_m IS ? AND +flags = ?{shape}",
            *(wanted, name, height_m, flags),
        )
        places, *columns = np.fromiter(chain.from_iterable(cells), float).reshape(len(cells), -1).T
        yield (
            name,
            height_m,
            rows[places.astype(int)],
            dict(zip(keys, columns, strict=True)),
            msgspec.json.decode(flags),
        )
        rows = np.delete(rows, places.astype(int))
