"""A mast's sound data, made ready to be carried to any hub."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, tzinfo
from functools import cached_property

import numpy as np

from estimator.arrays import Array, Times
from estimator.errors import InputError
from estimator.wind.air import density_at_height_kgm3
from estimator.wind.calendar import local_seconds, mean, month_numbers
from estimator.wind.checks import sound_means
from estimator.wind.profile import Level, first_known, fit_shear, levels
from estimator.wind.quantities import Quantity
from estimator.wind.screening import Exclusion, screen
from estimator.wind.series import MastSeries, Sensor
from estimator.wind.shear import ROUGHNESS_CLASS_ALPHA, height_coefficient
from estimator.wind.shelter import sheltered

_AIR: tuple[Quantity, ...] = ("temperature", "pressure")
_PART = 8192  # records at a time, since the formula holds many arrays at once
_MAIN_SHARE = 0.5  # of the best height's records; with fewer, a height would narrow the shear's period too much


@dataclass(frozen=True, eq=False)
class Hub:
    """The wind and air at one height. `filled` records come from another height than the reference."""

    height_m: float
    reference: Level
    kh: float
    speeds_ms: Array
    densities_kgm3: Array
    filled: int


class Campaign:
    """Raises InputError if no wind speed is left to assess."""

    def __init__(
        self,
        mast: MastSeries,
        exclusions: Sequence[Exclusion] = (),
        *,
        checks: bool = True,
        zone: tzinfo = UTC,
        roughness_class: int = 1,
    ) -> None:
        self.mast, self.zone, self.checks = mast, zone, checks
        self.flags = screen(mast, exclusions, checks)
        self.sound = {sensor: sound_means(sensor, self.flags) for sensor in mast.sensors}
        self.local_s = local_seconds(mast.starts_s, zone)
        self.directions_deg = first_known([self.sound[vane] for vane in mast.of("wind_direction")], len(mast.starts_s))
        cups = {cup: self.sound[cup] for cup in self.usable("wind_speed") if cup.height_m > 0}
        if not cups:
            raise InputError("no wind speed is left once flags and exclusions are applied. Check them, or try --no-qc.")
        self.levels = levels(cups, self.directions_deg)
        counts = [np.count_nonzero(~np.isnan(level.speeds_ms)) for level in self.levels]
        main = [level for level, count in zip(self.levels, counts, strict=True) if count >= _MAIN_SHARE * max(counts)]
        self.sheltered = self._sheltered(main) if checks else []
        self.fitted = [level for level in main if level not in self.sheltered]
        self.shear = fit_shear(self.fitted)
        self.alpha = self.shear.alpha if self.shear else ROUGHNESS_CLASS_ALPHA[roughness_class]

    def usable(self, quantity: Quantity) -> list[Sensor]:
        """Those with any sound value, highest first."""
        return [sensor for sensor in self.mast.of(quantity) if not np.isnan(self.sound[sensor]).all()]

    def coverage(self, values: Array) -> float:
        """The share of all intervals from the first to the last that have a value."""
        starts_s = self.mast.starts_s
        return float(np.count_nonzero(~np.isnan(values)) / ((starts_s[-1] - starts_s[0]) // self.mast.interval_s + 1))

    @cached_property
    def months(self) -> Times:
        return month_numbers(self.local_s)

    @property
    def air_is_measured(self) -> bool:
        return bool(self.usable("temperature") and self.usable("pressure"))

    def _sheltered(self, main: list[Level]) -> list[Level]:
        speeds = np.column_stack([level.speeds_ms for level in main])
        speeds = speeds[~np.isnan(speeds).any(axis=1)]
        if not len(speeds):
            return []
        found = sheltered([level.height_m for level in main], speeds.mean(axis=0, keepdims=True))[0]
        return [level for level, in_lee in zip(main, found, strict=True) if in_lee]

    def densities_kgm3(self, height_m: float) -> Array:
        """For each record. The standard atmosphere stands in for an absent instrument, and its mean for a gap."""
        humidity = first_known([self.sound[each] for each in self.usable("humidity")], len(self.local_s))
        humidity = np.clip(np.nan_to_num(humidity, nan=np.nan_to_num(mean(humidity))), 0, 100)

        def readings(quantity: Quantity, rows: slice) -> list[tuple[Array, float] | None]:
            return [(self.sound[each][rows], each.height_m) for each in nearest[quantity]] or [None]

        def part(rows: slice) -> Array:
            length = len(humidity[rows])
            options = (
                density_at_height_kgm3(
                    height_m, self.mast.elevation_m or 0.0, warm, heavy, humidity[rows] if warm else 0.0
                )
                for warm in readings("temperature", rows)
                for heavy in readings("pressure", rows)
            )
            return first_known([np.broadcast_to(each, length) for each in options], length)

        nearest = {
            quantity: sorted(self.usable(quantity), key=lambda each: abs(each.height_m - height_m))[:3]
            for quantity in _AIR
        }
        densities = np.concatenate([part(slice(first, first + _PART)) for first in range(0, len(humidity), _PART)])
        usual = mean(densities)
        return np.nan_to_num(
            densities,
            nan=float(density_at_height_kgm3(height_m, self.mast.elevation_m or 0.0, None, None))
            if np.isnan(usual)
            else usual,
        )

    def hub(self, height_m: float) -> Hub:
        """From the nearest main height. Where that has no sound value, from the next one that has."""

        def distance(level: Level) -> tuple[bool, float]:
            return level not in self.fitted, abs(np.log(level.height_m / height_m))

        sources = sorted((level for level in self.levels if level not in self.sheltered), key=distance)
        khs = [float(height_coefficient(height_m, level.height_m, self.alpha)) for level in sources]
        speeds = first_known([kh * level.speeds_ms for kh, level in zip(khs, sources, strict=True)], len(self.local_s))
        filled = int(np.count_nonzero(np.isnan(sources[0].speeds_ms) & ~np.isnan(speeds)))
        return Hub(height_m, sources[0], khs[0], speeds, self.densities_kgm3(height_m), filled)
