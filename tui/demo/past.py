"""Made-up records as a function of the time, so that a history can be continued at any moment."""

import math
from collections.abc import Mapping

import numpy as np

from edge.store.bulk import Batch, Columns
from estimator import air_density_kgm3, power_density_wm2, turbine_power_kw
from estimator.arrays import Array
from estimator.wind.turbines import Plant
from station.simulators.weather import SHEAR_ALPHA

INTERVAL_S = 600
LOG_ID = "simulated"
_DAY_S, _YEAR_S = 86400, 365.25 * 86400
_WAVES = 24


def _noise(seed: tuple[int, int], times_s: Array, shortest_s: float, longest_s: float) -> Array:
    """Smooth, and of unit variance."""
    draw = np.random.default_rng(seed)
    periods_s = np.geomspace(shortest_s, longest_s, _WAVES) * draw.uniform(0.9, 1.1, _WAVES)
    turns = (times_s[:, None] / periods_s + draw.random(_WAVES)) % 1
    waves: Array = np.sin(2 * np.pi * turns.astype(np.float32)).sum(axis=1, dtype=float)
    return waves / math.sqrt(_WAVES / 2)


def made_up(starts_s: np.ndarray, heights_m: Mapping[str, float], plant: Plant, seed: int) -> Batch:
    """The first station is the highest, and also measures the air and the supply."""
    times_s = starts_s.astype(float)
    winter, noon = np.cos(2 * np.pi * times_s / _YEAR_S), -np.cos(2 * np.pi * times_s / _DAY_S)
    from_east, from_north, fronts = (_noise((seed, each), times_s, 3 * 3600, 12 * _DAY_S) for each in range(3))
    from_east, from_north = 4.3 * from_east - 3.2, 4.3 * from_north - 1.6
    top_m = next(iter(heights_m.values()))
    top_ms = np.hypot(from_east, from_north) * (1 + 0.14 * winter + 0.06 * noon) * (top_m / 40) ** SHEAR_ALPHA
    alpha, turbulence = SHEAR_ALPHA - 0.03 * noon, 0.11 + 0.02 * _noise((seed, 3), times_s, 1300, 9000)
    air = {
        "temperature_c": 9 - 8 * winter + 3 * noon + 2 * fronts,
        "humidity_pct": 72 - 12 * noon + 4 * fronts,
        "pressure_hpa": 996 - 6 * _noise((seed, 4), times_s, 2 * _DAY_S, 20 * _DAY_S),
        "supply_voltage_v": 12.8 + 0.4 * noon + 0.05 * fronts,
    }
    stations: dict[str, Columns] = {}
    for place, (name, height_m) in enumerate(heights_m.items()):
        own = _noise((seed, 5 + place), times_s, 1300, 9000)
        speed_ms = top_ms * (height_m / top_m) ** alpha * (1 + 0.008 * own)
        sd_ms = 0.1 + turbulence * speed_ms
        columns = {
            "wind_speed_ms": speed_ms,
            "wind_speed_sd_ms": sd_ms,
            "wind_speed_max_ms": speed_ms + 2.9 * sd_ms,
            "gust_ms": speed_ms + 2.5 * sd_ms,
            "wind_direction_deg": np.round(np.degrees(np.arctan2(from_east, from_north)) + own, 2) % 360,
            **({} if place else air),
        }
        rounded = {key: np.round(values, 2) for key, values in columns.items()}
        stations[name] = {"height_m": height_m, "samples": INTERVAL_S, "coverage": 1.0, **rounded}
    low_m, reach = min(heights_m.values()), math.log(plant.hub_height_m / top_m)
    kh = 1 + (1 - (low_m / top_m) ** alpha) * reach / math.log(top_m / low_m)  # the log law, as the logger has it
    density = np.asarray(air_density_kgm3(air["temperature_c"], air["pressure_hpa"] - 7, air["humidity_pct"]))
    power_kw = plant.count * plant.net_share * np.asarray(turbine_power_kw(plant.turbine, kh * top_ms, density))
    wind_wm2 = np.asarray(power_density_wm2(kh * top_ms, density))
    estimate: Columns = {
        "shear_alpha": np.log(kh) / reach,
        "shear_source": "measured",
        "reference_height_m": top_m,
        "hub_height_m": plant.hub_height_m,
        "kh": kh,
        "hub_speed_ms": kh * top_ms,
        "air_density_kgm3": density,
        "air_density_source": "measured",
        "power_density_wm2": wind_wm2,
        "electrical_power_density_wm2": plant.efficiency * wind_wm2,
        "power_kw": power_kw,
        "energy_kwh": power_kw * INTERVAL_S / 3600,
    }
    return Batch(starts_s, INTERVAL_S, stations, estimate, plant.signature())


def starts_up_to(now_s: float, days: float, after_s: int = 0) -> np.ndarray:
    """Of the whole intervals of the last days, as far as they begin at or after `after_s`."""
    end_s = int(now_s) // INTERVAL_S * INTERVAL_S
    return np.arange(max(end_s - round(days * _DAY_S), -(-after_s // INTERVAL_S) * INTERVAL_S), end_s, INTERVAL_S)
