"""A turbine's efficiency at part load, by the RETScreen formulas, and where each type fits."""

import math
from typing import Literal, NamedTuple

import numpy as np

from estimator.arrays import Array

TurbineType = Literal["kaplan", "semi-kaplan", "propeller", "francis", "pelton", "turgo", "cross-flow"]


class Traits(NamedTuple):
    """The usual range of head, and the least flow as a share of the design flow."""

    lowest_m: float
    highest_m: float
    least_flow_pct: float


TRAITS: dict[TurbineType, Traits] = {
    "kaplan": Traits(1, 40, 15),
    "semi-kaplan": Traits(1, 40, 30),
    "propeller": Traits(1, 40, 65),
    "francis": Traits(10, 350, 40),
    "pelton": Traits(50, 1300, 10),
    "turgo": Traits(50, 250, 20),
    "cross-flow": Traits(1, 200, 10),
}

FALLBACK_EFFICIENCY = 0.75
_MAKER = 4.5  # RETScreen's rating of a maker's design, from 2.8 to 6.1
_FRANCIS_LEAST_M = 10.0  # the part-load exponent falls to zero at 8.8 m
_BELIEVABLE_PEAK = (0.5, 0.95)


def types_that_fit(head_m: float) -> list[TurbineType]:
    return [name for name, traits in TRAITS.items() if traits.lowest_m <= head_m <= traits.highest_m]


def _reaction_peak(turbine: TurbineType, head_m: float, design_m3s: float) -> tuple[float, float]:
    """The peak efficiency and the specific speed."""
    base, speed_factor, best_speed, width, gain = (
        (0.919, 600, 56, 256, 0.081) if turbine == "francis" else (0.905, 800, 170, 700, 0.095)
    )
    diameter_m = 0.46 * design_m3s**0.473
    diameter_m *= 0.41 / 0.46 if diameter_m >= 1.8 else 1
    speed = speed_factor / math.sqrt(head_m)
    penalty = ((speed - best_speed) / width) ** 2
    return base - penalty + (gain + penalty) * (1 - 0.789 * diameter_m**-0.2) - 0.0305 + 0.005 * _MAKER, speed


def published_efficiency(turbine: TurbineType, head_m: float, design_m3s: float, shares: Array, jets: int = 3) -> Array:
    """At shares of the design flow, from 0 to 1. Results below zero count as zero. Semi-Kaplan takes Kaplan's."""
    if turbine == "cross-flow":
        values = 0.79 - 0.15 * (1 - shares) - 1.37 * (1 - shares) ** 14
    elif turbine in ("pelton", "turgo"):
        diameter_m = 49.4 * jets**0.02 / (31 * math.sqrt(design_m3s / jets))
        off_best = np.abs(1 - shares / (0.662 + 0.001 * jets))
        values = 0.864 * diameter_m**0.04 * (1 - (1.31 + 0.025 * jets) * off_best ** (5.6 + 0.4 * jets))
        values = values - 0.03 * (turbine == "turgo")
    else:
        peak, speed = _reaction_peak(turbine, head_m, design_m3s)
        if turbine == "francis":
            best = 0.65 * speed**0.05
            below = 1.25 * np.maximum(1 - shares / best, 1e-9) ** max(3.94 - 0.0195 * speed, 0)
            losses = np.where(shares < best, below, 0.0072 * speed**0.4 * ((shares - best) / (1 - best)) ** 2)
        else:
            losses = 1.25 * (1 - shares) ** 1.13 if turbine == "propeller" else 3.5 * (1 - shares / 0.75) ** 6
        values = max(peak, 0) * (1 - losses)
    return np.maximum(values, 0.0)


def is_meaningful(turbine: TurbineType, head_m: float, design_m3s: float, jets: int = 3) -> bool:
    """The formulas fail for a low-head Francis, a tiny Pelton and a Kaplan at about a metre."""
    peak = published_efficiency(turbine, head_m, design_m3s, np.linspace(0.5, 1, 26), jets).max()
    return bool(_BELIEVABLE_PEAK[0] <= peak <= _BELIEVABLE_PEAK[1]) and (
        turbine != "francis" or head_m >= _FRANCIS_LEAST_M
    )
