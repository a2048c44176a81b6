"""Recognises a station by what it sends unasked."""

import re
from typing import get_args

from station.drivers import decode
from station.probing.finding import Finding
from station.protocols import gill, nmea0183
from station.protocols.contract import Advice, Event, Rejected
from station.protocols.lines import whole_lines
from station.reading import Reading


def recognise(data: bytes) -> Finding | None:
    return _nmea(data) or gill_finding(gill.Gill(gill.Options()).feed(data)) or _vaisala(data)


def _nmea(data: bytes) -> Finding | None:
    default, *others = get_args(nmea0183.WindSentence)
    checks: list[dict[str, object]] = [{}, {"require_checksum": False}]
    for keys in checks:
        for sentence in (default, *others):
            if any(each.wind_speed_ms is not None for each in decode("nmea0183", data, wind_sentence=sentence, **keys)):
                return Finding("nmea0183", keys if sentence == default else {"wind_sentence": sentence, **keys})
    if re.search(rb"\$[A-Z0-9]{5},[ -~]*\*[0-9A-Fa-f]{2}\r?\n", data):
        return Finding("nmea0183", to_do="It sends NMEA, but no valid wind just now. Check the sensor.")
    return None


def gill_finding(events: list[Event]) -> Finding | None:
    if any(isinstance(event, Advice) for event in events):
        return Finding("gill", to_do='Add this MaxiMet\'s fields in order, as fields = ["NODE", "DIR", "SPEED", ...].')
    return Finding("gill") if any(isinstance(event, Reading | Rejected) for event in events) else None


def _vaisala(data: bytes) -> Finding | None:
    if decode("vaisala", data, crc=True):
        return Finding("vaisala", {"crc": True})
    return Finding("vaisala") if decode("vaisala", data) else None


def recognise_text(data: bytes) -> Finding | None:
    """Readable lines with numbers, of no known protocol."""
    lines = whole_lines(data)[1:]
    if lines and all(re.fullmatch(rb"[\t -~]*[0-9][\t -~]*", line) for line in lines):
        example = 'fields = ["wind_speed", "wind_direction"]'
        return Finding("line", to_do=f"It prints lines like {lines[-1][:80].decode()!r}. Map them, as {example}.")
    return None
