"""From the stations' means to the wind, air and power at the hub."""

from collections.abc import Mapping, Sequence
from typing import Literal, NamedTuple

from edge.config.model import Site
from edge.journal.entries import Setup
from edge.record import Estimate, StationRecord
from estimator.wind.air import density_at_height_kgm3
from estimator.wind.power import power_density_wm2, turbine_power_kw
from estimator.wind.quantities import Quantity
from estimator.wind.shear import (
    DISTINCT_HEIGHT_RATIO,
    FIT_ABOVE_MS,
    ROUGHNESS_CLASS_ALPHA,
    height_coefficient,
    shear_exponent,
)
from estimator.wind.turbines import Plant

RECENT_FITS = 144
FITS_NEEDED = 3
_CREDIBLE_ALPHA = (-0.3, 0.7)  # a fit beyond these says more about a sensor than about the wind at the hub


class _Measured(NamedTuple):
    station: str
    height_m: float
    value: float


def estimate(
    stations: Mapping[str, StationRecord],
    setups: Mapping[str, Setup],
    site: Site,
    plant: Plant,
    recent_alphas: Sequence[float],
    span_s: float,
) -> Estimate:
    """The estimate from sound values alone. `recent_alphas` are the site's last measured exponents."""

    def sound(quantity: Quantity) -> list[_Measured]:
        """Highest first."""
        values = ((name, station.sound(quantity)) for name, station in stations.items())
        found = [_Measured(name, setups[name].height_m, value) for name, value in values if value is not None]
        return sorted(found, key=lambda each: -each.height_m)

    thermometer = next(((each.value, each.height_m) for each in sound("temperature")), None)
    barometer = next(((each.value, _barometer_m(setups[each.station])) for each in sound("pressure")), None)
    humidity_pct = next((min(each.value, 100.0) for each in sound("humidity") if thermometer), 0.0)
    density = float(
        density_at_height_kgm3(plant.hub_height_m, site.elevation_m or 0.0, thermometer, barometer, humidity_pct)
    )
    result = Estimate(
        hub_height_m=plant.hub_height_m,
        air_density_kgm3=round(density, 4),
        air_density_source="measured" if thermometer and barometer else "standard",
    )
    winds = sound("wind_speed")
    if not winds:
        return result
    reference = winds[0]
    alpha, result.shear_source = _shear(winds, recent_alphas, site)
    kh = float(height_coefficient(plant.hub_height_m, reference.height_m, alpha))
    hub_speed_ms = kh * reference.value
    wind_wm2 = float(power_density_wm2(hub_speed_ms, density))
    power_kw = plant.count * plant.net_share * float(turbine_power_kw(plant.turbine, hub_speed_ms, density))
    result.shear_alpha = round(alpha, 4)
    result.reference_height_m = reference.height_m
    result.kh = round(kh, 4)
    result.kh_measured = {
        name: round(reference.value / speed_ms, 4) if (speed_ms := station.sound("wind_speed")) else None
        for name, station in stations.items()
        if name != reference.station and station.wind_speed_ms is not None
    }
    result.hub_speed_ms = round(hub_speed_ms, 4)
    result.power_density_wm2 = round(wind_wm2, 3)
    result.electrical_power_density_wm2 = round(plant.efficiency * wind_wm2, 3)
    result.power_kw = round(power_kw, 4)
    result.energy_kwh = round(power_kw * span_s / 3600, 6)
    return result


def _barometer_m(setup: Setup) -> float:
    return setup.height_m if setup.pressure_height_m is None else setup.pressure_height_m


def _shear(
    winds: list[_Measured], recent_alphas: Sequence[float], site: Site
) -> tuple[float, Literal["measured", "recent", "roughness_class"]]:
    brisk = [each for each in winds if each.value > FIT_ABOVE_MS]
    if winds[0] in brisk and brisk[0].height_m >= DISTINCT_HEIGHT_RATIO * brisk[-1].height_m:
        alpha = float(shear_exponent([each.height_m for each in brisk], [each.value for each in brisk]))
        if _CREDIBLE_ALPHA[0] <= alpha <= _CREDIBLE_ALPHA[1]:
            return alpha, "measured"
    if len(recent_alphas) >= FITS_NEEDED:
        ordered, middle = sorted(recent_alphas), len(recent_alphas) // 2
        return (ordered[middle] + ordered[~middle]) / 2, "recent"
    return ROUGHNESS_CLASS_ALPHA[site.roughness_class], "roughness_class"
