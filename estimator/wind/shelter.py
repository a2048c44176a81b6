"""Notices a low anemometer that stands in the lee of trees or buildings."""

from collections.abc import Sequence

import numpy as np

from estimator.arrays import Array, Mask
from estimator.wind.shear import DISTINCT_HEIGHT_RATIO, shear_exponent

# The roughest terrain class has an exponent of 0.35, and a still night can double that. So one pair of heights
# alone must be steeper than a pair which also breaks away from the profile above it.
_STEEP_ALONE = 0.9
_STEEP = 0.6
_BREAK_FROM_PROFILE = 0.45
_LEAST_DEFICIT_MS = 1.0  # smaller differences come from cups that stall in light air
_FLOOR_MS = 0.01


def sheltered(heights_m: Sequence[float], speeds_ms: Array) -> Mask:
    """Which speeds lie far below what the heights above them imply. Rows are records; NaN is missing."""
    speeds = np.maximum(speeds_ms, _FLOOR_MS)
    found = np.zeros(speeds.shape, dtype=bool)
    downward = sorted(range(len(heights_m)), key=lambda index: -heights_m[index])
    alpha_above = np.full(speeds.shape, np.nan)  # from each sensor to the nearest sound one above it
    for low in downward:
        judged = np.zeros(len(speeds), dtype=bool)
        for high in reversed(downward):
            if heights_m[high] < heights_m[low] * DISTINCT_HEIGHT_RATIO:
                continue
            rows = ~judged & ~found[:, high] & ~np.isnan(speeds[:, high])
            pair = speeds[rows][:, [low, high]]
            alpha = np.asarray(shear_exponent([heights_m[low], heights_m[high]], pair))
            breaks = (alpha > _STEEP) & (alpha > alpha_above[rows, high] + _BREAK_FROM_PROFILE)
            deficit = pair[:, 1] - pair[:, 0] >= _LEAST_DEFICIT_MS
            found[rows, low] = deficit & (breaks | (alpha > _STEEP_ALONE))
            alpha_above[rows, low] = alpha
            judged |= rows
    # Obstacles shelter from the ground up. A slow cup above a sound one is in the mast's own wake, or faulty.
    sound = ~found & ~np.isnan(speeds)
    for index, height_m in enumerate(heights_m):
        found[:, index] &= ~sound[:, np.asarray(heights_m) * DISTINCT_HEIGHT_RATIO <= height_m].any(axis=1)
    return found
