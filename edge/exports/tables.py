"""Records as JSON lines, and as tables whose columns are named <station>.<key>."""

import csv
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple, TextIO

import msgspec
from msgspec import structs

from edge import VERSION
from edge.record import Estimate, Record, StationRecord
from edge.store.reader import StoreReader
from edge.times import iso, seconds
from estimator.files.cells import text_cell

_KEYS = StationRecord.__struct_fields__
_UNITS = {"m": "m", "ms": "m/s", "deg": "deg", "c": "degC", "pct": "%", "hpa": "hPa", "v": "V"}
_PROCESSING = {"sd": "Std", "min": "Min", "max": "Max", "gust": "Max", "direction": "WVc"}


@dataclass(frozen=True)
class Selection:
    """The records of a database that start in [since, until)."""

    store: StoreReader
    path: Path
    since: str
    until: str


class Exported(NamedTuple):
    rows: int
    warnings: list[str]


def write_jsonl(selection: Selection, output: TextIO) -> Exported:
    """Every standing record, as on MQTT."""
    count = 0
    for record in selection.store.records(selection.since, selection.until, one_per_start=False):
        output.write(msgspec.json.encode(record).decode() + "\n")
        count += 1
    return Exported(count, [])


class _Table:
    """The stations' columns, and a row of them for each interval."""

    def __init__(self, selection: Selection) -> None:
        self._selection, self._count = selection, 0
        self._stations = selection.store.station_ids(selection.since, selection.until)
        self.names = [text_cell(f"{station}.{key}") for station in self._stations for key in _KEYS]
        self.keys = _KEYS * len(self._stations)

    def rows(self) -> Iterator[tuple[Record, list[object]]]:
        for record in self._selection.store.records(self._selection.since, self._selection.until, one_per_start=True):
            row: list[object] = []
            for name in self._stations:
                station = record.stations.get(name)
                row += (
                    [*structs.astuple(station)[:-1], text_cell(" ".join(station.flags))]
                    if station
                    else [None] * len(_KEYS)
                )
            self._count += 1
            yield record, row

    def exported(self) -> Exported:
        repeats = self._selection.store.repeated_starts(self._selection.since, self._selection.until)
        warning = f"{repeats} record(s) repeat another's start and give way to it. --format jsonl has them all."
        return Exported(self._count, [warning] if repeats else [])


def write_csv(selection: Selection, output: TextIO) -> Exported:
    table, writer = _Table(selection), csv.writer(output, lineterminator="\n")
    writer.writerow(["start", *table.names, *Estimate.__struct_fields__, "interval_s", "clock"])
    for record, row in table.rows():
        estimate = [
            msgspec.json.encode(each).decode() if isinstance(each, dict) else each
            for each in structs.astuple(record.estimate)
        ]
        writer.writerow([record.start, *row, *estimate, record.interval_s, record.clock])
    return table.exported()


def _plain_time(time: str) -> str:
    return time.replace("T", " ").removesuffix("Z")


def write_toa5(selection: Selection, output: TextIO) -> Exported:
    """As a Campbell logger writes it: each stamp, here in UTC, marks the end of its interval.

    Only its NAN is spelled NaN, since pandas would take a column with NAN for text.
    """
    table, writer = _Table(selection), csv.writer(output, quoting=csv.QUOTE_NONNUMERIC)
    site = text_cell(selection.store.site())
    writer.writerow(["TOA5", site, "mastlog", selection.store.log_id, VERSION, "UTC", "0", "records"])
    writer.writerow(["TIMESTAMP", "RECORD", *table.names, "interval_s"])
    writer.writerow(["TS", "RN", *(_UNITS.get(key.rpartition("_")[2], "") for key in table.keys), "s"])
    words = (next((text for word, text in _PROCESSING.items() if word in key.split("_")), "Avg") for key in table.keys)
    writer.writerow(["", "", *words, "Smp"])
    for number, (record, row) in enumerate(table.rows()):
        cells = [
            "NaN" if cell is None and key != "flags" else cell or ("" if key == "flags" else cell)
            for key, cell in zip(table.keys, row, strict=True)
        ]
        writer.writerow(
            [_plain_time(iso(seconds(record.start) + record.interval_s)), number, *cells, record.interval_s]
        )
    return table.exported()


def write_windographer(selection: Selection, output: TextIO) -> Exported:
    table, writer, place = _Table(selection), csv.writer(output, delimiter="\t"), selection.store.place()
    latitude, longitude = place.latitude or 0, place.longitude or 0
    preamble = [
        f"Created by mastlog {VERSION} for Windographer",
        "",
        f"Latitude = {'NS'[latitude < 0]} {abs(latitude):.6f}",
        f"Longitude = {'EW'[longitude < 0]} {abs(longitude):.6f}",
        f"Elevation = {place.elevation_m or 0:g} m",
        "Time zone = UTC",
        "",
        "Time stamps indicate the beginning of the time step.",
        "",
    ]
    writer.writerows([[line] if line else [] for line in preamble])
    writer.writerow(["Date/Time", *table.names, "interval_s"])
    for record, row in table.rows():
        writer.writerow([_plain_time(record.start), *map(_without_9999, row), record.interval_s])
    return table.exported()


def _without_9999(cell: object) -> object:
    """brightwind deletes "9999" wherever it stands, and so reads 5.99991 as 5.1. This moves it by under 0.0001."""
    if isinstance(cell, float) and re.search(r"\.\d*9999", repr(cell)):
        nearby = (round(cell + step * 1e-5, 5) for step in sorted(range(-10, 11), key=abs))
        return next((value for value in nearby if "9999" not in repr(value)), cell)
    return cell
