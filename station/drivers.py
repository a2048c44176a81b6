"""The registry of drivers: for each name its options, line settings and protocol."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import msgspec

from station.protocols import nmea0183, ws2300
from station.protocols.contract import Line, Listener, Protocol
from station.reading import Reading


class NoOptions(msgspec.Struct, frozen=True):
    """For a driver that has no keys of its own."""


@dataclass(frozen=True)
class Driver:
    """`options` holds the driver's own config keys; `build` takes those and `poll_s`, if the user gave it."""

    options: type[msgspec.Struct]
    line: Line
    build: Callable[[Any, float | None], Protocol]


DRIVERS = {
    "nmea0183": Driver(nmea0183.Options, Line(4800), lambda options, _: nmea0183.Nmea0183(options)),
    # The console answers only while RTS is high and DTR is low.
    "ws2300": Driver(
        NoOptions, Line(2400, dtr=False), lambda _, poll_s: ws2300.Ws2300(poll_s or ws2300.CABLE_UPDATE_S)
    ),
}


def decode(driver: str, data: bytes, **options: object) -> list[Reading]:
    """The readings in a capture from a station that sends unasked. `options` are the driver's config keys.

    Raises ValueError for an unknown driver or option, and for a station that has to be polled.
    """
    if driver not in DRIVERS:
        raise ValueError(f"unknown driver {driver!r}; choose from {', '.join(DRIVERS)}")
    entry = DRIVERS[driver]
    if unknown := set(options) - set(entry.options.__struct_fields__):
        raise ValueError(f"{driver} has no option {min(unknown)!r}")
    try:
        protocol = entry.build(msgspec.convert(options, entry.options), None)
    except msgspec.ValidationError as error:
        raise ValueError(str(error)) from None
    if not isinstance(protocol, Listener):
        raise ValueError(f"{driver} has to be polled, so a capture of its answers cannot be decoded alone")
    return [event for event in protocol.feed(data) if isinstance(event, Reading)]
