"""What a device's bare numbers mean, as the user states it: "wind_speed", or "wind_speed:knots"."""

from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from station.protocols.contract import Event, Rejected
from station.protocols.status import ANY_BIT, DIRECTIONS, EVERYTHING, PULSES, SPEEDS, Judge, by_bits, heed
from station.protocols.values import INHG_HPA, SPEED_UNITS, Values
from station.reading import QUANTITIES

STATUS = "status"
SKIPPED = "-"
NO_WIND = "the sensor sends its no-data code for the wind"

StatusMask = int | dict[str, int]
"""The bits of a status that spoil the whole message, or those that spoil each quantity."""

# For each unit, the factor and then the offset that lead to the unit of a reading, which comes first.
_SPEED = {unit: (factor, 0.0) for unit, factor in SPEED_UNITS.items()}
_VOLTS = {"V": (1.0, 0.0), "mV": (0.001, 0.0)}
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
    "supply_voltage": ("supply_voltage_v", _VOLTS),
    "pulse_count": ("pulse_count", {"pulses": (1.0, 0.0)}),
    "pulse_hz": ("pulse_hz", {"Hz": (1.0, 0.0)}),
    "pulses": ("pulses", {"pulses": (1.0, 0.0)}),
    "uptime": ("uptime_s", {"ms": (0.001, 0.0), "s": (1.0, 0.0)}),
    "vane_fraction": (
        "vane_fraction",
        {"fraction": (1.0, 0.0), "%": (0.01, 0.0), "10bit": (1 / 1023, 0.0), "12bit": (1 / 4095, 0.0)},
    ),
    "vane_voltage": ("vane_voltage_v", _VOLTS),
    STATUS: (STATUS, {"decimal": (1.0, 0.0), "hex": (1.0, 0.0)}),
}
ROTOR_QUANTITIES = (*PULSES, "uptime", "vane_fraction", "vane_voltage")
SOURCES_OF_SPEED = ("wind_speed_ms", *PULSES)


class Field(NamedTuple):
    """`name` is that of a value, `STATUS` or `SKIPPED`."""

    name: str
    factor: float = 1.0
    offset: float = 0.0
    is_hex: bool = False

    def convert(self, value: float) -> float:
        return value * self.factor + self.offset


def parse_field(text: str, without: Collection[str] = ()) -> Field:
    """Raises ValueError with the choices."""
    if text == SKIPPED:
        return Field(text)
    quantity, _, unit = text.partition(":")
    if quantity not in _QUANTITIES or quantity in without:
        choices = ", ".join(each for each in (*_QUANTITIES, SKIPPED) if each not in without)
        raise ValueError(f'"{quantity}" is no quantity. Choose from: {choices}' + " to skip" * (SKIPPED not in without))
    name, units = _QUANTITIES[quantity]
    if unit and unit not in units:
        raise ValueError(f'"{unit}" is no unit of {quantity}. Choose from: {", ".join(units)}')
    return Field(name, *units[unit or next(iter(units))], is_hex=unit == "hex")


def check_fields(texts: Sequence[str], key: str, without: Collection[str] = ROTOR_QUANTITIES) -> None:
    """Raise ValueError, naming the config key, unless they name some quantities and each only once."""
    try:
        names = [name for text in texts if (name := parse_field(text, without).name) not in (STATUS, SKIPPED)]
    except ValueError as error:
        raise ValueError(f"{key}: {error}") from None
    if not names or len(set(names)) < len(names):
        raise ValueError(f"{key} must name at least one quantity, and each only once")
    if any(len(set(group) & set(names)) > 1 for group in (SOURCES_OF_SPEED, DIRECTIONS)):
        raise ValueError(f"{key} names two sources of the speed or of the direction. Give each cup a [[station]]")


def quantities_from(texts: Collection[str]) -> tuple[str, ...]:
    """Those of a reading that these fields lead to."""
    names = {parse_field(text).name for text in texts}
    sources = {"wind_speed_ms": SOURCES_OF_SPEED, "wind_direction_deg": DIRECTIONS}
    return tuple(each for each in QUANTITIES if names.intersection(sources.get(each, (each,))))


def status_judge(mask: StatusMask | None, texts: Collection[str]) -> Judge:
    """For a message with these fields. Raises ValueError."""
    if mask is None:
        return ANY_BIT
    if not any(text.partition(":")[0] == STATUS for text in texts):
        raise ValueError("status_mask needs a status among the quantities. Add it")
    if isinstance(mask, int):
        return by_bits([(mask, EVERYTHING)])
    try:
        names = {quantity: parse_field(quantity, (STATUS, SKIPPED)).name for quantity in mask}
    except ValueError as error:
        raise ValueError(f"status_mask: {error}") from None
    groups = {name: group for group in (SPEEDS, DIRECTIONS) for name in group}
    return by_bits((mask[quantity], groups.get(name, (name,))) for quantity, name in names.items())


def mapped(
    fields: Sequence[Field], numbers: Sequence[float | None], missing: Collection[object], judge: Judge
) -> tuple[Values, list[Event]]:
    """The values in one message's numbers, and what its status has to say. A status that is lacking spoils all."""
    pairs = list(zip(fields, numbers, strict=True))
    values: Values = {
        field.name: field.convert(value)
        for field, value in pairs
        if field.name not in (STATUS, SKIPPED) and value is not None and value not in missing
    }
    events: list[Event] = [] if values else [Rejected("the sensor has no value")]
    if values and any(field.name in SOURCES_OF_SPEED and value in missing for field, value in pairs):
        events.append(Rejected(NO_WIND))
    for field, status in pairs:
        if field.name == STATUS:
            if status is None or not status.is_integer():
                events += heed(values, EVERYTHING, "no whole number as its status")
            else:
                events += heed(values, judge(int(status)), f"status {int(status):{'02X' if field.is_hex else 'd'}}")
    return values, events
