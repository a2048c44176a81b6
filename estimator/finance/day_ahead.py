"""Tomorrow's energy by the hour, and how much of it to offer on the exchange instead of under contract."""

from dataclasses import dataclass

import numpy as np

from estimator.arrays import Array
from estimator.documents import Document, plain
from estimator.wind.air import density_at_height_kgm3
from estimator.wind.cautions import plant_cautions
from estimator.wind.power import turbine_power_kw
from estimator.wind.shear import height_coefficient
from estimator.wind.turbines import Plant

ZONES = "BACDE"
OFFERED_SHARES = {"cautious": (0, 0, 0.2, 0.3, 0.4), "middle": (0, 0, 0.3, 0.4, 0.5), "bold": (0, 0, 0.4, 0.5, 0.6)}


@dataclass(frozen=True)
class Forecast:
    """For each hour, at `height_m`. `short_ms` is the wind that comes instead, for the cost of a shortfall."""

    height_m: float
    alpha: float
    elevation_m: float
    speeds_ms: Array
    short_ms: Array
    temperatures_c: Array | None
    pressures_hpa: Array | None


@dataclass(frozen=True)
class Market:
    currency: str
    contract_price: float
    prices: Array
    balancing_prices: Array


def zone_numbers(prices: Array, contract_price: float) -> Array:
    """Places in `ZONES`: under 0.8 of the contract price, up to it, up to 1.2, up to 1.4, and above."""
    ratios = np.round(prices / contract_price, 9)
    return np.asarray((ratios >= 0.8) + np.searchsorted([1, 1.2, 1.4], ratios, side="left"))


def day_ahead(plant: Plant, forecast: Forecast, market: Market) -> Document:
    thermometer, barometer = (
        None if each is None else (each, forecast.height_m)
        for each in (forecast.temperatures_c, forecast.pressures_hpa)
    )
    density = density_at_height_kgm3(plant.hub_height_m, forecast.elevation_m, thermometer, barometer)
    kh = height_coefficient(plant.hub_height_m, forecast.height_m, forecast.alpha)
    energy, delivered = (
        plant.count * plant.net_share * np.asarray(turbine_power_kw(plant.turbine, kh * speeds, density)) / 1000
        for speeds in (forecast.speeds_ms, forecast.short_ms)
    )
    zones, contract = zone_numbers(market.prices, market.contract_price), market.contract_price
    offers = {name: energy * np.take(shares, zones.astype(int)) for name, shares in OFFERED_SHARES.items()}
    strategies = {}
    for name, offer in offers.items():
        sold, shortfall = offer @ market.prices, np.maximum(offer - delivered, 0)
        revenue, penalty = sold + contract * (energy - offer).sum(), shortfall @ market.balancing_prices
        strategies[name] = {
            "offered_mwh": offer.sum(),
            "revenue": revenue,
            "gain": revenue - contract * energy.sum(),
            "shortfall_mwh": shortfall.sum(),
            "shortfall_cost": penalty,
            "gain_if_short": sold
            + contract * np.maximum(delivered - offer, 0).sum()
            - penalty
            - contract * delivered.sum(),
        }
    hours = [
        {
            "hour": hour,
            "hub_speed_ms": kh * forecast.speeds_ms[hour],
            "energy_mwh": energy[hour],
            "price": market.prices[hour],
            "zone": ZONES[int(zones[hour])],
            **{f"{name}_mwh": offer[hour] for name, offer in offers.items()},
        }
        for hour in range(len(energy))
    ]
    standard = ["Without temperature and pressure, the standard atmosphere is used."] * (
        thermometer is None or barometer is None
    )
    cheap = ["The balancing price is far below the contract price. Both are for a MWh."] * bool(
        market.balancing_prices.max() < contract / 10
    )
    document = {
        "currency": market.currency,
        "contract_price": contract,
        "energy_mwh": energy.sum(),
        "energy_if_short_mwh": delivered.sum(),
        "contract_revenue": contract * energy.sum(),
        "strategies": strategies,
        "hours": hours,
        "warnings": [*standard, *cheap, *plant_cautions(plant)],
    }
    result: Document = plain(document)
    return result
