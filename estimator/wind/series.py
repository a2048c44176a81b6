"""A mast's records as arrays: one series for each sensor, on a shared time axis."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from estimator.arrays import Array

Quantity = Literal["wind_speed", "wind_direction", "temperature", "humidity", "pressure", "supply_voltage"]


@dataclass(frozen=True, eq=False)
class Sensor:
    """One quantity of one station. NaN is missing; the statistics are None where the source has none."""

    station: str
    quantity: Quantity
    height_m: float
    mean: Array
    sd: Array | None = None
    maximum: Array | None = None
    gust: Array | None = None
    boom_deg: float | None = None


@dataclass(frozen=True, eq=False)
class MastSeries:
    """`starts_s` rises. Intervals without any record are simply absent."""

    starts_s: NDArray[np.int64]
    interval_s: int
    sensors: tuple[Sensor, ...]
    elevation_m: float | None = None

    def of(self, quantity: Quantity) -> list[Sensor]:
        """Highest first."""
        return sorted((each for each in self.sensors if each.quantity == quantity), key=lambda each: -each.height_m)
