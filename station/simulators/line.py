"""A home-made station that prints a line of numbers."""

from collections.abc import Mapping
from typing import ClassVar

from station.simulators.device import LINE_FAULTS, Device


class LineDevice(Device):
    """Prints speed, direction, temperature, humidity and pressure, separated by commas."""

    FAULTS: ClassVar[Mapping[str, str]] = {**LINE_FAULTS, "nan": "nan for the speed", "short": "a field lost"}
    MODES: ClassVar[Mapping[str, str]] = {"polled": "prints only when it is sent a line"}

    def emit(self, time_s: float) -> bytes:
        return b"" if self.polled else self._line(time_s)

    def obey(self, command: bytes, time_s: float) -> bytes:
        return self._line(time_s) if self.polled else b""

    def _line(self, time_s: float) -> bytes:
        cells = [f"{value:.2f}" for value in vars(self.weather.at(time_s)).values()]
        if self.strikes("nan"):
            cells[0] = "nan"
        return self.measurement(",".join(cells[self.strikes("short") :]).encode() + b"\r\n")
