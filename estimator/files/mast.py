"""Reads one logger file, or several, into a mast's table."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import UTC, tzinfo
from pathlib import Path
from typing import Any, Literal

import numpy as np

from estimator.arrays import Array
from estimator.errors import InputError
from estimator.files.layout import Layout, find_layout
from estimator.files.mapping import FLAGS, ColumnMap, Use, map_columns, preamble_pairs
from estimator.files.meanings import DIMENSIONS, Meaning
from estimator.files.settings import nearest
from estimator.files.stamps import parse_zone
from estimator.files.table import Progress
from estimator.files.timed import HIGH_CODES, NO_DATA_CODES, Dating, on_grid, read_timed, usual_interval_s
from estimator.files.units import find_unit, unit_names
from estimator.wind.place import Place
from estimator.wind.series import MastTable, StationColumns, joined

_SAMPLED = 5000
# For a column without a unit: the one assumed, and the range in which its median must then lie.
_ASSUMED = {
    "wind_speed": ("m/s", 0, 20),
    "wind_direction": ("deg", 0, 360),
    "temperature": ("C", -50, 40),
    "humidity": ("%", 1.5, 105),
    "pressure": ("hPa", 500, 1100),
    "supply_voltage": ("V", 0, 60),
}


@dataclass(frozen=True)
class Reading:
    """What the user has said about how to read the files."""

    columns: Mapping[str, Meaning] = field(default_factory=dict)
    dating: Dating = field(default_factory=Dating)
    stamp: Literal["start", "end"] | None = None
    interval_s: int | None = None
    height_m: float | None = None
    """Of anemometers and vanes whose column names none."""
    need_heights: bool = True


@dataclass
class Read:
    """A table, with what was understood of each source and what was doubtful."""

    table: MastTable
    sources: list[dict[str, Any]]
    warnings: list[str]


def read_mast_files(paths: Sequence[Path], reading: Reading, progress: Progress | None = None) -> Read:
    layouts = [find_layout(path) for path in paths]
    for name in reading.columns:
        if all(layout.find(name) is None for layout in layouts):
            raise InputError(f'{paths[0]}: it has no column "{name}". {nearest(name, layouts[0].names[:60])}')
    maps = [map_columns(layout, reading.columns, reading.height_m, reading.need_heights) for layout in layouts]
    if not any(use.field == "wind_speed_ms" for each in maps for use in each.used.values()):
        _refuse_windless(layouts[0], maps[0])
    return join_reads([_read_file(layout, each, reading, progress) for layout, each in zip(layouts, maps, strict=True)])


def join_reads(reads: Sequence[Read]) -> Read:
    """One table in order of time. Where sources overlap, the first value stands."""
    intervals = {read.table.interval_s: read.sources[0]["file"] for read in reads if read.table.interval_s}
    if len(intervals) != 1:
        found = ", ".join(f"{file} has {interval_s} s" for interval_s, file in intervals.items())
        cause = f"the intervals differ: {found}" if intervals else f"{reads[0].sources[0]['file']} has only one record"
        raise InputError(f"{cause}. Give --interval-s if records are missing, or use such files apart.")
    table, repeated, differing = joined([read.table for read in reads], next(iter(intervals)))
    warnings = list(dict.fromkeys(warning for read in reads for warning in read.warnings))
    if repeated:
        outcome = f"{differing} of their values differ, and the first was kept" if differing else "their values agree"
        warnings.append(f"{repeated} row(s) repeat the time of another; {outcome}.")
    return Read(table, [source for read in reads for source in read.sources], warnings)


def _refuse_windless(layout: Layout, columns: ColumnMap) -> None:
    for place, reason in columns.ignored.items():
        if reason.startswith(("it has no height", "its unit")):
            raise InputError(f'{layout.path}: column "{layout.names[place]}": {reason}.')
    raise InputError(
        f"{layout.path}: no column of wind speed was recognised among {', '.join(layout.names[:12])}. "
        "Name one with --column 'NAME=wind_speed@HEIGHT'."
    )


def _read_file(layout: Layout, columns: ColumnMap, reading: Reading, progress: Progress | None) -> Read:
    if not columns.used:
        _refuse_windless(layout, columns)
    pairs = {key.lower(): value for key, value in reversed(preamble_pairs(layout))}
    dating = Dating(reading.dating.zone or _stated_zone(pairs.get("time zone", "UTC"), layout), reading.dating.order)
    textual = [place for place, use in columns.used.items() if use.field == FLAGS]
    timed = read_timed(layout, [place for place in columns.used if place not in textual], dating, textual, progress)
    warnings = timed.columns.warnings
    interval_s = reading.interval_s or _stated_interval_s(layout, pairs) or usual_interval_s(timed.times_s) or 0
    stamp = reading.stamp or _stated_stamp(layout, warnings)
    if stamp == "end" and not interval_s:
        raise InputError(f"{layout.path}: it has only one record, stamped at its end. Give --interval-s.")
    rows, grid_s, off_grid = on_grid(timed.times_s, interval_s or 1, str(layout.path))
    kept = rows if off_grid else slice(None)
    stations: dict[str, StationColumns] = {}
    assumed: dict[str, list[str]] = {}
    for place, use in sorted(columns.used.items()):
        station = stations.setdefault(use.station, StationColumns())
        if use.field == FLAGS:
            station.set_flags(np.array(timed.columns.texts[place], dtype=object)[rows].tolist())
        else:
            station.values[use.field] = _converted(timed.columns.numbers.pop(place)[kept], layout, place, use, assumed)
        if use.meaning and use.meaning.statistic == "mean":
            station.values["height_m"] = np.broadcast_to(use.meaning.height_m or np.nan, len(rows))
            station.boom_deg = use.meaning.boom_deg
    table = MastTable(grid_s - interval_s * (stamp == "end"), interval_s, stations, _place(pairs))
    source = {
        "file": str(layout.path),
        "rows": len(rows),
        "stamp": stamp,
        "timezone": "as stamped" if timed.zoned else str(dating.zone),
        "columns": [_described(layout.names[place], use) for place, use in sorted(columns.used.items())],
        "ignored": [
            {"column": layout.names[place], "reason": reason} for place, reason in sorted(columns.ignored.items())
        ],
    }
    return Read(table, [source], [*warnings, *off_grid, *_doubts(layout, columns, assumed)])


def _stated_zone(text: str, layout: Layout) -> tzinfo:
    try:
        return parse_zone(text) if text else UTC
    except ValueError:
        raise InputError(f'{layout.path}: its time zone, "{text[:40]}", is not understood. Give --timezone.') from None


def _stated_interval_s(layout: Layout, pairs: Mapping[str, str]) -> int | None:
    place = layout.find("interval_s")
    text, unit_s = (pairs.get("statistical interval (min)", ""), 60) if place is None else (layout.sample[0][place], 1)
    return unit_s * int(text) if re.fullmatch(r"[0-9]{1,5}", text.strip()) else None


def _stated_stamp(layout: Layout, warnings: list[str]) -> Literal["start", "end"]:
    if said := re.search(r"(?i)time ?stamps indicate the (\w+)", "\n".join(layout.preamble)):
        if said[1].lower() not in ("beginning", "start", "end"):
            raise InputError(f"{layout.path}: its stamps mark the {said[1]} of a step. Export it with the beginning.")
        return "end" if said[1].lower() == "end" else "start"
    if layout.is_toa5 and "TIMESTAMP" not in layout.names:
        warnings.append(f"{layout.path}: no logger wrote this TOA5, so its stamps are taken as starts; see --stamp.")
    return "end" if layout.is_toa5 and "TIMESTAMP" in layout.names else "start"


def _place(pairs: Mapping[str, str]) -> Place:
    def number(key: str, limit: float) -> float | None:
        match = re.fullmatch(r"([NSEW]?) ?(-?\d+(?:\.\d+)?) ?m?", pairs.get(key, ""))
        value = float(match[2]) * (-1 if match[1] in ("S", "W") else 1) if match else 0
        return value if 0 < abs(value) <= limit else None  # programs write 0 for what nobody entered

    return Place(
        name=pairs.get("site") or pairs.get("site description") or None,
        elevation_m=number("elevation", 6000),
        latitude=number("latitude", 90),
        longitude=number("longitude", 180),
    )


def _converted(values: Array, layout: Layout, place: int, use: Use, assumed: dict[str, list[str]]) -> Array:
    meaning, name = use.meaning, layout.names[place]
    if meaning is None:
        return values
    codes = [code for code in HIGH_CODES if meaning.quantity != "pressure" or 2000 < code < 50_000]
    suspects = np.flatnonzero((values <= max(NO_DATA_CODES)) | (values >= min(codes)))
    values[suspects[(values[suspects, None] == [*NO_DATA_CODES, *codes]).any(axis=1)]] = np.nan
    unit = meaning.unit
    if unit is None:
        unit_name, low, high = _ASSUMED[meaning.quantity]
        unit, known = find_unit(unit_name), values[~np.isnan(values)]
        known = np.sort(known[:: len(known) // _SAMPLED + 1])
        if meaning.statistic == "mean" and len(known) and not low <= known[len(known) // 2] <= high:
            raise InputError(
                f'{layout.path}: column "{name}" has no unit, and values like {known[len(known) // 2]:g} do not fit '
                f"{unit_name}. Put one of {unit_names(DIMENSIONS[meaning.quantity])} into its name in brackets, "
                f"or give --column '{name}={meaning.quantity}@{meaning.height_m or 2:g},unit=UNIT'."
            )
        if meaning.statistic == "mean" and meaning.quantity in ("wind_speed", "temperature", "pressure"):
            assumed.setdefault(unit_name, []).append(name)
    return values if unit is None or (unit.factor, unit.offset) == (1, 0) else values * unit.factor + unit.offset


def _described(name: str, use: Use) -> dict[str, Any]:
    meaning = use.meaning
    return {
        "column": name,
        "station": use.station,
        "field": use.field,
        "height_m": meaning and meaning.height_m,
        "boom_deg": meaning and meaning.boom_deg,
        "unit": meaning and meaning.unit and meaning.unit.name,
    }


def _doubts(layout: Layout, columns: ColumnMap, assumed: Mapping[str, list[str]]) -> list[str]:
    taken = "; ".join(f"{', '.join(names)} in {unit}" for unit, names in assumed.items())
    doubts = [f"No unit is given, so these are assumed: {taken}."] if taken else []
    if bare := [use.station for use in columns.used.values() if use.meaning and use.meaning.bare_height]:
        doubts.append(f"the number in {', '.join(dict.fromkeys(bare))} is taken as a height in metres; see --column.")
    serious = {
        place: reason for place, reason in columns.ignored.items() if reason.startswith(("it has no", "its unit"))
    }
    return doubts + [f'column "{layout.names[place]}" is ignored: {reason}.' for place, reason in serious.items()]
