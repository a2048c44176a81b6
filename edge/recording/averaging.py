"""Turns one station's samples into its part of a record."""

from collections.abc import Sequence
from statistics import median

import numpy as np

from edge.journal.entries import Sample, Setup
from edge.record import FIELDS, StationRecord
from estimator.arrays import Array
from estimator.wind.statistics import coverage, direction_statistics, gust_ms

_DECIMALS = 5
_LOW_COVERAGE = 0.5
_SLOWEST_DEVIATION_S = 10.0  # slower updates leave too few independent values for a standard deviation


def average(samples: Sequence[Sample], setup: Setup, span_s: float) -> StationRecord:
    """The statistics of samples, in rising order of time, from an interval of `span_s`."""
    record = StationRecord(height_m=setup.height_m)
    coverages = {}
    for quantity, field in FIELDS.items():
        having = [sample for sample in samples if getattr(sample, field) is not None]
        if not having:
            continue
        values = np.array([getattr(sample, field) for sample in having])
        times_s = np.array([sample.boot_ms for sample in having]) / 1000
        period_s = median(sample.period_s for sample in having)
        coverages[quantity] = coverage(times_s, period_s, span_s)
        renewal_s = max(period_s, median(sample.update_s or 0.0 for sample in having))
        if quantity == "wind_speed":
            _add_speed(record, times_s, values, renewal_s)
        elif quantity == "wind_direction":
            _add_direction(record, values, setup, renewal_s)
        else:
            setattr(record, field, _rounded(np.mean(values)))
    if "wind_speed" in coverages and "wind_direction" in coverages:
        # Sensors leave the direction out in a calm, which is no loss of data.
        coverages["wind_direction"] = max(coverages["wind_direction"], coverages["wind_speed"])
    record.coverage = round(coverages.get("wind_speed", max(coverages.values(), default=0.0)), 3)
    record.flags = [
        f"{quantity}:low_coverage"
        for quantity, share in (coverages or {"wind_speed": 0.0}).items()
        if round(share, 3) < _LOW_COVERAGE
    ]
    return record


def _add_speed(record: StationRecord, times_s: Array, speeds_ms: Array, renewal_s: float) -> None:
    record.samples = len(speeds_ms)
    record.wind_speed_ms = _rounded(np.mean(speeds_ms))
    record.wind_speed_min_ms = _rounded(np.min(speeds_ms))
    record.wind_speed_max_ms = _rounded(np.max(speeds_ms))
    record.gust_ms = _rounded(gust_ms(times_s, speeds_ms, renewal_s))
    if len(speeds_ms) > 1 and renewal_s <= _SLOWEST_DEVIATION_S:
        record.wind_speed_sd_ms = _rounded(np.std(speeds_ms, ddof=1))


def _add_direction(record: StationRecord, directions_deg: Array, setup: Setup, renewal_s: float) -> None:
    calm_ms = round(max(0.0, setup.speed_offset_ms), _DECIMALS)  # a resting cup reads its offset
    if record.wind_speed_max_ms is not None and record.wind_speed_max_ms <= calm_ms:
        return
    direction = direction_statistics(directions_deg)
    if direction.mean_deg is not None:
        record.wind_direction_deg = round(direction.mean_deg, _DECIMALS) % 360
    record.wind_direction_steadiness = _rounded(direction.steadiness)
    if len(directions_deg) > 1 and renewal_s <= _SLOWEST_DEVIATION_S:
        record.wind_direction_sd_deg = _rounded(direction.sd_deg)


def _rounded(value: float | np.floating | None) -> float | None:
    return None if value is None else round(float(value), _DECIMALS)
