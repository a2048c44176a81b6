"""A project's indicators and yearly table, by the names of `mastlog finance appraise --json`."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from estimator.arrays import Array
from estimator.documents import Document, plain
from estimator.finance.accounts import Accounts, run_accounts
from estimator.finance.plan import Plan
from estimator.finance.project import General
from estimator.finance.returns import npv, percentage_warnings, returns
from estimator.hydro.cost_estimate import estimate_cost
from estimator.hydro.scheme import machines
from estimator.wind.calendar import YEAR_H

GRID_ITEM = "grid_connection"
_LENDERS_COVER = 1.2
_LARGEST_USUAL_FACTOR = 5
_BEST_CAPACITY_FACTOR = 0.55


def equity_rate_pct(general: General) -> float:
    return general.discount_rate_pct if general.equity_rate_pct is None else general.equity_rate_pct


def project_npv(plan: Plan, accounts: Accounts | None = None) -> float:
    return float(npv(plan.project.project.discount_rate_pct / 100, (accounts or run_accounts(plan)).project_cash[:, 0]))


def heading(plan: Plan) -> Document:
    general, supply = plan.project.project, plan.supply
    energy = {"annual_mwh": plan.energy_mwh[1], "source": supply.source, "rated_kw": supply.rated_kw}
    return {"name": general.name, "currency": general.currency, "life_years": general.years, "energy": plain(energy)}


def appraise(plan: Plan) -> Document:
    general, accounts = plan.project.project, run_accounts(plan)
    table = {name: values[:, 0] for name, values in vars(accounts).items()}
    project = returns(table["project_cash"], general.discount_rate_pct, "The project's")
    equity = returns(table["equity_cash"], equity_rate_pct(general), "The equity's")
    cover = _debt_cover(plan, table)
    columns = {
        "year": np.arange(general.years + 1),
        **table,
        **{f"revenue_{name}": plan.energy_mwh * prices for name, prices in plan.prices.items()},
        **{f"cumulative_{name}": np.cumsum(table[name]) for name in ("net_result", "project_cash", "equity_cash")},
        "debt_cover": cover,
    }
    covered = cover[~np.isnan(cover)]
    least_cover = float(covered.min()) if len(covered) else None
    warnings = [*plan_warnings(plan), *project.pop("warnings"), *equity.pop("warnings")]
    if least_cover is not None and least_cover < _LENDERS_COVER:
        warnings.append(
            f"The debt cover falls to {least_cover:.2f}, where lenders usually ask for {_LENDERS_COVER} or more."
        )
    document = {
        **heading(plan),
        "investment": {
            "items": plan.outlays,
            "total": plan.investment.sum(),
            "subsidy": plan.project.financing.subsidy,
            "loan": table["loan_balance"][0],
        },
        "project": {**project, "first_positive_year": _first_positive(table["project_cash"])},
        "equity": {**equity, "first_positive_year": _first_positive(table["equity_cash"])},
        "lcoe": _lcoe(general, table),
        "debt_cover": {"least": least_cover, "mean": covered.mean() if len(covered) else None},
        "break_even": _break_even(plan),
        "years": [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)],
        "warnings": warnings,
    }
    result: Document = plain(document)
    return result


def _first_positive(cash: Array) -> int | None:
    return next(iter(np.flatnonzero(np.cumsum(cash) > 0).tolist()), None)


def _debt_cover(plan: Plan, table: dict[str, Array]) -> Array:
    """Earnings before interest, tax and depreciation, over the investment loan's interest and repayment."""
    earnings = table["revenue"] - table["operating_cost"] - table["other_cost"] + table["other_income"]
    interest = np.append(0, table["loan_balance"][:-1]) * (plan.project.financing.loan_rate_pct or 0) / 100
    service = interest + table["repayment"]
    return earnings / np.where(service > 0, service, np.nan)


def _lcoe(general: General, table: dict[str, Array]) -> Document:
    """Before tax and loans at the project's rate; and as SAM has it, with both, at the equity's."""
    rate, equity_rate = general.discount_rate_pct / 100, equity_rate_pct(general) / 100
    real_rate = (1 + equity_rate) / (1 + general.inflation_pct / 100) - 1
    costs = table["investment"] + table["operating_cost"] + table["other_cost"] + table["charges"]
    all_in = npv(equity_rate, table["revenue"] - table["equity_cash"])
    energy = table["energy_mwh"] if table["energy_mwh"].any() else np.full(len(costs), np.nan)
    return {
        "per_mwh": npv(rate, costs) / npv(rate, energy),
        "after_tax_per_mwh": all_in / npv(equity_rate, energy),
        "after_tax_real_per_mwh": all_in / npv(real_rate, energy),
    }


def _zero_of(function: Callable[[float], float], low: float, high: float) -> float | None:
    """Where a steady function changes sign between two bounds."""
    at_low = function(low)
    if at_low * function(high) > 0:
        return None
    for _ in range(60):
        middle = (low + high) / 2
        low, high = (middle, high) if function(middle) * at_low > 0 else (low, middle)
    return (low + high) / 2


def _break_even(plan: Plan) -> Document:
    """Where the project's NPV is zero, all else being equal. None where no price or cost from zero up gives that."""
    name, prices = next(iter(plan.prices.items()))
    first_price = next(iter(prices[prices != 0]), 0.0)
    shape = prices / first_price if first_price else np.minimum(np.arange(len(prices)), 1)
    grid = plan.outlays.get(GRID_ITEM, 0.0)

    def with_grid(cost: float) -> float:
        return project_npv(replace(plan, investment=np.append(plan.investment[0] - grid + cost, plan.investment[1:])))

    return {
        "revenue_item": name,
        "price_per_mwh": _zero_of(
            lambda price: project_npv(replace(plan, prices=plan.prices | {name: price * shape})), 0, 1e9
        ),
        "grid_connection": _zero_of(with_grid, 0, grid + 100 * abs(project_npv(plan)) + 1),
    }


def plan_warnings(plan: Plan) -> list[str]:
    project, general, financing = plan.project, plan.project.project, plan.project.financing
    rates = {
        "discount_rate_pct": general.discount_rate_pct,
        "equity_rate_pct": general.equity_rate_pct,
        "loan_rate_pct": financing.loan_rate_pct,
        "working_capital_rate_pct": financing.working_capital_rate_pct,
        "own_funds_pct": financing.own_funds_pct,
        "the tax's rate_pct": project.tax.rate_pct,
    }
    small = {"inflation_pct": general.inflation_pct} | {
        f"growth_pct of {name}": each.growth_pct for name, each in project.revenue.items()
    }
    return [*plan.supply.warnings, *percentage_warnings(rates), *percentage_warnings(dict(small), 0.1), *_doubts(plan)]


def _doubts(plan: Plan) -> Iterator[str]:
    project = plan.project
    if any(item.estimate for item in project.investment.values()):
        cost = estimate_cost(machines(project.hydro, project.unit))
        spread = cost["spread"]
        yield from cost["warnings"]
        yield (
            f"The investment rests on the cost models' median. They range from {spread['low'] / spread['median']:.2f} "
            f"to {spread['high'] / spread['median']:.2f} times that, and none was checked against invoices."
        )
    if project.financing.own_funds_pct == 100 and project.financing.loan_years:
        yield "own_funds_pct is 100, so no loan is taken."
    if not project.operation:
        yield "There are no operating costs. Add them under [operation]."
    if 0 < max(prices.max() for prices in plan.prices.values()) < 2:
        yield "The prices are very low. They are for a MWh, not a kWh."
    for name, path in project.revenue.items():
        gone = np.flatnonzero((plan.prices[name][1:] == 0) & (plan.prices[name][:-1] > 0)) + 1
        if (path.trend or path.history) and len(gone) and gone[0] <= path.to_year:
            yield f"The price of {name} falls to zero in year {gone[0]}, and is held there."
    if project.energy.resource_factor > _LARGEST_USUAL_FACTOR:
        yield f"resource_factor multiplies by {project.energy.resource_factor:g}. It is no percentage."
    factor = 1000 * plan.energy_mwh[1] / ((plan.supply.rated_kw or np.inf) * YEAR_H)
    if project.energy.annual_mwh and project.turbine and factor > _BEST_CAPACITY_FACTOR:
        yield f"annual_mwh is {factor:.0%} of full power all year, which is unlikely. It does not follow [turbine]."
    if not plan.energy_mwh.any():
        yield "The plant makes no energy."
