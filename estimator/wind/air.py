"""Air density, and how temperature and pressure change with height."""

import numpy as np

from estimator.arrays import Floats

ZERO_CELSIUS_K = 273.15
DRY_AIR_J_KGK = 287.05
VAPOUR_J_KGK = 461.5

# The ISO 2533 standard atmosphere.
SEA_LEVEL_C = 15.0
SEA_LEVEL_HPA = 1013.25
LAPSE_K_M = 0.0065
_PRESSURE_EXPONENT = 9.80665 / (LAPSE_K_M * DRY_AIR_J_KGK)


def air_density_kgm3(temperature_c: Floats, pressure_hpa: Floats, humidity_pct: Floats = 0.0) -> Floats:
    """The IEC 61400-12-1 form, from station pressure. With no humidity it is the dry gas law."""
    kelvin = temperature_c + ZERO_CELSIUS_K
    vapour_pa = humidity_pct / 100 * 2.05e-5 * np.exp(0.0631846 * kelvin)
    return (100 * pressure_hpa / DRY_AIR_J_KGK - vapour_pa * (1 / DRY_AIR_J_KGK - 1 / VAPOUR_J_KGK)) / kelvin


def temperature_above_c(temperature_c: Floats, rise_m: float) -> Floats:
    """The temperature `rise_m` higher up, by the standard lapse rate."""
    return temperature_c - LAPSE_K_M * rise_m


def pressure_above_hpa(pressure_hpa: Floats, temperature_c: Floats, rise_m: float) -> Floats:
    """p2 = p1 (T2 / T1) ** 5.2559: the pressure `rise_m` above where both inputs hold."""
    cooling = (temperature_above_c(temperature_c, rise_m) + ZERO_CELSIUS_K) / (temperature_c + ZERO_CELSIUS_K)
    return pressure_hpa * np.power(cooling, _PRESSURE_EXPONENT)


def standard_temperature_c(altitude_m: float) -> float:
    return float(temperature_above_c(SEA_LEVEL_C, altitude_m))


def standard_pressure_hpa(altitude_m: float) -> float:
    return float(pressure_above_hpa(SEA_LEVEL_HPA, SEA_LEVEL_C, altitude_m))


def density_at_height_kgm3(
    height_m: float,
    elevation_m: float,
    thermometer: tuple[Floats, float] | None,
    barometer: tuple[Floats, float] | None,
    humidity_pct: Floats = 0.0,
) -> Floats:
    """Density at a height above the ground, from instruments given as (value, height above the ground).

    The standard atmosphere at the site's elevation stands in for a missing instrument.
    """
    temperature_c, thermometer_m = thermometer or (standard_temperature_c(elevation_m), 0.0)
    pressure_hpa, barometer_m = barometer or (standard_pressure_hpa(elevation_m + height_m), height_m)
    at_barometer_c = temperature_above_c(temperature_c, barometer_m - thermometer_m)
    return air_density_kgm3(
        temperature_above_c(temperature_c, height_m - thermometer_m),
        pressure_above_hpa(pressure_hpa, at_barometer_c, height_m - barometer_m),
        humidity_pct,
    )
