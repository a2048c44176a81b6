"""What a protocol offers the serial link, and the events that it hands back."""

from collections.abc import Callable, Generator
from dataclasses import dataclass
from typing import Literal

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


Event = Reading | Garbage | Rejected | Unanswered | Advice


@dataclass(frozen=True, slots=True)
class Ask:
    """Send `request`, then collect bytes until `complete` accepts them or the time runs out.

    Input that waits from before is dropped first, so that a late answer is never credited to this request.
    With an empty request nothing is dropped: the link just listens on.
    """

    request: bytes
    complete: Callable[[bytes], bool]
    timeout_s: float = 1.0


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


class Poller:
    """A protocol whose device only answers."""

    def __init__(self, poll_s: float) -> None:
        self.poll_s = poll_s

    def poll(self) -> Dialogue:
        """Fetch one set of values, in a bounded number of requests. Never raises."""
        raise NotImplementedError


Protocol = Listener | Poller
