"""From a central energy figure to those exceeded with 75 and 90 % probability."""

import math
from typing import Literal, NamedTuple

YEARLY_VARIATION_PCT = 6.0
"""The standard deviation of a year's mean wind speed."""


class Term(NamedTuple):
    """One standard deviation, in per cent of speed or of energy."""

    name: str
    of: Literal["speed", "energy"]
    pct: float


class Basis(NamedTuple):
    """What a yield rests on. `reference_years` and `r2` are None without a long-term correction."""

    years: float
    months: int
    height_ratio: float
    shear_measured: bool
    makers_curve: bool
    reference_years: float | None = None
    r2: float | None = None


def terms(basis: Basis, horizon_years: int) -> list[Term]:
    """Typical magnitudes, to be replaced by an analyst's own for a bankable study."""
    # A short campaign is as uncertain as a month can be, not without limit.
    campaign_pct = YEARLY_VARIATION_PCT / math.sqrt(max(basis.years, 1 / 52))
    found = [Term("measurement", "speed", 2.0)]
    if basis.reference_years is None or basis.r2 is None:
        found.append(Term("measured period", "speed", campaign_pct))
    else:
        found.append(
            Term("reference period", "speed", max(2.0, YEARLY_VARIATION_PCT / math.sqrt(basis.reference_years)))
        )
        found.append(Term("correlation", "speed", max(1.5, campaign_pct * math.sqrt(max(0.0, 1 - basis.r2)))))
    if basis.months < 12:
        found.append(Term("missing seasons", "speed", 12 - basis.months))
    alpha_error = 0.05 if basis.shear_measured else 0.10
    return [
        *found,
        Term("height", "speed", 100 * alpha_error * abs(math.log(basis.height_ratio))),
        Term("future years", "speed", YEARLY_VARIATION_PCT / math.sqrt(horizon_years)),
        Term("power curve", "energy", 5.0 if basis.makers_curve else 12.0),
        Term("losses", "energy", 2.0),
    ]


def energy_pct(term: Term, sensitivity: float) -> float:
    """`sensitivity` is the per cent of energy gained for one per cent of speed."""
    return term.pct * (abs(sensitivity) if term.of == "speed" else 1.0)


def combined_pct(all_terms: list[Term], sensitivity: float) -> float:
    return math.hypot(*(energy_pct(term, sensitivity) for term in all_terms))


_NORMAL_QUANTILES = {0.5: 0.0, 0.75: 0.6744897501960817, 0.9: 1.2815515655446008}


def exceeded(central: float, uncertainty_pct: float, probability: float) -> float:
    return max(0.0, central * (1 - _NORMAL_QUANTILES[probability] * uncertainty_pct / 100))
