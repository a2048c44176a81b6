"""Measure, correlate, predict: a site's long-term mean from a reference series."""

from typing import NamedTuple

import numpy as np

from estimator.arrays import Array, Times
from estimator.wind.calendar import group_means, mean

FEWEST_DAYS = 30
_DAY_COVERAGE = 0.9


class Speeds(NamedTuple):
    starts_s: Times
    interval_s: int
    speeds_ms: Array


class LongTerm(NamedTuple):
    """Site = slope x reference + offset, over `days` that both cover."""

    slope: float
    offset_ms: float
    r2: float
    mean_speed_ms: float
    days: int
    reference_mean_ms: float
    reference_years: float


def _daily(series: Speeds) -> tuple[Times, Array]:
    days = series.starts_s // 86400
    means, counts = group_means(days - days[0], series.speeds_ms, int(days[-1] - days[0]) + 1)
    whole = np.flatnonzero(counts * series.interval_s >= _DAY_COVERAGE * 86400)
    return whole + days[0], means[whole]


def correlate(site: Speeds, reference: Speeds) -> LongTerm | None:
    """Least squares on daily means. None if they share too few days, or either does not vary."""
    (site_days, site_means), (reference_days, reference_means) = _daily(site), _daily(reference)
    _, ours, theirs = np.intersect1d(site_days, reference_days, assume_unique=True, return_indices=True)
    x, y = reference_means[theirs], site_means[ours]
    if len(x) < FEWEST_DAYS or min(x.std(), y.std()) < 1e-9:
        return None
    slope = float(np.mean((x - x.mean()) * (y - y.mean())) / x.var())
    offset_ms, reference_ms = float(y.mean() - slope * x.mean()), mean(reference.speeds_ms)
    r2 = float(slope**2 * x.var() / y.var())
    return LongTerm(
        slope, offset_ms, r2, slope * reference_ms + offset_ms, len(x), reference_ms, len(reference_days) / 365.25
    )
