"""What a protocol offers the serial link, and the events that it hands back."""

from collections.abc import Callable, Collection, Generator, Hashable
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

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


class Archived(Struct, frozen=True, array_like=True):
    """One interval from a console's own memory. It ended `age_s` ago, by the console's clock."""

    age_s: int
    samples: int
    coverage: float
    wind_speed_ms: float
    wind_speed_max_ms: float | None
    wind_direction_deg: float | None
    temperature_c: float | None
    humidity_pct: float | None


@dataclass(frozen=True, slots=True)
class Archive:
    """What a console remembers, oldest first. `problem` says why that is less than was asked for."""

    interval_s: int = 0
    intervals: tuple[Archived, ...] = ()
    problem: str | None = None


Event = Reading | Garbage | Rejected | Unanswered | Advice | Statement | Archive


@dataclass(frozen=True, slots=True)
class Ask:
    """Send `request`, then collect bytes until `complete` accepts them or the time runs out.

    Input that waits from before is dropped first, so that a late answer is never credited to this request.
    With an empty request nothing is dropped: the link just listens on. A port on a network waits longer for an answer.
    """

    request: bytes
    complete: Callable[[bytes], object]
    timeout_s: float = 1.0
    awaits_answer: bool = True


def pause(duration_s: float, request: bytes = b"") -> Ask:
    """Wait, after sending `request` if there is one, and ignore what comes."""
    return Ask(request, lambda _: False, duration_s, awaits_answer=False)


Dialogue = Generator[Ask, bytes, list[Event]]
"""One poll: it yields requests, is sent each answer (short or empty on a timeout) and returns its events."""


@dataclass(frozen=True, slots=True)
class Line:
    """Serial line settings. With `rs485`, RTS is high only while sending, which turns the transmitter on."""

    baud: int
    data_bits: int = 8
    parity: Literal["N", "E", "O"] = "N"
    stop_bits: int = 1
    dtr: bool = True
    rts: bool = True
    rs485: bool = False


class Listener:
    """A protocol whose device sends unasked. `fallback` is for one that may have been set to wait for a request."""

    clock: Callable[[], float] = staticmethod(lambda: 0.0)
    """Steady seconds, for counting pulses. The link sets it; a capture has no time."""
    fallback: "Poller | None" = None

    def feed(self, data: bytes) -> list[Event]:
        """Take any piece of the byte stream. Never raises, and keeps a bounded buffer."""
        raise NotImplementedError

    def starts_clean(self) -> None:
        """The line was quiet when the port opened, so the first byte to come begins a message."""

    def goes_on(self) -> None:
        """This is a port and no capture, so it may wait to see what else the device sends."""


class Poller:
    """A protocol whose device only answers. `listener` reads a capture of answers that say what they are."""

    clock: Callable[[], float] = staticmethod(lambda: 0.0)
    listener: Listener | None = None

    def __init__(self, poll_s: float) -> None:
        self.poll_s = poll_s

    def poll(self) -> Dialogue:
        """Fetch one set of values, in a bounded number of requests. Never raises."""
        raise NotImplementedError


class Archivist(Poller):
    """A poller whose device keeps an archive of its own."""

    def recall(self, back_s: float) -> Dialogue:
        """Fetch what it has kept of the last `back_s`. The events hold one `Archive`."""
        raise NotImplementedError


Protocol = Listener | Poller


class NoOptions(Struct, frozen=True):
    """For a driver that has no keys of its own."""


class Cup(NamedTuple):
    """A pulse cup's usual calibration; None for one that the config must state."""

    slope: float | None = None
    offset_ms: float = 0.0


@dataclass(frozen=True)
class Driver:
    """`options` is the struct of the driver's own config keys, which the functions are given.

    `build` also takes `poll_s`, if the user set it. `place` tells a station from others on the same bus, and
    gives None for one that needs the port to itself. `cup` gives None unless the station reads a pulse cup.
    `named` gives the quantities that the config says will come, as `fields.py` spells them.
    """

    options: type[Struct]
    line: Callable[[Any], Line]
    build: Callable[[Any, float | None], Protocol]
    place: Callable[[Any], Hashable | None] = lambda _: None
    cup: Callable[[Any], Cup | None] = lambda _: None
    named: Callable[[Any], Collection[str]] = lambda _: ()
