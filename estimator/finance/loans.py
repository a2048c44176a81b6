"""A loan's interest and repayments, period by period."""

from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from estimator.arrays import Array

LoanKind = Literal["annuity", "equal-instalments"]


class Schedule(NamedTuple):
    """For periods 1 to the last, each paid at its end."""

    interest: Array
    repayment: Array
    closing_balance: Array


def annuity_factor(rate: float, periods: int) -> float:
    """The equal payment that pays off 1 with its interest."""
    return float(rate / -np.expm1(-periods * np.log1p(rate))) if abs(rate) > 1e-12 else 1 / periods


def loan_schedule(principal: float, rates: ArrayLike, periods: int, kind: LoanKind, grace_periods: int = 0) -> Schedule:
    """`rates` is a fraction, or one for each period. The grace periods, with interest alone, lie within the term."""
    rows, balance = [], principal
    for period, rate in enumerate(np.broadcast_to(np.asarray(rates, dtype=float), periods).tolist()):
        left, interest = periods - period, balance * rate
        repayment = balance * annuity_factor(rate, left) - interest if kind == "annuity" else balance / left
        repayment = 0.0 if period < grace_periods else balance if left == 1 else repayment
        balance -= repayment
        rows.append((interest, repayment, balance))
    return Schedule(*np.array(rows).T)
