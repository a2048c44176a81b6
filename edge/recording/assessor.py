"""The one path from samples to flagged stations and an estimate, for records and for live values."""

from collections.abc import Mapping, Sequence

import numpy as np

from edge.config.model import Plant, Site
from edge.journal.entries import Sample, Setup
from edge.record import Estimate, Record, StationRecord
from edge.recording.averaging import average
from edge.recording.estimating import RECENT_FITS, estimate
from estimator.wind.shelter import sheltered


class Assessor:
    """Remembers what it needs of earlier records. One thread calls `remember`; any may call `assess`."""

    def __init__(self, site: Site, plant: Plant) -> None:
        self._site, self._plant = site, plant
        self.recent_alphas: tuple[float, ...] = ()

    def remember(self, record: Record) -> None:
        if record.estimate.shear_source == "measured" and record.estimate.shear_alpha is not None:
            self.recent_alphas = (*self.recent_alphas, record.estimate.shear_alpha)[-RECENT_FITS:]

    def assess(
        self, samples: Mapping[str, Sequence[Sample]], setups: Mapping[str, Setup], span_s: float
    ) -> tuple[dict[str, StationRecord], Estimate]:
        stations = {name: average(samples.get(name, ()), setup, span_s) for name, setup in setups.items()}
        speeds_ms = np.array([[station.sound("wind_speed") for station in stations.values()]], dtype=float)
        in_lee = sheltered([setup.height_m for setup in setups.values()], speeds_ms)[0]
        for station, flagged in zip(stations.values(), in_lee, strict=True):
            if flagged:
                station.flags.append("wind_speed:sheltered")
        return stations, estimate(stations, setups, self._site, self._plant, self.recent_alphas, span_s)
