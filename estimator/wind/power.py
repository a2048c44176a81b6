"""The power in the wind, and what a turbine makes of it."""

import numpy as np

from estimator.arrays import Floats
from estimator.wind.turbines import STANDARD_DENSITY_KGM3, PowerCurve, Turbine


def power_density_wm2(speed_ms: Floats, density_kgm3: Floats = STANDARD_DENSITY_KGM3) -> Floats:
    """0.5 rho V ** 3. Average this over records; the cube of a mean speed is about half as much."""
    return 0.5 * density_kgm3 * speed_ms * speed_ms * speed_ms


def turbine_power_kw(
    turbine: Turbine | PowerCurve, speed_ms: Floats, density_kgm3: Floats = STANDARD_DENSITY_KGM3
) -> Floats:
    """One turbine's output before losses; zero outside its range.

    From parameters it is Ce times the wind's power, capped at rated. A curve is read at the speed that has the
    same power in the curve's own air, V (rho / rho0) ** (1/3). The cut-out always follows the true speed.
    """
    speed = np.asarray(speed_ms, dtype=float)
    if isinstance(turbine, PowerCurve):
        equal_ms = speed * np.cbrt(density_kgm3 / turbine.density_kgm3)
        power = np.interp(equal_ms, turbine.speeds_ms, turbine.powers_kw, left=0.0)
        return np.where(speed > turbine.cut_out_ms, 0.0, power)[()]
    taken_kw = turbine.efficiency * power_density_wm2(speed, density_kgm3) * turbine.swept_area_m2 / 1000
    rated_kw = turbine.rated_power_kw
    power = np.where(speed >= turbine.rated_speed_ms, rated_kw, np.minimum(taken_kw, rated_kw))
    return np.where((speed < turbine.cut_in_ms) | (speed > turbine.cut_out_ms), 0.0, power)[()]
