"""A project's items as amounts for each year, before anything is left to chance."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from estimator.arrays import Array
from estimator.finance.project import Outlay, PricePath, Project, Yearly
from estimator.finance.supply import Supply
from estimator.hydro.cost_estimate import estimate_cost
from estimator.hydro.scheme import machines


@dataclass(frozen=True)
class Costs:
    """What a section's items come to in each year: a fixed part, one for each MWh, and a share of revenue."""

    fixed: Array
    per_mwh: Array
    of_revenue: Array

    def at(self, energy_mwh: Array, revenue: Array) -> Array:
        """Years run along the first axis and runs along the second."""
        total = self.fixed[:, None]
        for rates, basis in ((self.per_mwh, energy_mwh), (self.of_revenue, revenue)):
            total = total + rates[:, None] * basis if rates.any() else total
        return total


@dataclass(frozen=True)
class Plan:
    """Each array has a value for year 0, which is the day of commissioning, and for each year's end."""

    project: Project
    supply: Supply
    outlays: dict[str, float]
    investment: Array
    ageing: Array
    energy_mwh: Array
    prices: dict[str, Array]
    operation: Costs
    other_costs: Costs
    other_income: Costs
    charges: Costs


def price_path(path: PricePath, years: int) -> Array:
    """For years 0 to the last. A line through a history goes on from its last year, and never below zero."""
    year = np.arange(years + 1)
    if path.history:
        slope, last = np.polyfit(np.arange(1 - len(path.history), 1), path.history, 1)
        prices = np.maximum(last + slope * year, 0)
    elif path.by_year:
        prices = np.array(path.by_year)[np.clip(year - 1, 0, len(path.by_year) - 1)]
    else:
        prices = (path.price or 0) * (1 + path.growth_pct / 100) ** (year - 1.0) + path.trend * (year - 1)
        prices = np.maximum(prices, 0) if path.trend else prices
    result: Array = prices * path.units_per_mwh * ((year >= path.from_year) & (year <= path.to_year))
    return result


def make_plan(project: Project, supply: Supply) -> Plan:
    """Raises ValueError for an item that cannot be worked out."""
    year, inflation = np.arange(project.project.years + 1), 1 + project.project.inflation_pct / 100
    outlays = {
        name: _outlay(item, project, supply) * inflation ** max(0, item.year - 1)
        for name, item in project.investment.items()
    }
    investment = np.bincount([item.year for item in project.investment.values()], list(outlays.values()), len(year))
    if project.financing.subsidy > investment[0]:
        raise ValueError("[financing]: the subsidy is more than the investment. Check both")
    ageing = (1 - project.energy.degradation_pct / 100) ** (year - 1.0) * (year > 0)
    sections = (project.operation, project.other_costs, project.other_income, project.charges)
    return Plan(
        project,
        supply,
        outlays,
        investment.astype(float),
        ageing,
        supply.mwh_at(1) * ageing,
        {name: price_path(path, len(year) - 1) for name, path in project.revenue.items()},
        *(_costs(items, project, supply, float(investment[0])) for items in sections),
    )


def _times(item: Outlay | Yearly, project: Project, supply: Supply) -> float:
    """What an item's amount is multiplied by, for its currency and for what it is given per."""
    if item.per == "kw" and supply.rated_kw is None:
        raise ValueError('per = "kw" needs the plant\'s power. Add [turbine] or [[unit]]')
    count = {"turbine": supply.turbines, "kw": supply.rated_kw or 0}.get(item.per, 1)
    return count * ((project.project.exchange_rate or 1) if item.foreign else 1)


def _outlay(item: Outlay, project: Project, supply: Supply) -> float:
    if item.amount is not None:
        return item.amount * _times(item, project, supply)
    general = project.project
    cost = estimate_cost(machines(project.hydro, project.unit), general.price_year, usd_rate=general.usd_rate or 1)
    return float(cost["spread"]["median"] if item.estimate == "equipment" else cost["whole_plant"]["middle"])


def _costs(items: Mapping[str, Yearly], project: Project, supply: Supply, investment: float) -> Costs:
    year = np.arange(project.project.years + 1)
    fixed, per_mwh, of_revenue = np.zeros((3, len(year)))
    for item in items.values():
        # A share of revenue already follows prices.
        usual_pct = 0.0 if item.per == "revenue_pct" else project.project.inflation_pct
        growth = (1 + (usual_pct if item.growth_pct is None else item.growth_pct) / 100) ** (year - 1.0)
        amounts = (
            item.amount * _times(item, project, supply) * growth * ((year >= item.from_year) & (year <= item.to_year))
        )
        if item.per == "mwh":
            per_mwh += amounts
        elif item.per == "revenue_pct":
            of_revenue += amounts / 100
        else:
            fixed += amounts * (investment / 100 if item.per == "investment_pct" else 1)
    return Costs(fixed, per_mwh, of_revenue)
