"""Records as CSV and JSON lines."""

import csv
from typing import TextIO

import msgspec
from msgspec import structs

from edge.record import Estimate, StationRecord
from edge.store.reader import StoreReader
from estimator.files.cells import text_cell


def write_jsonl(store: StoreReader, since: str, until: str, output: TextIO) -> int:
    """Every standing record, as on MQTT. Gives their number."""
    count = 0
    for record in store.records(since, until, one_per_start=False):
        output.write(msgspec.json.encode(record).decode() + "\n")
        count += 1
    return count


def write_csv(store: StoreReader, since: str, until: str, output: TextIO) -> int:
    """A row for each interval. Gives their number."""
    stations, station_keys = store.station_ids(since, until), StationRecord.__struct_fields__
    writer = csv.writer(output, lineterminator="\n")
    station_columns = [text_cell(f"{station}.{key}") for station in stations for key in station_keys]
    writer.writerow(["start", *station_columns, *Estimate.__struct_fields__, "interval_s", "clock"])
    absent = (None,) * len(station_keys)
    count = 0
    for record in store.records(since, until, one_per_start=True):
        row: list[object] = [record.start]
        for station in stations:
            row += structs.astuple(record.stations[station]) if station in record.stations else absent
        row += structs.astuple(record.estimate)
        writer.writerow([*map(_cell, row), record.interval_s, record.clock])
        count += 1
    return count


def _cell(value: object) -> object:
    if isinstance(value, list):
        return text_cell(" ".join(value))
    if isinstance(value, dict):
        return msgspec.json.encode(value).decode()
    return value
