"""What every simulated device has: weather, faults on demand, and bytes in and out."""

import random
from collections.abc import Iterator, Mapping
from typing import ClassVar

from station.simulators.weather import Weather

LINE_FAULTS = {
    "noise": "random bytes before a message",
    "corrupt": "one bit of a message flipped",
    "silence": "a message lost",
}


class Device:
    """`faults` gives, for each fault by name, the share of messages that it strikes."""

    FAULTS: ClassVar[Mapping[str, str]] = LINE_FAULTS

    def __init__(self, weather: Weather, faults: Mapping[str, float] | None = None, seed: int = 1) -> None:
        self.weather = weather
        self.faults = dict(faults or {})
        self._random = random.Random(seed)

    def emit(self, time_s: float) -> bytes:
        """What the device sends unasked at one of its regular moments."""
        return b""

    def respond(self, data: bytes, time_s: float) -> bytes:
        """Its answer to bytes from the host."""
        return b""

    def replay(self, capture: bytes) -> Iterator[bytes] | None:
        """The messages of a capture, to be sent in place of `emit`. Raises ValueError for a wrong file.

        A device that only answers takes the capture into its state instead, and returns None.
        """
        return iter(capture.splitlines(keepends=True))

    def strikes(self, fault: str) -> bool:
        return self._random.random() < self.faults.get(fault, 0.0)

    def through_line(self, message: bytes) -> bytes:
        """The message as a bad cable delivers it."""
        if not message or self.strikes("silence"):
            return b""
        if self.strikes("corrupt"):
            at = self._random.randrange(len(message))
            message = message[:at] + bytes([message[at] ^ 1 << self._random.randrange(7)]) + message[at + 1 :]
        if self.strikes("noise"):
            message = self._random.randbytes(self._random.randint(1, 40)) + message
        return message
