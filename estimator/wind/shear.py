"""How wind speed grows with height: the power law."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from estimator.arrays import Floats

ROUGHNESS_CLASS_ALPHA = (0.150, 0.165, 0.190, 0.220, 0.270, 0.350)
FIT_ABOVE_MS = 3.0  # in lighter wind the cups' friction hides the profile
DISTINCT_HEIGHT_RATIO = 1.1  # between closer sensors, a 1 % calibration error moves the exponent by over 0.1


def height_coefficient(height_m: float, reference_height_m: float, alpha: Floats) -> Floats:
    """Kh = (h / h0) ** alpha: the wind speed at one height over that at another."""
    return np.power(height_m / reference_height_m, alpha)


def shear_exponent(heights_m: Sequence[float], speeds_ms: ArrayLike) -> Floats:
    """The least-squares slope of ln V on ln h. The last axis of `speeds_ms` runs over the heights.

    Raises ValueError without two different heights.
    """
    if len(set(heights_m)) < 2:
        raise ValueError("a shear exponent needs two different heights")
    spread = np.log(heights_m) - np.mean(np.log(heights_m))
    slope: Floats = np.sum(np.log(np.asarray(speeds_ms, dtype=float)) * spread, axis=-1) / np.sum(spread**2)
    return slope
