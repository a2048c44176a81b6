"""What the journal holds, and how an entry is spelled as one line.

A line is eight hex digits of CRC-32, a JSON array and LF. Times are milliseconds since boot, so that samples
can be dated anew when the wall clock proves wrong. Fields may only be added, at the end and with a default.
"""

import zlib
from typing import Literal

import msgspec
from msgspec import Struct

FORMAT = 1


class Setup(Struct, frozen=True):
    """How a station was mounted and calibrated."""

    driver: str
    height_m: float
    speed_slope: float = 1.0
    speed_offset_ms: float = 0.0
    direction_offset_deg: float = 0.0
    boom_deg: float | None = None
    pressure_height_m: float | None = None
    serial_number: str | None = None


class Sample(Struct, frozen=True, array_like=True, gc=False, tag=0):
    """A calibrated reading. `period_s` is how often its station was sending such readings."""

    boot_ms: int
    station: str
    period_s: float
    wind_speed_ms: float | None = None
    wind_direction_deg: float | None = None
    temperature_c: float | None = None
    humidity_pct: float | None = None
    pressure_hpa: float | None = None
    supply_voltage_v: float | None = None
    update_s: float | None = None
    averaged: bool | None = None
    wind_speed_min_ms: float | None = None
    wind_speed_max_ms: float | None = None
    gust_ms: float | None = None


class Context(Struct, frozen=True, array_like=True, tag=1):
    """All that is needed to make records of the samples that follow.

    It opens each file and each interval, and follows any change. So it also proves that the logger was running.
    """

    boot_ms: int
    boot_id: str
    offset_ms: int
    clock: Literal["synced", "unverified", "corrected"]
    unverified_ms: int | None
    sync_stamp: int
    interval_s: int
    setups: dict[str, Setup]
    maintenance_until_ms: int | None = None


class Notice(Struct, frozen=True, array_like=True, tag=2):
    """An event for the field log."""

    boot_ms: int
    kind: str
    station: str | None
    message: str


Entry = Sample | Context | Notice

_encoder = msgspec.json.Encoder()
_decoder: msgspec.json.Decoder[Entry] = msgspec.json.Decoder(Entry)


def encode_line(entry: Entry) -> bytes:
    body = _encoder.encode(entry)
    while isinstance(entry, Sample) and body.endswith(b",null]"):  # most samples hold wind alone
        body = body[:-6] + b"]"
    return b"%08x%b\n" % (zlib.crc32(body), body)


def decode_line(line: bytes) -> Entry | None:
    """The entry, or None if the line is damaged."""
    line = line.rstrip(b"\n").rpartition(b"\0")[2]  # a power cut can leave a run of zeros before a good line
    body = line[8:]
    if line[:8] != b"%08x" % zlib.crc32(body):
        return None
    try:
        return _decoder.decode(body)
    except ValueError:
        return None
