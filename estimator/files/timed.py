"""A table whose rows are moments: finds its time columns, and puts its rows in order on a regular grid."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, tzinfo

import numpy as np

from estimator.arrays import Array, Times
from estimator.errors import InputError
from estimator.files.layout import Layout
from estimator.files.stamps import DateOrder, parse_stamps
from estimator.files.table import Columns, Progress, read_columns

# Matched against whole values, so 5.99991 and 99990 Pa stay what they are.
NO_DATA_CODES = (-99999, -9999.99, -9999.9, -9999, -7999, -6999, -1000, -999.99, -999.9, -999, -99.9, -99)
HIGH_CODES = (999, 999.9, 999.99, 6999, 7999, 9999, 9999.9, 9999.99, 99999, 99999.999)
"""No-data codes that are true values of a pressure or a flow."""

_USUAL_S = (1, 2, 3, 5, 10, 15, 20, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10800, 21600, 43200, 86400)
_TIME_NAME = re.compile(r"time|date|stamp|datum|zeit|czas|^start$|^ts$|^data$|^day$", re.IGNORECASE)
_PARTS = ("year|yyyy|yr", "month|mo|mm", "day|dy|dd", "hour|hr|hh", "minute|min|mi")
_MOST_OFF_GRID = 0.05


@dataclass(frozen=True)
class Dating:
    """What the user has said about a file's stamps."""

    zone: tzinfo | None = None
    order: DateOrder | None = None


@dataclass
class Timed:
    """Rows in the file's order, each with its time. `zoned` says whether stamps named their offset."""

    times_s: Array
    columns: Columns
    zoned: bool


def time_columns(layout: Layout) -> list[int]:
    """One column of stamps, a date beside a time of day, or year, month, day and so on; none if there are none."""
    if "d" in layout.kinds:
        day = layout.kinds.index("d")
        if any(re.search(r"\d:\d", row[day]) for row in layout.sample):
            return [day]
        hours = [place for place, name in enumerate(layout.names) if re.fullmatch(r"(?i)time|hour|hhmm", name)]
        return [day, *([layout.kinds.index("c")] if "c" in layout.kinds else hours[:1])]
    parts: list[int] = []
    for pattern in _PARTS:
        found = [
            place for place, name in enumerate(layout.names) if re.fullmatch(pattern, name, re.I) and place not in parts
        ]
        if not found:
            break
        parts.append(found[0])
    if len(parts) >= 3:
        return parts
    named = [place for place, name in enumerate(layout.names) if _TIME_NAME.search(name) and layout.kinds[place] == "n"]
    return [*named[:1], *([layout.kinds.index("c")] if named and "c" in layout.kinds else [])]


def _joined(parts: list[list[str]]) -> list[str]:
    if len(parts) == 1:
        return parts[0]
    if len(parts) == 2:
        return [f"{day} {time.zfill(4) if len(time) == 3 else time}" for day, time in zip(*parts, strict=True)]
    return [f"{'-'.join(row[:3])} {':'.join(each.zfill(2) for each in row[3:])}" for row in zip(*parts, strict=True)]


def read_timed(
    layout: Layout,
    numeric: Sequence[int],
    dating: Dating,
    textual: Sequence[int] = (),
    progress: Progress | None = None,
) -> Timed:
    """Rows without a time are skipped with a warning if they are few, as a totals row is."""
    places = time_columns(layout)
    if not places:
        raise InputError(f"{layout.path}: no column of dates was found. Add one, as 2026-03-01 12:00.")
    columns = read_columns(layout, numeric, [*places, *textual], progress=progress)
    texts = _joined([columns.texts.pop(place) for place in places])
    times_s, zoned = parse_stamps(texts, dating.zone or UTC, dating.order, str(layout.path))
    dated = ~np.isnan(times_s)
    if not dated.all():
        filled = [row for row in np.flatnonzero(~dated).tolist() if texts[row].strip() or _has_numbers(columns, row)]
        if filled:
            first = f'line {columns.lines[filled[0]]:.0f}: "{texts[filled[0]][:40]}" is not a date and time'
            if not dated.any() or len(filled) > max(2, _MOST_OFF_GRID * len(texts)):
                raise InputError(f"{layout.path}: {first}. Write it as 2026-03-01 12:00, or check --date-order.")
            columns.warnings.append(f"{layout.path}: {len(filled)} row(s) without a time were skipped; {first}.")
        columns.lines = columns.lines[dated]
        columns.numbers = {place: values[dated] for place, values in columns.numbers.items()}
        columns.texts = {place: np.array(words, dtype=object)[dated].tolist() for place, words in columns.texts.items()}
    if not dated.any():
        raise InputError(f"{layout.path}: no row has a date. Check that this is the right file.")
    return Timed(times_s[dated], columns, zoned)


def _has_numbers(columns: Columns, row: int) -> bool:
    return any(not np.isnan(values[row]) for values in columns.numbers.values())


def _commonest(values: Array) -> float:
    distinct, counts = np.unique(values, return_counts=True)
    return float(distinct[np.argmax(counts)])


def _slack_s(interval_s: float) -> float:
    return min(interval_s / 2, max(2.0, min(60.0, 0.05 * interval_s)))


def usual_interval_s(times_s: Array) -> int | None:
    """The interval that the stamps show; None for a single one.

    Twenty minutes between records is taken for ten with gaps, since no logger is set to twenty.
    """
    steps = np.diff(np.sort(np.round(times_s)))
    if not steps.any():
        return None
    step_s = _commonest(steps[steps > 0])
    fitting = (
        usual
        for usual in reversed(_USUAL_S)
        if step_s >= 0.9 * usual and abs((step_s + usual / 2) % usual - usual / 2) <= min(0.1 * usual, _slack_s(usual))
    )
    return next(fitting, 1)


def on_grid(times_s: Array, interval_s: int, where: str) -> tuple[Times, Times, list[str]]:
    """The rows that lie on the interval's grid, give or take a moment; their grid times; and any warning."""
    phase_s = _commonest(np.round(times_s) % interval_s)
    if min(phase_s, interval_s - phase_s) <= _slack_s(interval_s):
        phase_s = 0
    grid_s = np.round((times_s - phase_s) / interval_s) * interval_s + phase_s
    near = np.abs(times_s - grid_s) <= _slack_s(interval_s)
    off = int(np.count_nonzero(~near))
    if off > max(1, _MOST_OFF_GRID * len(times_s)):
        raise InputError(
            f"{where}: {off} of {len(times_s)} stamps are off the grid of {interval_s} s. "
            "Split the file where its interval changes, or give --interval-s."
        )
    warnings = [f"{where}: {off} row(s) off the grid of {interval_s} s were skipped."] if off else []
    return np.flatnonzero(near), grid_s[near].astype(np.int64), warnings
