"""What a protocol offers the serial link, and the events that it hands back."""

from collections.abc import Callable, Generator, Hashable
from dataclasses import dataclass
from typing import Any, Literal

from msgspec import Struct

from station.reading import Reading


@dataclass(frozen=True, slots=True)
class Garbage:
    """Bytes that were no good frame."""

    reason: str


@dataclass(frozen=True, slots=True)
class Rejected:
    """A good frame whose value was no measurement."""

    reason: str


@dataclass(frozen=True, slots=True)
class Unanswered:
    """A poll that got no answer at all."""


@dataclass(frozen=True, slots=True)
class Advice:
    """What a technician should change to get data. An empty text withdraws earlier advice."""

    text: str


@dataclass(frozen=True, slots=True)
class Statement:
    """Something that the device says of itself, and that belongs in the field log."""

    text: str


Event = Reading | Garbage | Rejected | Unanswered | Advice | Statement


@dataclass(frozen=True, slots=True)
class Ask:
    """Send `request`, then collect bytes until `complete` accepts them or the time runs out.

    Input that waits from before is dropped first, so that a late answer is never credited to this request.
    With an empty request nothing is dropped: the link just listens on.
    """

    request: bytes
    complete: Callable[[bytes], object]
    timeout_s: float = 1.0


def pause(duration_s: float, request: bytes = b"") -> Ask:
    """Wait, after sending `request` if there is one, and ignore what comes."""
    return Ask(request, lambda _: False, duration_s)


Dialogue = Generator[Ask, bytes, list[Event]]
"""One poll: it yields requests, is sent each answer (short or empty on a timeout) and returns its events."""


@dataclass(frozen=True, slots=True)
class Line:
    """Serial line settings."""

    baud: int
    data_bits: int = 8
    parity: Literal["N", "E", "O"] = "N"
    stop_bits: int = 1
    dtr: bool = True


class Listener:
    """A protocol whose device sends unasked."""

    def feed(self, data: bytes) -> list[Event]:
        """Take any piece of the byte stream. Never raises, and keeps a bounded buffer."""
        raise NotImplementedError

    def starts_clean(self) -> None:
        """The line was quiet when the port opened, so the first byte to come begins a message."""


class Poller:
    """A protocol whose device only answers."""

    def __init__(self, poll_s: float) -> None:
        self.poll_s = poll_s

    def poll(self) -> Dialogue:
        """Fetch one set of values, in a bounded number of requests. Never raises."""
        raise NotImplementedError


Protocol = Listener | Poller


class NoOptions(Struct, frozen=True):
    """For a driver that has no keys of its own."""


@dataclass(frozen=True)
class Driver:
    """`options` is the struct of the driver's own config keys, which the three functions are given.

    `build` also takes `poll_s`, if the user set it. `place` tells a station from others on the same bus, and
    gives None for one that needs the port to itself.
    """

    options: type[Struct]
    line: Callable[[Any], Line]
    build: Callable[[Any, float | None], Protocol]
    place: Callable[[Any], Hashable | None] = lambda _: None
