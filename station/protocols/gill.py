"""Gill ASCII: WindSonic and WindObserver, polar or UV, and MaxiMet by a list of fields."""

import math
import re
from typing import Annotated

from msgspec import Meta, Struct

from station.protocols.checksums import xor_checksum
from station.protocols.contract import (
    Advice,
    Ask,
    Dialogue,
    Driver,
    Event,
    Line,
    Poller,
    Protocol,
    Rejected,
    Unanswered,
    pause,
)
from station.protocols.fields import SKIPPED, check_fields, parse_field
from station.protocols.lines import LineListener
from station.protocols.values import KMH_MS, KNOT_MS, MPH_MS, MalformedError, Values, number, reading_events

STX, ETX = b"\x02", b"\x03"
_FRAME = re.compile(rb"\x02([ -~]*,)\x03([0-9A-Fa-f]{2})")
_BANNER = re.compile(rb"[ -~]*")  # the text that a sensor prints at power-up
_UNITS = {"M": 1.0, "N": KNOT_MS, "P": MPH_MS, "K": KMH_MS, "F": 0.00508}
_USABLE = {"00", "51", "60", "62", "63", "65"}  # good, an average still building, and states of the heater
_ANSWER_S = 0.4

_MAXIMET = {
    "SPEED": "wind_speed",
    "DIR": "wind_direction",
    "TEMP": "temperature",
    "RH": "humidity",
    "PRESS": "pressure",  # as measured; PASL is reduced to sea level
    "VOLT": "supply_voltage",
}
_WIND = ("wind_speed_ms", "wind_direction_deg")
# For each status field, the bits that spoil values. Those of STATUS are taken from a related sensor's manual.
_FAULT_BITS = {
    "WINDSTAT": ((0x00FF, _WIND),),
    "STATUS": ((0x01, _WIND), (0x10, ("temperature_c",)), (0x40, ("humidity_pct",)), (0x80, ("pressure_hpa",))),
}


def _quantity(name: str) -> str:
    """A MaxiMet's name for a field, perhaps with `:unit`, in the spelling of `fields.py`."""
    word, colon, unit = name.partition(":")
    return _MAXIMET[word.upper()] + colon + unit if word.upper() in _MAXIMET else SKIPPED


class Options(Struct, frozen=True):
    polled: bool = False
    address: Annotated[str, Meta(pattern=r"\A[A-Z]\Z", description="one capital letter in quotes")] | None = None
    fields: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if self.fields:
            check_fields([_quantity(name) for name in self.fields], f"fields (such as {', '.join(_MAXIMET)})")


class Gill(LineListener):
    def __init__(self, options: Options) -> None:
        super().__init__()
        self._address, self._names = options.address, [name.upper() for name in options.fields]
        self._fields = [parse_field(_quantity(name)) for name in options.fields]
        self._advised = False

    def feed(self, data: bytes) -> list[Event]:
        return super().feed(data.replace(STX, b"\n" + STX))

    def decode_line(self, line: bytes) -> list[Event]:
        match = _FRAME.match(line)
        if match is None:
            if _BANNER.fullmatch(line):
                return []
            raise MalformedError("not a Gill frame")
        if int(match[2], 16) != xor_checksum(match[1]):
            raise MalformedError("wrong checksum")
        fields = match[1].decode().split(",")[:-1]
        if self._address not in (None, fields[0]):
            raise MalformedError(f"a frame from node {fields[0][:8]}, not {self._address}")
        if self._fields:
            return self._maximet(fields)
        if len(fields[-1]) == 4 and not self._advised:  # a MaxiMet's status has four digits
            self._advised = True
            return [Advice('this looks like a MaxiMet. List its fields, as fields = ["NODE", "DIR", "SPEED", ...].')]
        return _anemometer(fields)

    def _maximet(self, texts: list[str]) -> list[Event]:
        if len(texts) != len(self._fields):
            raise MalformedError(f"{len(texts)} fields arrive, but the config lists {len(self._fields)}")
        values: Values = {}
        for field, text in zip(self._fields, texts, strict=True):
            if field.name != SKIPPED and (value := number(text)) is not None:
                values[field.name] = field.convert(value)
        events: list[Event] = []
        for name, text in zip(self._names, texts, strict=True):
            if name in _FAULT_BITS and not re.fullmatch("[0-9A-Fa-f]{4}", text):
                raise MalformedError(f"{name} is not four hex digits; check the order of fields")
            for bits, spoiled in _FAULT_BITS.get(name, ()):
                if int(text, 16) & bits:
                    values |= dict.fromkeys(spoiled)
                    events.append(Rejected(f"the sensor reports {name} {text}"))
        return events + reading_events(values)


def _anemometer(fields: list[str]) -> list[Event]:
    averaged = len(fields) == 8 and fields[1] in ("M14", "M15")
    # A WindObserver can put the speed of sound and the sonic temperature before the status.
    if not (averaged or 5 <= len(fields) <= 7) or fields[3 + averaged] not in _UNITS or len(fields[-1]) != 2:
        raise MalformedError("not a polar or UV message with a known unit")
    if fields[-1] not in _USABLE:
        return [Rejected(f"the sensor reports status {fields[-1]}")]
    first, second, unit = fields[1 + averaged : 4 + averaged]
    direction_deg, speed = number(first), number(second)
    if first.startswith(("+", "-")) and direction_deg is not None and speed is not None:
        # Gill's U is air moving towards north, and its V is air moving towards west.
        northward, westward = direction_deg, speed
        speed = math.hypot(northward, westward)
        direction_deg = math.degrees(math.atan2(westward, -northward)) % 360 if speed else None
    elif second.startswith(("+", "-")) or first.startswith(("+", "-")):
        raise MalformedError("half of a UV message")
    speeds = {"wind_speed_ms": speed, "gust_ms": number(fields[6]) if averaged else None}
    # Nines mean no data, and in feet a minute they would pass for a speed.
    values: Values = {
        name: value * _UNITS[unit] for name, value in speeds.items() if value is not None and value != 999.99
    }
    return reading_events({**values, "wind_direction_deg": direction_deg}, averaged=averaged)


class PolledGill(Poller):
    """Enables polling, fetches and disables it each time, as the maker advises: that survives a power cut."""

    def __init__(self, options: Options, poll_s: float) -> None:
        super().__init__(poll_s)
        self._address = options.address or "Q"
        self._listener = Gill(Options(address=self._address, fields=options.fields))

    def poll(self) -> Dialogue:
        answer = yield Ask(f"?{self._address}".encode(), _FRAME.search, _ANSWER_S)
        yield pause(0.02, b"!")  # long enough for the frame's line end to pass
        return self._listener.feed(answer + b"\n") or [Unanswered()]


def _build(options: Options, poll_s: float | None) -> Protocol:
    return PolledGill(options, poll_s or 1.0) if options.polled else Gill(options)


DRIVER = Driver(
    Options,
    lambda options: Line(19200 if options.fields else 9600),
    _build,
    lambda options: (options.address or "Q") if options.polled else None,
)
