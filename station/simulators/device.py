"""What every simulated device has: weather, modes, faults on demand, and bytes in and out."""

import random
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import ClassVar

from station.protocols.lines import LineSplitter
from station.simulators.weather import Weather

LINE_FAULTS = {
    "noise": "random bytes before a message",
    "corrupt": "one bit of a message flipped",
    "silence": "a message lost",
}


class Device:
    """`faults` gives, for each fault by name, the share of messages that it strikes."""

    FAULTS: ClassVar[Mapping[str, str]] = LINE_FAULTS
    MODES: ClassVar[Mapping[str, str]] = {}
    ADDRESSES: ClassVar[Sequence[str]] = ()
    """Those that it can have, the factory's first."""

    def __init__(
        self,
        weather: Weather,
        faults: Mapping[str, float] | None = None,
        seed: int = 1,
        modes: Collection[str] = (),
        address: str | None = None,
    ) -> None:
        self.weather, self.faults, self.modes = weather, dict(faults or {}), modes
        self.address = address or "".join(self.ADDRESSES[:1])
        self._random = random.Random(seed)
        self._commands = LineSplitter()
        self._recorded: Iterator[bytes] | None = None

    @property
    def polled(self) -> bool:
        return "polled" in self.modes

    def emit(self, time_s: float) -> bytes:
        """What the device sends unasked at one of its regular moments."""
        return b""

    def respond(self, data: bytes, time_s: float) -> bytes:
        """Its answer to bytes from the host, which by default are lines of commands."""
        return b"".join(self.obey(command, time_s) for command in self._commands.feed(data) if command)

    def obey(self, command: bytes, time_s: float) -> bytes:
        return b""

    def messages_of(self, capture: bytes) -> list[bytes]:
        return capture.splitlines(keepends=True)

    def replay(self, capture: bytes) -> Iterator[bytes] | None:
        """The messages of a capture, to be sent in place of `emit`. Raises ValueError for a wrong file.

        A device that is polled keeps them as its answers instead, and returns None.
        """
        messages = self.messages_of(capture)
        if not messages:
            raise ValueError("it holds no message of this device")
        if not self.polled:
            return iter(messages)
        self._recorded = iter(messages)
        return None

    def measurement(self, simulated: bytes) -> bytes:
        """What reaches the host of a message with values: the simulated one, or the next of a replay."""
        return self.through_line(simulated if self._recorded is None else next(self._recorded, b""))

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


class Bus(Device):
    """Several polled devices on one pair of wires. In the mode `echo` the adapter sends each request back."""

    def __init__(self, devices: Sequence[Device]) -> None:
        super().__init__(devices[0].weather, devices[0].faults, modes=devices[0].modes)
        self._devices = devices

    def emit(self, time_s: float) -> bytes:
        return b"".join(device.emit(time_s) for device in self._devices)

    def respond(self, data: bytes, time_s: float) -> bytes:
        echo = data if "echo" in self.modes else b""
        return echo + b"".join(device.respond(data, time_s) for device in self._devices)
