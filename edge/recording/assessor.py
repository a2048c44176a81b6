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
from estimator.wind.quantities import FIELDS
from estimator.wind.shelter import sheltered
from estimator.wind.turbines import Plant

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
        for record in last_records:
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
        for name, flags in history.newest_flags().items():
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
