"""The `[turbine]` section, which a logger's config and a project file share."""

import dataclasses
from pathlib import Path
from typing import Annotated

from msgspec import Meta, Struct

from estimator.files.settings import Filled, beside, nearest, read_table, refused_in
from estimator.wind.quantities import HIGHEST_HUB_M
from estimator.wind.turbines import (
    BETZ_LIMIT,
    DEFAULT_LOSSES_PCT,
    TURBINES,
    USUAL_EFFICIENCY,
    Plant,
    PowerCurve,
    Turbine,
)

DEFAULT_MODEL = "vestas-v80"
_PARAMETERS = tuple(field.name for field in dataclasses.fields(Turbine) if field.name != "efficiency")


class PlantKeys(Struct, frozen=True):
    """Parameters override the model's; without a model they describe a whole turbine."""

    model: str | None = None
    curve: Filled | None = None
    hub_height_m: Annotated[float, Meta(gt=0, le=HIGHEST_HUB_M)] = 100.0
    count: Annotated[int, Meta(ge=1, le=10_000)] = 1
    losses_pct: Annotated[float, Meta(ge=0, lt=100)] = DEFAULT_LOSSES_PCT
    rated_power_kw: float | None = None
    cut_in_ms: float | None = None
    rated_speed_ms: float | None = None
    cut_out_ms: float | None = None
    swept_area_m2: float | None = None
    efficiency: Annotated[
        float, Meta(gt=0, le=BETZ_LIMIT, description="Ce, above 0 and up to the Betz limit, 0.593")
    ] = USUAL_EFFICIENCY


def read_plant(table: object, path: Path) -> Plant:
    """`path` is the file that holds the section."""
    where = f"{path}: [turbine]"
    keys = read_table(table, PlantKeys, where)
    curve = None
    if keys.curve:
        from estimator.files.wind.curves import read_curve  # which loads numpy, as no other config does

        curve = read_curve(beside(path, keys.curve))
    with refused_in(where):
        return make_plant(keys, curve)


def make_plant(keys: PlantKeys, curve: PowerCurve | None) -> Plant:
    """`curve` is the contents of the file that the keys name. Raises ValueError."""
    return Plant(*_turbine(keys, curve), keys.hub_height_m, keys.count, keys.losses_pct, keys.efficiency)


def built_in(model: str) -> Turbine:
    if model not in TURBINES:
        raise ValueError(f'model "{model}" is unknown. {nearest(model, TURBINES)}')
    return TURBINES[model]


def _turbine(keys: PlantKeys, curve: PowerCurve | None) -> tuple[str, Turbine | PowerCurve]:
    given = {name: getattr(keys, name) for name in _PARAMETERS if getattr(keys, name) is not None}
    if curve:
        if keys.model or given:
            raise ValueError(f"curve stands in place of {'model' if keys.model else next(iter(given))}. Remove one")
        return curve.name, curve
    if keys.model is None and given:
        if missing := [name for name in _PARAMETERS if name not in given]:
            raise ValueError(
                f"{', '.join(missing)} missing beside {', '.join(given)}. Add that, or a model to take it from"
            )
        return "own turbine", Turbine(**given, efficiency=keys.efficiency)
    model = DEFAULT_MODEL if keys.model is None else keys.model
    return model, dataclasses.replace(built_in(model), **given, efficiency=keys.efficiency)
