"""Arrays to answers. The names in `__all__` are public; all else may change.

They load on first use, so that a command which needs no formula does not wait for numpy.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from estimator.finance.returns import irr_roots, npv
    from estimator.wind.air import air_density_kgm3
    from estimator.wind.power import power_density_wm2, turbine_power_kw
    from estimator.wind.shear import height_coefficient, shear_exponent
    from estimator.wind.turbines import TURBINES, Turbine

__all__ = [
    "TURBINES",
    "Turbine",
    "air_density_kgm3",
    "height_coefficient",
    "irr_roots",
    "npv",
    "power_density_wm2",
    "shear_exponent",
    "turbine_power_kw",
]

_HOMES = {
    "TURBINES": "wind.turbines",
    "Turbine": "wind.turbines",
    "air_density_kgm3": "wind.air",
    "height_coefficient": "wind.shear",
    "irr_roots": "finance.returns",
    "npv": "finance.returns",
    "power_density_wm2": "wind.power",
    "shear_exponent": "wind.shear",
    "turbine_power_kw": "wind.power",
}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'estimator' has no attribute {name!r}")
    return getattr(import_module(f"estimator.{_HOMES[name]}"), name)
