"""All cost models side by side, by the names of `mastlog hydro cost --json`."""

from collections.abc import Iterator, Sequence
from statistics import median

from estimator.documents import Document
from estimator.hydro.costs import COST_MODELS, CostModel, Formula, Machine
from estimator.hydro.escalation import LATER_INFLATION_PCT, YEARS, escalation

WATER_KW = 9.81
"""The power of a cubic metre a second that falls one metre."""

EQUIPMENT_SHARE = (0.3, 0.4)  # of a new plant's whole cost
_BELIEVABLE_EFFICIENCY = (0.4, 0.95)
_SMALL_KW = (5, 10_000)


def estimate_cost(
    machines: Sequence[Machine], price_year: int = YEARS[-1], currency: str = "USD", usd_rate: float = 1.0
) -> Document:
    """`usd_rate` is the currency's units for one dollar. The spread and `escalated` are in that currency."""
    models = {key: _model(model, machines, price_year, usd_rate) for key, model in COST_MODELS.items()}
    prices = [each["escalated"] for each in models.values() if each["escalated"] is not None]
    middle = median(prices)
    return {
        "units": [machine._asdict() for machine in machines],
        "price_year": price_year,
        "currency": currency,
        "usd_rate": usd_rate,
        "models": models,
        "spread": {"low": min(prices), "median": middle, "high": max(prices), "models": len(prices)},
        "whole_plant": {
            "low": middle / max(EQUIPMENT_SHARE),
            "middle": middle / (sum(EQUIPMENT_SHARE) / 2),
            "high": middle / min(EQUIPMENT_SHARE),
        },
        "warnings": list(dict.fromkeys(_warnings(machines, price_year))),
    }


def _costs(formula: Formula, machines: Sequence[Machine]) -> list[float]:
    """Empty unless there is one for each machine."""
    costs = [cost for machine in machines if (cost := formula(machine)) is not None]
    return costs if len(costs) == len(machines) else []


def _model(model: CostModel, machines: Sequence[Machine], price_year: int, usd_rate: float) -> Document:
    published, costs = _costs(model.published, machines), _costs(model.corrected or model.published, machines)
    warnings = [] if costs else [f"it needs {model.needs}"]
    if costs and min(costs) <= 0:
        warnings.append("it gives a negative cost for so small a unit, which is no price")
    for machine in machines if costs else ():
        for value, (low, high), unit in (
            (machine.power_kw, model.power_range_kw, "kW"),
            (machine.head_m, model.head_range_m, "m"),
        ):
            if not low <= value <= high:
                warnings.append(f"{value:,.4g} {unit} is outside its range of {low:,} to {high:,} {unit}")
    cost_usd = sum(costs) if costs and min(costs) > 0 else None
    escalated_usd = cost_usd and cost_usd * escalation(model.year, price_year)
    return {
        "name": model.name,
        "year": model.year,
        "published_usd": sum(published) if published else None,
        "cost_usd": cost_usd,
        "escalated_usd": escalated_usd,
        "escalated": escalated_usd and escalated_usd * usd_rate,
        "correction": model.slip,
        "warnings": list(dict.fromkeys(warnings)),
    }


def _warnings(machines: Sequence[Machine], price_year: int) -> Iterator[str]:
    for machine in machines:
        efficiency = machine.flow_m3s and machine.power_kw / (WATER_KW * machine.flow_m3s * machine.head_m)
        if efficiency and not _BELIEVABLE_EFFICIENCY[0] <= efficiency <= _BELIEVABLE_EFFICIENCY[1]:
            verdict = "impossible" if efficiency > 1 else "unlikely"
            yield (
                f"{machine.power_kw:.4g} kW from {machine.flow_m3s:g} m3/s and {machine.head_m:g} m is an efficiency "
                f"of {100 * efficiency:.0f} %, which is {verdict}. Check the three."
            )
        if not _SMALL_KW[0] <= machine.power_kw <= _SMALL_KW[1]:
            yield f"{machine.power_kw:,.5g} kW is no small hydropower, for which the models were made."
    if price_year > YEARS[-1]:
        yield f"The price index ends in {YEARS[-1]}; {LATER_INFLATION_PCT} % a year is assumed after that."
