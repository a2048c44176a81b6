"""Reads a day-ahead file: the plant, the forecast, the prices and any store."""

from dataclasses import dataclass, replace
from datetime import UTC, date, datetime, tzinfo
from pathlib import Path
from typing import Annotated, Literal

import numpy as np
from msgspec import Meta, Struct

from estimator.arrays import Array
from estimator.errors import InputError
from estimator.files.projects.forecast import Weather, own_zone, read_forecast
from estimator.files.projects.plant import read_plant
from estimator.files.projects.prices.matching import Matched, Steps, match_dated, match_undated
from estimator.files.projects.prices.reading import DEFAULT_CURRENCY, Wanted, read_prices
from estimator.files.projects.prices.series import Dated, Prices, Undated, spelled
from estimator.files.settings import Filled, beside, read_table, read_toml, refuse_unknown_keys
from estimator.files.tables.stamps import DateOrder, parse_zone
from estimator.finance.day_ahead import Forecast, Market
from estimator.finance.project import Price
from estimator.finance.storage import Store, pumped_capacity_mwh
from estimator.wind.quantities import HIGHEST_GROUND_M, HIGHEST_SENSOR_M, LOWEST_GROUND_M
from estimator.wind.shear import ROUGHNESS_CLASS_ALPHA
from estimator.wind.turbines import Plant

Speeds = tuple[Annotated[float, Meta(ge=0, le=70)], ...]
Celsius = Annotated[float, Meta(ge=-65, le=60)]
Hectopascals = Annotated[float, Meta(ge=450, le=1100)]
_MOST_HOURS = 169  # a week in which the clocks go back
_DEFAULT_ERROR_PCT = 30.0
_YEARS = range(1900, 2200)
_UNLIKELY_RATIO = 5  # cents for a kWh are a tenth of the price for a MWh


class ForecastKeys(Struct, frozen=True):
    height_m: Annotated[float, Meta(ge=1, le=HIGHEST_SENSOR_M)]
    wind_speed_ms: Speeds = ()
    step_minutes: Literal[15, 30, 60] | None = None
    temperature_c: Celsius | tuple[Celsius, ...] | None = None
    pressure_hpa: Hectopascals | tuple[Hectopascals, ...] | None = None
    file: Filled | None = None
    date_order: DateOrder | None = None
    timezone: Filled | None = None
    roughness_class: Annotated[int, Meta(ge=0, le=5)] = 1
    elevation_m: Annotated[float, Meta(ge=LOWEST_GROUND_M, le=HIGHEST_GROUND_M)] = 0.0
    error_pct: Annotated[float, Meta(ge=0, le=100)] | None = None
    actual_wind_speed_ms: Speeds = ()

    def __post_init__(self) -> None:
        if bool(self.wind_speed_ms) == bool(self.file):
            raise ValueError("give either wind_speed_ms, for each hour, or a file")
        if self.file and self.step_minutes:
            raise ValueError("step_minutes is for wind_speed_ms, and a file's stamps give its step. Remove it")
        _check_file_keys(self, ("date_order", "timezone"))


class MarketKeys(Struct, frozen=True):
    contract_price: Annotated[float, Meta(gt=0, le=1e9)]
    balancing_price: Price | tuple[Price, ...]
    prices: tuple[Price, ...] = ()
    file: Filled | None = None
    column: str | None = None
    area: Filled | None = None
    day: Annotated[date, Meta(description="a date, as 2026-03-01")] | None = None
    date_order: DateOrder | None = None
    timezone: Filled | None = None
    currency: str | None = None

    def __post_init__(self) -> None:
        if bool(self.prices) == bool(self.file):
            raise ValueError("give either prices, for each hour, or a file")
        if self.day and self.day.year not in _YEARS:
            raise ValueError(f"day = {self.day} is no day of a market. Check its year")
        _check_file_keys(self, ("column", "area", "day", "date_order", "timezone"))


class StorageKeys(Struct, frozen=True):
    power_mw: Annotated[float, Meta(gt=0, le=1e5)]
    efficiency_pct: Annotated[float, Meta(ge=10, le=100)]
    capacity_mwh: Annotated[float, Meta(gt=0, le=1e8)] | None = None
    volume_m3: Annotated[float, Meta(gt=0, le=1e11)] | None = None
    head_m: Annotated[float, Meta(gt=0, le=2000)] | None = None
    running_cost: Annotated[float, Meta(ge=0, le=1e9)] = 0.0
    start_mwh: Annotated[float, Meta(ge=0, le=1e8)] = 0.0

    def __post_init__(self) -> None:
        if not bool(self.volume_m3) == bool(self.head_m) != bool(self.capacity_mwh):
            raise ValueError("give either capacity_mwh, or volume_m3 and head_m")
        if self.start_mwh > (capacity_mwh := self.store().capacity_mwh):
            raise ValueError(f"start_mwh is more than the capacity of {capacity_mwh:.10g} MWh. Lower it")

    def store(self) -> Store:
        efficiency = self.efficiency_pct / 100
        capacity_mwh = self.capacity_mwh or pumped_capacity_mwh(self.volume_m3 or 0, self.head_m or 0, efficiency)
        return Store(capacity_mwh, self.power_mw, efficiency, self.running_cost, self.start_mwh)


@dataclass(frozen=True)
class Day:
    plant: Plant
    forecast: Forecast
    market: Market
    store: Store | None
    warnings: list[str]


def _check_file_keys(keys: ForecastKeys | MarketKeys, names: tuple[str, ...]) -> None:
    for name in names:
        if not keys.file and getattr(keys, name) is not None:
            raise ValueError(f"{name} is for a file, and none is given. Remove it")
    if keys.timezone:
        parse_zone(keys.timezone)


def read_day(path: Path) -> Day:
    document = read_toml(path)
    refuse_unknown_keys(document, ("turbine", "forecast", "market", "storage"), str(path))
    keys = read_table(document.get("forecast", {}), ForecastKeys, f"{path}: [forecast]")
    market = read_table(document.get("market", {}), MarketKeys, f"{path}: [market]")
    storage = read_table(document["storage"], StorageKeys, f"{path}: [storage]") if "storage" in document else None
    plant = read_plant(document.get("turbine", {}), path)

    named_zone = own_zone(beside(path, keys.file)) if keys.file else None
    if named_zone and keys.timezone and parse_zone(keys.timezone) != named_zone:
        raise InputError(f"{path}: [forecast]: {keys.file} names its own zone, {named_zone}. Remove timezone.")
    forecast_zone = parse_zone(keys.timezone) if keys.timezone else named_zone
    prices = _prices(path, market, forecast_zone)
    zone, zoned = _market_clock(market, prices, forecast_zone)
    weather = _weather(path, keys, None if named_zone else forecast_zone or (None if zone is UTC else zone))
    warnings = [*weather.warnings, *prices.warnings]
    if keys.file and zoned and forecast_zone is None:
        warnings.append(
            f"{weather.path}: its times name no zone and are taken as {zone}, like the prices'. "
            "If they are not, each hour has another's price. Give [forecast] timezone."
        )

    matched = _match(path, weather, prices, market, zone)
    _refuse_gaps(weather, matched, zone)
    forecast = _forecast(path, keys, weather, matched, warnings)
    if matched.starts_s is not None:
        starts = [datetime.fromtimestamp(each, zone) for each in matched.starts_s.tolist()]
        forecast = replace(forecast, starts=starts if zoned else [each.replace(tzinfo=None) for each in starts])
    balancing = _each_step(path, "balancing_price", market.balancing_price, weather)[matched.rows]
    trade = Market(prices.currency, market.contract_price, matched.prices, balancing)
    warnings += [*matched.warnings, *_scale_doubts(prices, trade)]
    return Day(plant, forecast, trade, storage.store() if storage else None, warnings)


def _prices(path: Path, keys: MarketKeys, forecast_zone: tzinfo | None) -> Prices:
    if not keys.file:
        return Prices(path, Undated(np.array(keys.prices, dtype=float)), keys.currency or DEFAULT_CURRENCY)
    zone = parse_zone(keys.timezone) if keys.timezone else None
    wanted = Wanted(keys.column, keys.area, keys.currency or None, keys.date_order, zone, forecast_zone)
    return read_prices(beside(path, keys.file), wanted)


def _market_clock(keys: MarketKeys, prices: Prices, forecast_zone: tzinfo | None) -> tuple[tzinfo, bool]:
    """The clock of the day and of the result, and whether anything names it."""
    if isinstance(prices.series, Dated):
        return prices.series.zone, prices.series.zoned
    zone = parse_zone(keys.timezone) if keys.timezone else forecast_zone
    return zone or UTC, zone is not None


def _weather(path: Path, keys: ForecastKeys, zone: tzinfo | None) -> Weather:
    if keys.file:
        return read_forecast(beside(path, keys.file), keys.height_m, zone, keys.date_order)
    step_s = 60 * keys.step_minutes if keys.step_minutes else None
    return Weather(path, keys.height_m, np.array(keys.wind_speed_ms, dtype=float), step_s)


def _match(path: Path, weather: Weather, prices: Prices, keys: MarketKeys, zone: tzinfo) -> Matched:
    steps = Steps(weather.path, len(weather.speeds_ms), weather.step_s, weather.starts_s)
    if isinstance(prices.series, Dated):
        matched = match_dated(prices.path, prices.series, steps, keys.day)
    else:
        idle = {"day": keys.day, "date_order": keys.date_order, "timezone": weather.starts_s is None and keys.timezone}
        for name in filter(idle.get, idle):
            raise InputError(f"{path}: [market]: {name} is for prices with dates, and {keys.file} has none. Remove it.")
        matched = match_undated(prices.path, prices.series, steps, zone)
    if (hours := len(matched.prices) * matched.step_s / 3600) > _MOST_HOURS:
        raise InputError(
            f"{path}: wind and prices cover {hours:g} hours. Give up to a week, or choose from dated files "
            "with [market] day."
        )
    return matched


def _refuse_gaps(weather: Weather, matched: Matched, zone: tzinfo) -> None:
    if weather.starts_s is None:
        return
    starts_s = weather.starts_s[matched.rows]
    columns = [weather.speeds_ms, *(each[0] for each in (weather.thermometer, weather.barometer) if each)]
    empty = np.isnan(sum(columns, np.zeros(1)))[matched.rows]
    lacking_s = [*starts_s[empty], *(starts_s[:-1][np.diff(starts_s) != matched.step_s] + matched.step_s)]
    if lacking_s:
        raise InputError(
            f"{weather.path}: it has no whole row for {spelled(min(lacking_s), zone)}. Fill its gaps; "
            "or, if the clocks change then, give [forecast] timezone."
        )


def _each_step(path: Path, key: str, values: float | tuple[float, ...], weather: Weather) -> Array:
    given, count = np.asarray(values, dtype=float), len(weather.speeds_ms)
    if given.shape not in ((), (count,)):
        raise InputError(
            f"{path}: {key} has {given.size} values and the wind {count}. Give one for each of the wind's."
        )
    return np.broadcast_to(given, (count,))


def _forecast(path: Path, keys: ForecastKeys, weather: Weather, matched: Matched, warnings: list[str]) -> Forecast:
    def air(key: str, in_file: tuple[Array, float] | None) -> tuple[Array, float] | None:
        stated = getattr(keys, key)
        if in_file is None:
            return None if stated is None else (_each_step(path, key, stated, weather)[matched.rows], keys.height_m)
        if stated is not None:
            warnings.append(f"{path}: [forecast] {key} is not used, since {keys.file} has its own. Remove it.")
        return in_file[0][matched.rows], in_file[1]

    if keys.actual_wind_speed_ms:
        short_ms = _each_step(path, "actual_wind_speed_ms", keys.actual_wind_speed_ms, weather)
        if keys.error_pct is not None:
            warnings.append(f"{path}: [forecast] error_pct is not used beside actual_wind_speed_ms. Remove it.")
    else:
        short_ms = weather.speeds_ms * (1 - (_DEFAULT_ERROR_PCT if keys.error_pct is None else keys.error_pct) / 100)
    return Forecast(
        weather.height_m,
        ROUGHNESS_CLASS_ALPHA[keys.roughness_class],
        keys.elevation_m,
        weather.speeds_ms[matched.rows],
        short_ms[matched.rows],
        air("temperature_c", weather.thermometer),
        air("pressure_hpa", weather.barometer),
        matched.step_s // 60,
    )


def _scale_doubts(prices: Prices, market: Market) -> list[str]:
    usual = float(np.abs(market.prices).mean())
    sizes = f"{prices.path}: the prices are about {usual:.4g}, beside a contract price of {market.contract_price:g}."
    if not prices.has_unit and usual * _UNLIKELY_RATIO < market.contract_price:
        return [
            f"{sizes} They look like a kWh's, and are taken as a MWh's. "
            'Give them for a MWh, or head a file\'s column with its unit, as "price (ct/kWh)".'
        ]
    if usual > _UNLIKELY_RATIO * market.contract_price:
        return [f"{sizes} Check that contract_price is a MWh's, in the same currency."]
    return []
