"""The power in the wind, and what a turbine makes of it."""

import numpy as np

from estimator.arrays import Floats
from estimator.wind.turbines import STANDARD_DENSITY_KGM3, Turbine


def power_density_wm2(speed_ms: Floats, density_kgm3: Floats = STANDARD_DENSITY_KGM3) -> Floats:
    """0.5 rho V ** 3. Average this over records; the cube of a mean speed is about half as much."""
    return 0.5 * density_kgm3 * np.power(speed_ms, 3.0)


def turbine_power_kw(turbine: Turbine, speed_ms: Floats, density_kgm3: Floats = STANDARD_DENSITY_KGM3) -> Floats:
    """One turbine's output before losses: Ce times the wind's power, capped at rated, zero outside its range."""
    speed = np.asarray(speed_ms, dtype=float)
    taken_kw = turbine.efficiency * power_density_wm2(speed, density_kgm3) * turbine.swept_area_m2 / 1000
    power = np.where(
        speed >= turbine.rated_speed_ms, turbine.rated_power_kw, np.minimum(taken_kw, turbine.rated_power_kw)
    )
    return np.where((speed < turbine.cut_in_ms) | (speed > turbine.cut_out_ms), 0.0, power)[()]
