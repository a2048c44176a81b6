"""Turbines described by a few catalogue figures: a screening model, cruder than a maker's curve."""

import math
from dataclasses import dataclass
from types import MappingProxyType

BETZ_LIMIT = 16 / 27
STANDARD_DENSITY_KGM3 = 1.225


@dataclass(frozen=True)
class Turbine:
    """`efficiency` is Ce, the share of the wind's power that becomes electricity below rated speed.

    Raises ValueError for a machine that cannot exist.
    """

    rated_power_kw: float
    cut_in_ms: float
    rated_speed_ms: float
    cut_out_ms: float
    swept_area_m2: float
    efficiency: float = 0.44

    def __post_init__(self) -> None:
        for name in ("rated_power_kw", "swept_area_m2"):
            if not 0 < getattr(self, name) < math.inf:
                raise ValueError(f"{name} must be above 0")
        if not 0 <= self.cut_in_ms < self.rated_speed_ms <= self.cut_out_ms < math.inf:
            raise ValueError(
                f"cut_in_ms ({self.cut_in_ms:g}), rated_speed_ms ({self.rated_speed_ms:g}) and "
                f"cut_out_ms ({self.cut_out_ms:g}) must rise in that order"
            )
        if not 0 < self.efficiency <= BETZ_LIMIT:
            raise ValueError("efficiency must be above 0 and at most the Betz limit, 0.593; 0.44 is usual")
        most_kw = BETZ_LIMIT * 0.5 * STANDARD_DENSITY_KGM3 * self.rated_speed_ms**3 * self.swept_area_m2 / 1000
        if self.rated_power_kw > most_kw:
            raise ValueError(
                f"rated_power_kw is {self.rated_power_kw:g}, but no rotor of {self.swept_area_m2:.0f} m2 takes "
                f"more than {most_kw:.4g} kW from {self.rated_speed_ms:g} m/s. Check the units"
            )


TURBINES = MappingProxyType(
    {
        "vestas-v80": Turbine(2000, 4, 15, 25, 5027),
        "vestas-v90": Turbine(2000, 2.5, 13, 21, 6362),
        "ge-2.5": Turbine(2500, 3.5, 12.5, 25, 7854),
        "enercon-e82": Turbine(2000, 3, 12, 28, 5281),
        "gamesa-g87": Turbine(2000, 4, 14, 25, 5945),
        "suzlon-s88": Turbine(2100, 4, 14, 25, 6082),
        "mitsubishi-mwt92": Turbine(2400, 3, 12.5, 25, 6648),
        "goldwind-gw77": Turbine(1500, 4, 15, 25, 4657),
        "siemens-swt93": Turbine(2300, 4, 13, 25, 6800),
    }
)
"""The built-in turbines, by id."""
