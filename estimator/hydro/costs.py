"""Seven published formulas for the cost of a small plant's turbine, generator and controls.

The coefficients are those that Lipinski and Olkowski compare (Technica Agraria 15(3-4), 2016), in US dollars of each
formula's year. P is in kW, H in m and Q in m3/s.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple


class Machine(NamedTuple):
    """One turbine with its generator."""

    power_kw: float
    head_m: float
    flow_m3s: float | None = None
    turbine: str | None = None


Formula = Callable[[Machine], float | None]
"""None if the machine lacks what the formula needs."""


@dataclass(frozen=True)
class CostModel:
    """`corrected` is set where the paper's print has a slip, which `slip` describes."""

    name: str
    year: int
    published: Formula
    corrected: Formula | None = None
    slip: str | None = None
    power_range_kw: tuple[float, float] = (0, math.inf)
    head_range_m: tuple[float, float] = (0, math.inf)
    needs: str = ""


def _power_law(*terms: tuple[float, float, float]) -> Formula:
    return lambda machine: sum(factor * machine.power_kw**of_p * machine.head_m**of_h for factor, of_p, of_h in terms)


_OGAYAR = {
    "kaplan": _power_law((46198.04, 0.41662, -0.113901)),
    "semi-kaplan": _power_law((27102.22, 0.41662, -0.113901)),
    "francis": _power_law((35720, 0.439865, -0.127243)),
    "pelton": _power_law((24593, 0.6355275, -0.281735)),
}
# Factor and exponent for H, Q and P, then the constant.
_KAPLAN = (154643.16, 0.02156, 0.0707, 1.45636, 172302.38, 0.11053, -335262.48)
_CAVAZZINI = {
    "kaplan": _KAPLAN,
    "semi-kaplan": _KAPLAN,
    "francis": (211.31, 1.27963, 1600187.72, 0.03064, 10.68, 1.28487, -1799944.12),
    "pelton": (1508132.21, 0.014, 9423.73, 0.515, 3754.13, 0.416, -1641868.30),
}


def _ogayar(machine: Machine) -> float | None:
    return _OGAYAR[machine.turbine](machine) if machine.turbine in _OGAYAR else None


def _cavazzini(per_m3s: float) -> Formula:
    def cost(machine: Machine) -> float | None:
        if machine.turbine not in _CAVAZZINI or machine.flow_m3s is None:
            return None
        a, b, c, d, e, f, constant = _CAVAZZINI[machine.turbine]
        return float(a * machine.head_m**b + c * (per_m3s * machine.flow_m3s) ** d + e * machine.power_kw**f + constant)

    return cost


_SINGAL = ((950, 0.8087, -0.2127), (1180, 0.8145, -0.2083), (613, 0.8108, -0.2118), (281, 0.8197, -0.2075))
_TYPES = "a Kaplan, semi-Kaplan, Francis or Pelton turbine"

COST_MODELS = {
    "gordon-penman": CostModel("Gordon & Penman", 1979, _power_law((9000, 0.7, -0.35)), power_range_kw=(0, 5000)),
    "gulliver-dotan": CostModel("Gulliver & Dotan", 1984, _power_law((9600, 0.82, -0.35))),
    "kaldellis": CostModel("Kaldellis", 2007, _power_law((4125, 0.878, -0.107))),
    "singal-saini": CostModel(
        "Singal & Saini", 2008, _power_law(*_SINGAL), power_range_kw=(1000, 10_000), head_range_m=(3, 20)
    ),
    "aggidis": CostModel(
        "Aggidis et al.",
        2010,
        _power_law((18552, 0.56, -0.36)),
        _power_law((18552, 0.56, -0.112)),
        "the paper prints the head's exponent as -0.36; the original's is -0.112",
        power_range_kw=(25, 990),
    ),
    "ogayar-vidal": CostModel("Ogayar & Vidal", 2009, _ogayar, power_range_kw=(0, 2000), needs=_TYPES),
    "cavazzini": CostModel(
        "Cavazzini et al.",
        2016,
        _cavazzini(1),
        _cavazzini(1000),
        "the paper enters the flow in m3/s; the formula takes litres a second",
        needs=f"the flow and {_TYPES}",
    ),
}
