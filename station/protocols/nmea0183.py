"""NMEA 0183 wind and weather sentences: MWV, MWD, VWR, MDA, MTA, MMB, MHU and XDR."""

import re
from collections.abc import Callable, Mapping
from typing import Literal

from msgspec import Struct

from station.protocols.checksums import xor_checksum
from station.protocols.contract import Advice, Driver, Event, Line, Rejected
from station.protocols.lines import LineListener
from station.protocols.values import (
    INHG_HPA,
    KMH_MS,
    KNOT_MS,
    MPH_MS,
    MalformedError,
    Values,
    number,
    reading_events,
)

WindSentence = Literal["MWV-R", "MWV-T", "MWD", "MDA", "VWR", "XDR"]
XdrQuantity = Literal["wind_speed", "wind_direction", "temperature", "humidity", "pressure"]


class Options(Struct, frozen=True):
    wind_sentence: WindSentence = "MWV-R"
    require_checksum: bool = True
    sea_level_pressure: bool = False
    xdr_names: dict[XdrQuantity, str] = {}


_SPEED_UNITS = {"M": 1.0, "N": KNOT_MS, "K": KMH_MS, "S": MPH_MS}
# Finest first: senders round bars to as few as two decimals, but pascals never.
_PRESSURE_UNITS = {"P": 0.01, "H": 1.0, "B": 1000.0, "I": INHG_HPA}
_CELSIUS = {"C": 1.0}

# Transducer type: the quantity, its field, its units, and the names that mean the outdoor air. The digits are
# a Vaisala WXT's, whose other groups hold the lowest and highest wind and the heater's temperature.
_TRANSDUCERS: dict[str, tuple[XdrQuantity, str, Mapping[str, float], set[str]]] = {
    "S": ("wind_speed", "wind_speed_ms", _SPEED_UNITS, {"1"}),
    "A": ("wind_direction", "wind_direction_deg", {"D": 1.0}, {"1"}),
    "C": ("temperature", "temperature_c", _CELSIUS, {"0", "AIRTEMP", "TEMPAIR", "ENV_OUTAIR_T"}),
    "H": ("humidity", "humidity_pct", {"P": 1.0}, {"0", "HUMIDITY", "RH", "ENV_OUTSIDE_H"}),
    "P": ("pressure", "pressure_hpa", _PRESSURE_UNITS, {"0", "BARO", "BAROMETER", "ENV_ATMOS_P"}),
}

_SENTENCE = re.compile(rb"\$([A-Z0-9]{3,12}(?:,[ -)+-~]*)?)(?:\*([0-9A-Fa-f]{2}))? *")
_OTHER_TRAFFIC = re.compile(rb"(?:\\[ -~]*\\)?(?:![ -~]*)?")  # a tag block, an AIS line, or both
_SENTENCES_BEFORE_ADVICE = 3


def _measure(fields: list[str], positions: tuple[int, ...], units: Mapping[str, float]) -> float | None:
    """Of the value-and-unit pairs at `positions`, the filled one whose unit comes first in `units`."""
    filled = {fields[at + 1]: value for at in positions if (value := number(fields[at])) is not None}
    for unit, factor in units.items():
        if unit in filled:
            return filled[unit] * factor
    if filled:
        raise MalformedError(f"unknown unit {next(iter(filled))[:8]!r}")
    return None


def _mwv(fields: list[str]) -> Values:
    return {"wind_direction_deg": number(fields[1]), "wind_speed_ms": _measure(fields, (3,), _SPEED_UNITS)}


def _mwd(fields: list[str]) -> Values:
    # The magnetic direction in field 3 is not passed off as true.
    return {"wind_direction_deg": number(fields[1]), "wind_speed_ms": _measure(fields, (5, 7), _SPEED_UNITS)}


def _vwr(fields: list[str]) -> Values:
    angle = number(fields[1])
    if angle is not None:
        if fields[2] not in ("L", "R") or not 0 <= angle <= 180:
            raise MalformedError("VWR needs an angle up to 180 and a side")
        angle = 360 - angle if fields[2] == "L" else angle
    return {"wind_direction_deg": angle, "wind_speed_ms": _measure(fields, (3, 5, 7), _SPEED_UNITS)}


def _mda(fields: list[str]) -> Values:
    return {
        "pressure_hpa": _measure(fields, (1, 3), _PRESSURE_UNITS),
        "temperature_c": _measure(fields, (5,), _CELSIUS),
        "humidity_pct": number(fields[9]),
        "wind_direction_deg": number(fields[13]),
        "wind_speed_ms": _measure(fields, (17, 19), _SPEED_UNITS),
    }


_DECODERS: dict[str, Callable[[list[str]], Values]] = {
    "MWV": _mwv,
    "MWD": _mwd,
    "VWR": _vwr,
    "MDA": _mda,
    "MTA": lambda fields: {"temperature_c": _measure(fields, (1,), _CELSIUS)},
    "MMB": lambda fields: {"pressure_hpa": _measure(fields, (1, 3), _PRESSURE_UNITS)},
    "MHU": lambda fields: {"humidity_pct": number(fields[1])},
}
_MOST_FIELDS = 21


class Nmea0183(LineListener):
    """Takes wind from one kind of sentence, so that no sample counts twice, and air values from any."""

    def __init__(self, options: Options) -> None:
        super().__init__()
        self._options = options
        self._decoders = {**_DECODERS, "XDR": self._xdr}
        self._wind_seen = False
        self._other_wind = 0

    def feed(self, data: bytes) -> list[Event]:
        # A `$` always starts afresh, so the sentence after noise is found even without a line end between.
        return super().feed(data.replace(b"$", b"\n$"))

    def decode_line(self, line: bytes) -> list[Event]:
        match = _SENTENCE.fullmatch(line)
        if match is None:
            if _OTHER_TRAFFIC.fullmatch(line):
                return []
            raise MalformedError("not an NMEA sentence")
        body, sent_checksum = match.groups()
        if sent_checksum is not None and int(sent_checksum, 16) != xor_checksum(body):
            raise MalformedError("wrong checksum")
        fields = body.decode("ascii").split(",")
        kind = fields[0][2:]
        if kind not in self._decoders or fields[0].startswith("P"):
            return []
        if sent_checksum is None and self._options.require_checksum:
            raise MalformedError("no checksum; if this sensor never sends one, set require_checksum = false")
        return self._sentence(kind, fields)

    def _sentence(self, kind: str, fields: list[str]) -> list[Event]:
        if kind != "XDR":
            fields += [""] * (_MOST_FIELDS - len(fields))
        values = self._decoders[kind](fields)
        if kind == "MWV":
            if fields[2] not in ("R", "T"):
                raise MalformedError("MWV without reference R or T")
            kind = f"MWV-{fields[2]}"
            if fields[5] not in ("A", "00"):  # Gill sensors can send their own code for "good"
                wanted = kind == self._options.wind_sentence
                return [Rejected("the sensor marks its wind as invalid")] if wanted else []
        advice = self._advice(kind) if values.get("wind_speed_ms") is not None else []
        if kind != self._options.wind_sentence:
            values |= {"wind_speed_ms": None, "wind_direction_deg": None}
        if self._options.sea_level_pressure:
            values["pressure_hpa"] = None
        return advice + reading_events(values, averaged=kind == "XDR" and "wind_speed" not in self._options.xdr_names)

    def _xdr(self, fields: list[str]) -> Values:
        if len(fields) % 4 != 1:
            raise MalformedError("XDR fields are not in groups of four")
        values: Values = {}
        for at in range(1, len(fields), 4):
            if fields[at] in _TRANSDUCERS:
                quantity, field, units, names = _TRANSDUCERS[fields[at]]
                chosen = self._options.xdr_names.get(quantity)
                if fields[at + 3].upper() in (names if chosen is None else {chosen.upper()}):
                    values[field] = _measure(fields, (at + 1,), units)
        return values

    def _advice(self, kind: str) -> list[Event]:
        """Say once which kind to set when wind arrives only in another, and withdraw that if ours comes."""
        if self._wind_seen:
            return []
        wanted = self._options.wind_sentence
        if kind == wanted:
            self._wind_seen = True
            return [Advice("")] if self._other_wind >= _SENTENCES_BEFORE_ADVICE else []
        self._other_wind += 1
        if self._other_wind != _SENTENCES_BEFORE_ADVICE:
            return []
        return [Advice(f'wind arrives as {kind}, not {wanted}. Set wind_sentence = "{kind}".')]


DRIVER = Driver(Options, lambda _: Line(4800), lambda options, _: Nmea0183(options))
