"""The one path from stations' means to flags and an estimate, for records, corrections and live values."""

from collections import Counter
from collections.abc import Iterable, Mapping

import numpy as np

from edge.config.model import Site
from edge.journal.entries import Setup
from edge.record import Estimate, Record, StationRecord
from edge.recording.estimating import FITS_NEEDED, RECENT_FITS, estimate
from edge.recording.history import History
from edge.times import seconds
from estimator.wind.quantities import FIELDS, Quantity
from estimator.wind.shelter import sheltered
from estimator.wind.turbines import Plant

_VANE_TURNS_MS = 1.0
_LASTING = (":stuck", ":icing")


class Assessor:
    """Remembers what it needs of earlier records. Other threads may use `assess_live` and `flagged_s`."""

    def __init__(self, site: Site, plant: Plant) -> None:
        self._site, self._plant = site, plant
        self.recall((), ())

    def recall(self, recent_alphas: Iterable[float], last_records: Iterable[Record]) -> None:
        """Start from what the database holds."""
        self._recent_alphas = tuple(recent_alphas)
        self._history = History(self._site.elevation_m)
        self.flagged_s: Counter[tuple[str, str]] = Counter()
        """Each station's flags in the last record, with how long they have lasted."""
        self._expected: dict[str, set[Quantity]] = {}
        for record in last_records:
            self._note_missing(record.stations)
            self._history.add(seconds(record.start), record.interval_s, record.stations)
            self._count_flags(record.stations, record.interval_s)

    def assume_shear(self, alpha: float) -> None:
        """Take this as the recent fit, unless there are enough measured ones."""
        if len(self._recent_alphas) < FITS_NEEDED:
            self._recent_alphas = (alpha,) * FITS_NEEDED

    def assess_record(
        self, start_s: int, interval_s: int, stations: dict[str, StationRecord], setups: Mapping[str, Setup]
    ) -> Estimate:
        """Flag the stations of the next record, and give its estimate."""
        self._note_missing(stations)
        result = self._assess(self._history, start_s, interval_s, stations, setups)
        self._count_flags(stations, interval_s)
        if result.shear_source == "measured" and result.shear_alpha is not None:
            self._recent_alphas = (*self._recent_alphas, result.shear_alpha)[-RECENT_FITS:]
        return result

    def assess_live(self, span_s: int, stations: dict[str, StationRecord], setups: Mapping[str, Setup]) -> Estimate:
        """The same for the last minutes. A sensor that the last record found stuck or iced still counts as such."""
        for name, flag in self.flagged_s:
            if name in stations and flag.endswith(_LASTING):
                stations[name].flags.append(flag)
        return self._assess(History(self._site.elevation_m), 0, span_s, stations, setups)

    def _note_missing(self, stations: Mapping[str, StationRecord]) -> None:
        """Flag a quantity that a working station used to deliver. Maintenance forgets it, for a sensor taken off."""
        for name, station in stations.items():
            expected = self._expected.setdefault(name, set())
            present = {quantity for quantity, field in FIELDS.items() if getattr(station, field) is not None}
            if any(flag.endswith(":maintenance") for flag in station.flags):
                expected.clear()
            elif present:
                flagged = {quantity for quantity in FIELDS if f"{quantity}:low_coverage" in station.flags}
                calm = station.wind_direction_steadiness is not None or (station.wind_speed_ms or 0) < _VANE_TURNS_MS
                missing = expected - present - flagged - ({"wind_direction"} if calm else set())
                station.flags += [f"{quantity}:low_coverage" for quantity in FIELDS if quantity in missing]
                expected |= present | flagged

    def _count_flags(self, stations: Mapping[str, StationRecord], interval_s: int) -> None:
        keys = [(name, flag) for name, station in stations.items() for flag in station.flags]
        self.flagged_s = Counter({key: self.flagged_s[key] + interval_s for key in keys})

    def _assess(
        self,
        history: History,
        start_s: int,
        span_s: int,
        stations: dict[str, StationRecord],
        setups: Mapping[str, Setup],
    ) -> Estimate:
        history.add(start_s, span_s, stations)
        for name, flags in history.newest_flags(setups).items():
            if name in stations:
                stations[name].flags += [flag for flag in flags if flag not in stations[name].flags]
        speeds_ms = np.array([[station.sound("wind_speed") for station in stations.values()]], dtype=float)
        in_lee = sheltered([setups[name].height_m for name in stations], speeds_ms)[0]
        for station, flagged in zip(stations.values(), in_lee, strict=True):
            if flagged:
                station.flags.append("wind_speed:sheltered")
        return estimate(stations, setups, self._site, self._plant, self._recent_alphas, span_s)


def mark_maintenance(stations: Mapping[str, StationRecord]) -> None:
    for station in stations.values():
        station.flags += [
            f"{quantity}:maintenance" for quantity, field in FIELDS.items() if getattr(station, field) is not None
        ]
