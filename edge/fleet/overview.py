"""The fleet at a glance: a row for each mirror in a folder, worst first."""

from functools import cache
from pathlib import Path
from typing import get_args

from msgspec import Struct

from edge.fleet.contact import Alarm
from edge.fleet.listener import read_listener
from edge.fleet.mirrored import Mirrored, State, is_misnamed, mirrors_in
from edge.fleet.wording import plain
from edge.record import Record
from edge.store.browsing import sound_seconds
from edge.store.reader import StoreReader, open_reader
from edge.times import iso
from estimator.errors import InputError
from estimator.wind.quantities import WARNING_ONLY

DAY_S = 86400
EARLIEST = "2000"  # what a mast dates before this, it logged without a clock
_MONTH_DAYS = 30


class Row(Struct, kw_only=True):
    """Wind and power are of the newest record, and null once that is old. The wind is the highest sound cup's.

    `days_pct` is the recovery of each UTC day up to today, and null before the first record.
    """

    name: str | None = None
    state: State
    heard: str | None = None
    age_s: int | None = None
    wind_speed_ms: float | None = None
    height_m: float | None = None
    power_kw: float | None = None
    in_doubt: bool = False
    supply_voltage_v: float | None = None
    recovery_7d_pct: float | None = None
    recovery_30d_pct: float | None = None
    alarms: list[Alarm] = []
    days_pct: list[float | None] = []


class Fleet(Struct):
    time: str
    masts: dict[str, Row]
    warnings: list[str]


def overview(folder: Path, now_s: float, calendar_days: int = 0, silent_after_s: float | None = None) -> Fleet:
    """It only reads. Raises InputError."""
    if not folder.is_dir():
        raise InputError(f"{folder}: this is no folder. Name the one that `mastlog collect --dir` fills.")
    listener, paths = read_listener(folder), mirrors_in(folder)
    if not paths and listener is None:
        raise InputError(f"{folder}: it holds no databases that this user may read. Name a collector's folder.")
    silent_after_s = silent_after_s or (listener.silent_after_s if listener else None)
    rows, strays = {}, sorted(path.name for path in folder.glob("[!.]*.db") if path.stem not in paths)
    for site, path in paths.items():
        try:
            with open_reader(path) as store:
                # Where no collector works, a site's only database may have any name.
                if is_misnamed(store, site) and (listener or store.site() in paths):
                    strays.append(path.name)
                else:
                    rows[site] = _row(store, now_s, calendar_days, silent_after_s)
        except (InputError, ValueError) as error:
            rows[site] = Row(state="degraded", alarms=[Alarm("mirror", None, str(error))])
    warnings = [] if paths else ["no mast has been heard yet."]
    if strays:
        warnings.append(f"left out, since they are not named after their site: {plain(', '.join(strays))}.")
    if listener and (absence := listener.absence(now_s)):
        warnings.append(f"{absence} So a mast that seems silent may be well.")

    def badness(site: str) -> tuple[int, int, float]:
        row = rows[site]
        return get_args(State).index(row.state), -len(row.alarms), round(row.recovery_7d_pct or 0)

    return Fleet(iso(now_s), {site: rows[site] for site in sorted(rows, key=badness)}, warnings)


def _row(store: StoreReader, now_s: float, calendar_days: int, silent_after_s: float | None) -> Row:
    mast = Mirrored.read(store, now_s)
    state, alarms = mast.verdict(now_s, silent_after_s)
    recovery = _Recovery(store, now_s, mast.interval_s, max(_MONTH_DAYS, calendar_days))
    row = Row(
        name=mast.name,
        state=state,
        heard=iso(mast.heard_s) if mast.heard_s else None,
        supply_voltage_v=mast.lowest_v,
        recovery_7d_pct=recovery.pct(7),
        recovery_30d_pct=recovery.pct(_MONTH_DAYS),
        alarms=alarms,
        days_pct=[recovery.pct(1, back) for back in reversed(range(calendar_days))],
    )
    if mast.record and mast.end_s is not None:
        row.age_s = max(0, int(now_s) - min(mast.end_s, mast.heard_s))  # its clock may be ahead
        if row.age_s <= max(mast.patience_s(None), mast.patience_s(silent_after_s)):
            _add_wind(row, mast.record)
    return row


def _add_wind(row: Row, record: Record) -> None:
    sound = [each for each in record.stations.values() if each.sound("wind_speed") is not None]
    if highest := max(sound, key=lambda each: each.height_m or 0, default=None):
        row.wind_speed_ms, row.height_m = highest.wind_speed_ms, highest.height_m
    row.power_kw = record.estimate.power_kw
    row.in_doubt = any(f"wind_speed:{WARNING_ONLY}" in each.flags for each in sound)


class _Recovery:
    """The share of time that has a record with sound wind, from the mast's first record to the last whole interval."""

    def __init__(self, store: StoreReader, now_s: float, interval_s: int, days: int) -> None:
        self._today, self._until_s = int(now_s // DAY_S), int(now_s // interval_s * interval_s)
        self._first_s = store.first_start_s(EARLIEST)
        self._seconds = sound_seconds(store, _date(self._today - days + 1))

    def pct(self, days: int, back: int = 0) -> float | None:
        """Of so many UTC days, which end `back` days before today."""
        span = range(self._today - back - days + 1, self._today - back + 1)
        if self._first_s is None:
            return None
        possible_s = min(self._until_s, span.stop * DAY_S) - max(self._first_s, span.start * DAY_S)
        sound_s = sum(self._seconds.get(_date(day), 0) for day in span)
        return recovery_pct(sound_s, possible_s) if possible_s > 0 else None


def recovery_pct(sound_s: float, possible_s: float) -> float:
    """100 only if nothing is missing."""
    return 100.0 if sound_s >= possible_s else min(99.9, round(100 * sound_s / possible_s, 1))


@cache
def _date(day: int) -> str:
    return iso(day * DAY_S)[:10]
