"""What a device's bare numbers mean, as the user states it: "wind_speed", or "wind_speed:knots"."""

from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from station.protocols.contract import Event, Rejected
from station.protocols.values import INHG_HPA, KMH_MS, KNOT_MS, MPH_MS, Values, reading_events

STATUS = "status"
SKIPPED = "-"

# For each unit, the factor and then the offset that lead to the unit of a reading, which comes first.
_SPEED = {"m/s": (1.0, 0.0), "km/h": (KMH_MS, 0.0), "knots": (KNOT_MS, 0.0), "mph": (MPH_MS, 0.0)}
_QUANTITIES: dict[str, tuple[str, Mapping[str, tuple[float, float]]]] = {
    "wind_speed": ("wind_speed_ms", _SPEED),
    "wind_speed_min": ("wind_speed_min_ms", _SPEED),
    "wind_speed_max": ("wind_speed_max_ms", _SPEED),
    "gust": ("gust_ms", _SPEED),
    "wind_direction": ("wind_direction_deg", {"deg": (1.0, 0.0)}),
    "temperature": ("temperature_c", {"C": (1.0, 0.0), "F": (1 / 1.8, -32 / 1.8), "K": (1.0, -273.15)}),
    "humidity": ("humidity_pct", {"%": (1.0, 0.0), "fraction": (100.0, 0.0)}),
    "pressure": (
        "pressure_hpa",
        {
            "hPa": (1.0, 0.0),
            "Pa": (0.01, 0.0),
            "kPa": (10.0, 0.0),
            "bar": (1000.0, 0.0),
            "inHg": (INHG_HPA, 0.0),
            "mmHg": (1.333224, 0.0),
        },
    ),
    "supply_voltage": ("supply_voltage_v", {"V": (1.0, 0.0), "mV": (0.001, 0.0)}),
}


class Field(NamedTuple):
    """`name` is a reading's field, `STATUS` or `SKIPPED`."""

    name: str
    factor: float = 1.0
    offset: float = 0.0

    def convert(self, value: float) -> float:
        return value * self.factor + self.offset


def parse_field(text: str) -> Field:
    """Raises ValueError with the choices."""
    if text in (STATUS, SKIPPED):
        return Field(text)
    quantity, _, unit = text.partition(":")
    if quantity not in _QUANTITIES:
        raise ValueError(f'"{quantity}" is no quantity. Choose from: {", ".join(_QUANTITIES)}, status, or - to skip')
    name, units = _QUANTITIES[quantity]
    if unit and unit not in units:
        raise ValueError(f'"{unit}" is no unit of {quantity}. Choose from: {", ".join(units)}')
    return Field(name, *units[unit or next(iter(units))])


def check_fields(texts: Sequence[str], key: str) -> None:
    """Raise ValueError, naming the config key, unless they name some quantities and each only once."""
    try:
        names = [field.name for field in map(parse_field, texts) if field.name not in (STATUS, SKIPPED)]
    except ValueError as error:
        raise ValueError(f"{key}: {error}") from None
    if not names or len(set(names)) < len(names):
        raise ValueError(f"{key} must name at least one quantity, and each only once")


def mapped_events(
    fields: Sequence[Field], numbers: Sequence[float | None], missing: Collection[object], averaged: bool = False
) -> list[Event]:
    """The reading in one message's numbers. A status other than 0 spoils them all."""
    values: Values = {}
    for field, value in zip(fields, numbers, strict=True):
        if field.name == STATUS and value != 0:
            return [Rejected(f"the sensor reports status {value}")]
        if field.name not in (STATUS, SKIPPED) and value is not None and value not in missing:
            values[field.name] = field.convert(value)
    return reading_events(values, averaged=averaged) or [Rejected("the sensor has no value")]
