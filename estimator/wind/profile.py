"""From a mast's cups to one wind series for each height, and the shear between them."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from estimator.arrays import Array, Times
from estimator.wind.calendar import group_means
from estimator.wind.series import Sensor
from estimator.wind.shear import DISTINCT_HEIGHT_RATIO, FIT_ABOVE_MS, shear_exponent

_SAME_HEIGHT_M = 0.5
_WAKE_DEG = 30


@dataclass(frozen=True, eq=False)
class Level:
    height_m: float
    cups: tuple[Sensor, ...]
    speeds_ms: Array


def first_known(series: Sequence[Array], length: int) -> Array:
    """For each record, the value of the first series that has one."""
    result = np.full(length, np.nan)
    for values in reversed(series):
        result = np.where(np.isnan(values), result, values)
    return result


def levels(cups: Mapping[Sensor, Array], directions_deg: Array) -> list[Level]:
    """Highest first. Cups at one height are averaged, leaving out one in the tower's wake if another is free."""
    groups: list[list[Sensor]] = []
    for cup in sorted(cups, key=lambda each: -each.height_m):
        if not groups or groups[-1][0].height_m - cup.height_m > _SAME_HEIGHT_M:
            groups.append([])
        groups[-1].append(cup)
    found = []
    for group in groups:
        speeds = cups[group[0]]
        if len(group) > 1:
            free = [np.where(_in_wake(cup, directions_deg), np.nan, cups[cup]) for cup in group]
            speeds = first_known([_row_means(free), _row_means([cups[cup] for cup in group])], len(speeds))
        found.append(Level(group[0].height_m, tuple(group), speeds))
    return found


def _in_wake(cup: Sensor, directions_deg: Array) -> np.ndarray | bool:
    return cup.boom_deg is not None and np.abs((directions_deg - cup.boom_deg) % 360 - 180) <= _WAKE_DEG


def _row_means(series: Sequence[Array]) -> Array:
    sums, counts = np.zeros(len(series[0])), np.zeros(len(series[0]), dtype=np.int16)
    for values in series:
        known = ~np.isnan(values)
        np.add(sums, values, out=sums, where=known)
        counts += known
    sums[counts == 0] = np.nan
    return np.divide(sums, counts, out=sums, where=counts > 0)


class Shear(NamedTuple):
    alpha: float
    roughness_m: float | None
    records: int
    means_ms: Array


def brisk_speeds(fitted: Sequence[Level]) -> Array:
    """A row for each record, which is NaN unless every height is above 3 m/s."""
    speeds = np.column_stack([level.speeds_ms for level in fitted])
    speeds[~(speeds > FIT_ABOVE_MS).all(axis=1)] = np.nan
    return speeds


def fit_shear(fitted: Sequence[Level]) -> Shear | None:
    """The power law and the log law through the heights' mean speeds. None without two heights or any brisk record."""
    if fitted[0].height_m < DISTINCT_HEIGHT_RATIO * fitted[-1].height_m:
        return None
    speeds = brisk_speeds(fitted)
    speeds = speeds[~np.isnan(speeds[:, 0])]
    if not len(speeds):
        return None
    heights_m, means = [level.height_m for level in fitted], speeds.mean(axis=0)
    slope = float(shear_exponent(heights_m, np.exp(means)))  # of V itself on ln h
    roughness_m = math.exp(np.mean(np.log(heights_m)) - means.mean() / slope) if slope > 0 else None
    return Shear(float(shear_exponent(heights_m, means)), roughness_m, len(speeds), means)


def shear_by(groups: Times, size: int, fitted: Sequence[Level]) -> Array:
    """The same exponent within each group, such as a sector or an hour; NaN for an empty one."""
    means = np.column_stack([group_means(groups, column, size)[0] for column in brisk_speeds(fitted).T])
    return np.asarray(shear_exponent([level.height_m for level in fitted], means))
