"""A Gill WindSonic on SDI-12, as its serial adapter shows it."""

import re
import string
from collections.abc import Mapping, Sequence
from typing import ClassVar

from station.protocols.checksums import text_crc
from station.simulators.device import LINE_FAULTS, Device


class Sdi12Device(Device):
    """M, C and R0 give direction, speed and status. With a 3 they give temperature, humidity and pressure."""

    FAULTS: ClassVar[Mapping[str, str]] = {
        **LINE_FAULTS,
        "blocked": "a fault status, with nines for values",
        "aborted": "a measurement without data",
    }
    MODES: ClassVar[Mapping[str, str]] = {"echo": "an adapter that sends each command back"}
    ADDRESSES: ClassVar[Sequence[str]] = string.digits + string.ascii_letters
    _held = ""
    _crc = False

    @property
    def polled(self) -> bool:
        return True

    def respond(self, data: bytes, time_s: float) -> bytes:
        return super().respond(data.replace(b"!", b"!\n"), time_s)

    def obey(self, command: bytes, time_s: float) -> bytes:
        text = command.decode("latin-1")
        if text in ("?!", f"{self.address}!"):
            return self.through_line(self._line(""))
        if text == f"{self.address}I!":
            return self.through_line(self._line("13GillInst1405  001"))
        match = re.fullmatch(f"{self.address}([MCRD])(C?)([0-9]?)!", text)
        if match is None:
            return b""
        kind, crc, number = match.groups()
        if kind == "D":
            return self.measurement(self._line(self._held if number == "0" else "", self._crc))
        self._held, self._crc = self._values(number, time_s), bool(crc)
        if kind == "R":
            return self.measurement(self._line(self._held, self._crc))
        # After M it promises a second, and is ready at once.
        return self.through_line(self._line("0013") + self._line("") if kind == "M" else self._line("00003"))

    def _values(self, number: str, time_s: float) -> str:
        now = self.weather.at(time_s)
        if self.strikes("aborted"):
            return ""
        if number == "3":
            return f"{now.temperature_c:+.1f}{now.humidity_pct:+.1f}{now.pressure_hpa:+.1f}"
        if self.strikes("blocked"):
            return "+999+999.9+04"
        return f"{round(now.wind_direction_deg) % 360:+04d}{now.wind_speed_ms:+07.2f}+00"

    def _line(self, text: str, crc: bool = False) -> bytes:
        body = (self.address + text).encode()
        return body + (text_crc(body) if crc else b"") + b"\r\n"
