"""A Vaisala WXT in its ASCII protocol."""

import re
import string
from collections.abc import Mapping, Sequence
from typing import ClassVar

from station.protocols.checksums import text_crc
from station.simulators.device import LINE_FAULTS, Device

_AIR_EVERY_S = 5.0


class VaisalaDevice(Device):
    FAULTS: ClassVar[Mapping[str, str]] = {
        **LINE_FAULTS,
        "invalid": "the wind marked with #",
        "splice": "the start of one line joined to another",
        "low-voltage": "a supply of 10.4 V",
        "reset": "the message that settings were lost",
    }
    MODES: ClassVar[Mapping[str, str]] = {"polled": "sends only when asked", "crc": "a CRC on every line"}
    ADDRESSES: ClassVar[Sequence[str]] = string.digits + string.ascii_letters
    _air_due_s = 0.0

    def emit(self, time_s: float) -> bytes:
        if self.polled:
            return b""
        messages = "1"
        if time_s >= self._air_due_s:
            self._air_due_s, messages = time_s + _AIR_EVERY_S, "125"
        return b"".join(self._message(each, time_s, "crc" in self.modes) for each in messages)

    def obey(self, command: bytes, time_s: float) -> bytes:
        if command in (b"?", self.address.encode()):
            return self.through_line(f"{self.address}\r\n".encode())
        match = re.fullmatch(rb"(.)([Rr])([125])(.{3})?", command)
        if match is None or match[1] != self.address.encode():
            return b""
        if (match[2] == b"r" or "crc" in self.modes) and match[4] != text_crc(command[:3].replace(b"R", b"r")):
            return self._line(f"TX,Use chksum {text_crc(match[1] + b'r' + match[3]).decode()}", crc=True)
        return self._message(match[3].decode(), time_s, crc=match[2] == b"r")

    def _message(self, number: str, time_s: float, crc: bool) -> bytes:
        now = self.weather.at(time_s)
        degrees, speed = ("#", "#") if self.strikes("invalid") else ("D", "M")
        direction = f"{round(now.wind_direction_deg) % 360:03d}{degrees}"
        low, mean, high = (f"{share * now.wind_speed_ms:.1f}{speed}" for share in (0.8, 1, 1.25))
        fields = {
            "1": f"Dn={direction},Dm={direction},Dx={direction},Sn={low},Sm={mean},Sx={high}",
            "2": f"Ta={now.temperature_c:.1f}C,Ua={now.humidity_pct:.1f}P,Pa={now.pressure_hpa:.1f}H",
            "5": f"Th=15.9C,Vh=0.0#,Vs={10.4 if self.strikes('low-voltage') else 12.6}V,Vr=3.500V",
        }[number]
        line = self._line(f"R{number},{fields}", crc)
        if self.strikes("splice"):
            line = line[:8] + line[13:]
        return self.measurement(self._line("TX,Profile reset", crc) * self.strikes("reset") + line)

    def _line(self, text: str, crc: bool) -> bytes:
        body = (self.address + (text[0].lower() if crc else text[0]) + text[1:]).encode()
        return body + (text_crc(body) if crc else b"") + b"\r\n"
