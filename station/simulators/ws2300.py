"""A La Crosse WS-2300 console: a nibble memory behind the lock-step protocol."""

import json
import re
from collections.abc import Mapping
from functools import cached_property
from typing import ClassVar

from station.protocols import ws2300
from station.simulators.device import LINE_FAULTS, Device

MEMORY_NIBBLES = 0x13D0
_RELATIVE_PRESSURE = (0x05E2, 5)
_SEA_LEVEL_OFFSET_HPA = 14.0


class Ws2300Device(Device):
    """Renews its values every 8 s, as a console with a cabled outdoor unit does."""

    FAULTS: ClassVar[Mapping[str, str]] = {
        **LINE_FAULTS,
        "spike": "the false 25.5 m/s from 315 degrees",
        "high-spike": "the false 51.0 m/s",
        "unplugged": "26.4 m/s from 135 degrees, as without a wind sensor",
        "invalid": "the wind marked invalid",
        "frost": "a temperature below the sensor's range",
        "link-lost": "the outdoor unit lost",
        "radio": "a radio link, with new values every 128 s",
        "sync": "00 before the sync answer, and that answer twice",
    }

    _frozen = False
    _digits: tuple[int, ...] = ()

    @cached_property
    def memory(self) -> list[int]:
        return [0] * MEMORY_NIBBLES

    def replay(self, capture: bytes) -> None:
        """Serve a memory image: one hex digit a nibble, bare or under the key "nibbles" of a JSON object."""
        try:
            text = capture.decode("utf-8-sig").strip()
            text = "".join((json.loads(text)["nibbles"] if text.startswith("{") else text).split())
        except (ValueError, KeyError, AttributeError):
            text = ""
        if not re.fullmatch(f"[0-9A-Fa-f]{{{MEMORY_NIBBLES}}}", text):
            raise ValueError(
                f'a WS-2300 replays a memory image: {MEMORY_NIBBLES} hex digits, bare or as JSON under "nibbles"'
            )
        self.memory[:] = [int(digit, 16) for digit in text]
        self._frozen = True

    def respond(self, data: bytes, time_s: float) -> bytes:
        return b"".join(self._answer(byte, time_s) for byte in data)

    def _answer(self, byte: int, time_s: float) -> bytes:
        value = byte >> 2 & 0xF
        if byte == ws2300.SYNC[0]:
            self._digits = ()
            return b"\0" + 2 * ws2300.SYNCED if self.strikes("sync") else self.through_line(ws2300.SYNCED)
        if byte & 0xC3 == 0x82 and len(self._digits) < 4:
            self._digits += (value,)
            return bytes([0x10 * (len(self._digits) - 1) + value])
        if byte & 0xC3 == 0xC2 and len(self._digits) == 4:
            address = ws2300.binary(self._digits[::-1])
            self._digits = ()
            if not self._frozen:
                self._renew(time_s)
            nibbles = (self.memory[address : address + 2 * value] + [0] * 2 * value)[: 2 * value]
            data = bytes(low | high << 4 for low, high in zip(nibbles[::2], nibbles[1::2], strict=True))
            return self.through_line(bytes([0x30 + value, *data, sum(data) % 256]))
        return b""

    def _renew(self, time_s: float) -> None:
        radio = self.strikes("radio")
        update_s = ws2300.RADIO_UPDATE_S if radio else ws2300.CABLE_UPDATE_S
        now = self.weather.at(time_s // update_s * update_s)
        tenths_ms, sector = min(round(now.wind_speed_ms * 10), 505), round(now.wind_direction_deg / 22.5) % 16
        for fault, false_wind in (("spike", (255, 14)), ("high-spike", (510, 0)), ("unplugged", (264, 6))):
            if self.strikes(fault):
                tenths_ms, sector = false_wind
        self._store(ws2300.WIND, f"{sector:X}{tenths_ms:03X}{self.strikes('invalid'):d}0")
        self._store(ws2300.OUTDOOR_LINK, "3" if self.strikes("link-lost") else "F" if radio else "0")
        hundredths = round(now.temperature_c * 10) * 10 + 3000
        self._store(ws2300.TEMPERATURE, "AAAA" if self.strikes("frost") else str(hundredths))
        self._store(ws2300.HUMIDITY, str(round(now.humidity_pct)))
        self._store(ws2300.STATION_PRESSURE, str(round(now.pressure_hpa * 10)))
        self._store(_RELATIVE_PRESSURE, str(round((now.pressure_hpa + _SEA_LEVEL_OFFSET_HPA) * 10)))

    def _store(self, field: tuple[int, int], digits: str) -> None:
        address, count = field
        self.memory[address : address + count] = [int(digit, 16) for digit in reversed(digits.zfill(count))]
