"""How much each input of a project matters."""

import contextlib
from collections.abc import Iterator
from typing import Any

import msgspec
from msgspec import Struct, structs

from estimator.documents import Document, plain
from estimator.finance.accounts import run_accounts
from estimator.finance.appraisal import equity_rate_pct, heading, plan_warnings, project_npv
from estimator.finance.plan import Plan, make_plan
from estimator.finance.project import Project
from estimator.finance.returns import npv
from estimator.finance.supply import Data, supply_of

Path = tuple[str | int, ...]
_NOT_INPUTS = ("risk", "from_year", "to_year", "year", "price_year", "carry_years", "units_per_mwh", "jets")
_LISTS = ("history", "by_year", "flow_m3s")
_OF_THE_SUPPLY = ("energy", "turbine", "hydro", "unit")
_MEASURES = ("npv", "equity_npv", "year_1_result", "cumulative_result")


def _inputs(value: Any, path: Path = ()) -> Iterator[tuple[Path, Any]]:
    """Every number, with its place. A list of prices or flows is one input."""
    if isinstance(value, Struct | dict):
        for key, each in (structs.asdict(value) if isinstance(value, Struct) else value).items():
            if key not in _NOT_INPUTS or isinstance(value, dict):
                yield from _inputs(each, (*path, key))
    elif isinstance(value, tuple) and path == ("unit",):
        for place, each in enumerate(value):
            yield from _inputs(each, (*path, place))
    elif value and (path[-1] in _LISTS or (isinstance(value, int | float) and not isinstance(value, bool))):
        yield path, value


def _moved(project: Project, path: Path, value: Any, direction: int, step_pct: float) -> Project:
    """Checked as a file would be, so that an input at its limit raises ValueError."""
    factor = 1 + direction * step_pct / 100
    document = holder = msgspec.json.decode(msgspec.json.encode(project))
    for key in path[:-1]:
        holder = holder[key]
    holder[path[-1]] = (
        [factor * each for each in value]
        if isinstance(value, tuple)
        else value + direction
        if isinstance(value, int)
        else factor * value
    )
    return msgspec.convert(document, Project)


def _measures(plan: Plan) -> dict[str, float]:
    accounts = run_accounts(plan)
    equity = npv(equity_rate_pct(plan.project.project) / 100, accounts.equity_cash[:, 0])
    values = (project_npv(plan, accounts), equity, accounts.result_before_tax[1, 0], accounts.net_result.sum())
    return dict(zip(_MEASURES, map(float, values), strict=True))


def _name(path: Path, project: Project) -> str:
    if path[-1] == "resource_factor":
        return "flow" if project.energy.is_hydro else "wind speed"
    parts = [
        str(part + 1) if isinstance(part, int) else part for part in path if part not in ("amount", "price", "project")
    ]
    return ".".join(parts)


def sensitivity(plan: Plan, data: Data, step_pct: float = 5.0) -> Document:
    """Each input up and down by a share, or a whole number by one. Ranked by the largest change in either NPV."""
    project, base, rows = plan.project, _measures(plan), []
    for path, value in _inputs(project):
        if path[-1] == "resource_factor" and not (project.energy.mast or project.energy.flow_file):
            continue  # the mean, flow or energy is an input itself
        if path[0] == "turbine" and project.energy.annual_mwh:
            continue  # it would move the costs and leave the stated energy
        changes: dict[str, dict[str, float] | None] = {"up": None, "down": None}
        for key, direction in (("up", 1), ("down", -1)):
            with contextlib.suppress(ValueError, msgspec.ValidationError):
                moved = _moved(project, path, value, direction, step_pct)
                measures = _measures(
                    make_plan(moved, supply_of(moved, data) if path[0] in _OF_THE_SUPPLY else plan.supply)
                )
                changes[key] = {name: measures[name] - base[name] for name in _MEASURES}
        swing = max((abs(each[name]) for each in changes.values() if each for name in ("equity_npv", "npv")), default=0)
        if swing > 1e-9 * max(1, abs(base["npv"])):
            step = "1" if isinstance(value, int) else f"{step_pct:g} %"
            rows.append((swing, {"input": _name(path, project), "value": value, "step": step, **changes}))
    ranked = [row for _, row in sorted(rows, key=lambda each: -each[0])]
    return {
        **heading(plan),
        "step_pct": step_pct,
        "base": base,
        "inputs": plain(ranked),
        "warnings": plan_warnings(plan),
    }
