"""SDI-12 sensors behind a serial adapter that keeps the bus's timing itself."""

import re
from collections.abc import Generator
from typing import Annotated, Literal, NamedTuple

from msgspec import Meta, Struct

from station.protocols import gill_status
from station.protocols.checksums import text_crc
from station.protocols.contract import Ask, Dialogue, Driver, Event, Garbage, Line, Poller, Rejected, Unanswered, pause
from station.protocols.fields import StatusMask, check_fields, mapped, parse_field, status_judge
from station.protocols.lines import whole_lines
from station.protocols.status import ANY_BIT, Judge
from station.protocols.values import MalformedError, reading_events

_COMMAND = re.compile(r"[MC][1-9]?|R[0-9]")
_VALUE = rb"[+-](?:[0-9]{1,7}(?:\.[0-9]{0,7})?|\.[0-9]{1,7})"
_ATTEMPTS = 3
_LONGEST_MEASUREMENT_S = 120


class _Message(NamedTuple):
    """The orders that a command's values can come in, which their count tells apart. `is_open` lets more follow."""

    layouts: tuple[tuple[str, ...], ...]
    judge: Judge = ANY_BIT
    is_open: bool = False


_GILL_WIND = (("wind_direction", "wind_speed", "status:hex"),)
_GILL_AIR = (("temperature", "humidity", "-", "pressure"), ("temperature", "humidity", "-", "pressure", "status:hex"))
_WXT_WIND = (("-", "wind_direction", "-", "wind_speed_min", "wind_speed", "wind_speed_max"),)
_WXT_AIR = (("temperature", "humidity", "pressure"), ("temperature", "-", "humidity", "pressure"))
# The commands with their values, and whether the wind is already averaged.
PRESETS: dict[str, tuple[dict[str, _Message], bool]] = {
    "gill-windsonic": ({"M": _Message(_GILL_WIND, gill_status.anemometer)}, False),
    "gill-maximet": (
        {"M2": _Message(_GILL_WIND, gill_status.maximet), "M1": _Message(_GILL_AIR, gill_status.maximet, True)},
        False,
    ),
    "vaisala-wxt": ({"M1": _Message(_WXT_WIND), "M2": _Message(_WXT_AIR)}, True),
    "atmos-22": ({"M": _Message((("wind_speed", "wind_direction", "wind_speed_max", "temperature"),))}, True),
}
_ATMOS_POLL_S = 10.0  # it measures no more often


class Options(Struct, frozen=True):
    address: Annotated[str, Meta(pattern=r"\A[0-9A-Za-z]\Z", description="one digit or letter in quotes")] = "0"
    preset: Literal["gill-windsonic", "gill-maximet", "vaisala-wxt", "atmos-22"] | None = None
    commands: dict[str, tuple[str, ...]] = {}
    crc: bool = False
    missing: tuple[float, ...] = ()
    terminator: str = "\r\n"
    adapter_setup: tuple[str, ...] = ()
    timeout_s: Annotated[float, Meta(ge=0.01, le=10)] = 1.0
    status_mask: StatusMask | None = None

    def __post_init__(self) -> None:
        if bool(self.preset) == bool(self.commands):
            raise ValueError(
                f"give either a preset ({', '.join(PRESETS)}) or commands, "
                'as commands.M = ["wind_speed", "wind_direction"] from the sensor\'s manual'
            )
        for command in self.commands:
            if not _COMMAND.fullmatch(command):
                raise ValueError(f'commands: "{command}" is none of M, M1 to M9, C, C1 to C9 and R0 to R9')
        if self.commands:
            check_fields(self.quantities, "commands")
        self.judge()

    @property
    def quantities(self) -> list[str]:
        return [text for texts in self.commands.values() for text in texts]

    def judge(self) -> Judge:
        return status_judge(self.status_mask, self.quantities)


def parse_values(line: bytes, crc: bool) -> list[float]:
    """The numbers of a data answer, after its address. Raises MalformedError."""
    if crc:
        if line[-3:] != text_crc(line[:-3]):
            raise MalformedError("wrong CRC")
        line = line[:-3]
    texts = re.findall(rb"[+-][^+-]*", line[1:])
    if b"".join(texts) != line[1:] or not all(re.fullmatch(_VALUE, text) for text in texts):
        raise MalformedError("not a list of signed numbers")
    return [float(text) for text in texts]


def parse_promise(line: bytes) -> tuple[int, int]:
    """From the answer to M or C: the seconds to wait, and the number of values. Raises MalformedError."""
    match = re.fullmatch(rb".([0-9]{3})([0-9]{1,2})", line)
    if match is None:
        raise MalformedError("no answer to a measurement command")
    return int(match[1]), int(match[2])


class _SilenceError(Exception):
    """The sensor did not answer."""


class Sdi12(Poller):
    def __init__(self, options: Options, poll_s: float) -> None:
        super().__init__(poll_s)
        self._options, self._address = options, options.address.encode()
        stated = {command: _Message((texts,), options.judge(), True) for command, texts in options.commands.items()}
        self._commands, self._averaged = PRESETS[options.preset] if options.preset else (stated, False)
        self._alive = False
        self._called = False  # whether the sensor's call came in the same read as its last answer

    def poll(self) -> Dialogue:
        if not self._alive:  # the adapter may have restarted too
            for text in self._options.adapter_setup:
                yield pause(0.2, (text + self._options.terminator).encode())
        events: list[Event] = []
        for command, message in self._commands.items():
            try:
                numbers = yield from self._measure(command)
            except MalformedError as error:
                events.append(Garbage(str(error)))
            except _SilenceError:
                self._alive = False
                return [*events, Unanswered()]
            else:
                events += self._interpret(command, message, numbers)
        return events

    def _interpret(self, command: str, message: _Message, numbers: list[float]) -> list[Event]:
        count = len(numbers)
        fitting = [each for each in message.layouts if len(each) == count or (message.is_open and len(each) < count)]
        if not fitting:
            listed = " or ".join(str(len(each)) for each in message.layouts)
            return [Rejected(f"{command} gives {count} values, not the {listed} listed: {numbers[:12]}")]
        fields = [parse_field(text) for text in fitting[-1]]
        # The bus carries only decimal digits, so a status in hex is sent as the number that has its digits.
        cells = [
            float(int(str(int(each)), 16)) if field.is_hex and each.is_integer() else each
            for field, each in zip(fields, numbers, strict=False)
        ]
        values, events = mapped(fields, cells, self._options.missing, message.judge)
        return events + reading_events(values, averaged=self._averaged)

    def _measure(self, command: str) -> Generator[Ask, bytes, list[float]]:
        spelled = f"{command[0]}{'C' if self._options.crc else ''}{command[1:]}"
        if command[0] == "R":
            return (yield from self._fetch(spelled))
        wait_s, count = parse_promise((yield from self._send(spelled)))
        if wait_s > _LONGEST_MEASUREMENT_S:
            raise MalformedError(f"the sensor asks for a wait of {wait_s} s")
        if wait_s and not self._called:  # after M the sensor calls, by its bare address, as soon as it is ready
            yield Ask(b"", lambda got: command[0] == "M" and self._address in whole_lines(got), wait_s)
        numbers: list[float] = []
        for page in range(10):
            if len(numbers) >= count or not (more := (yield from self._fetch(f"D{page}"))):
                break
            numbers += more
        if numbers and len(numbers) != count:  # one lost sign would shift every later value
            raise MalformedError(f"{len(numbers)} values came of the {count} promised")
        return numbers

    def _fetch(self, command: str) -> Generator[Ask, bytes, list[float]]:
        """The data stay until the next measurement, so a garbled answer is simply asked for again."""
        for _ in range(_ATTEMPTS - 1):
            try:
                return parse_values((yield from self._send(command)), self._options.crc)
            except MalformedError:
                continue
        return parse_values((yield from self._send(command)), self._options.crc)

    def _send(self, command: str) -> Generator[Ask, bytes, bytes]:
        """The sensor's line, without the adapter's echo."""
        request = self._address + command.encode() + b"!"

        def answers(data: bytes) -> list[bytes]:
            return [line for line in whole_lines(data.replace(request, b"")) if line.startswith(self._address)]

        heard = b""
        for _ in range(_ATTEMPTS if self._alive else 1):
            heard = yield Ask(request + self._options.terminator.encode(), answers, self._options.timeout_s)
            if lines := answers(heard):
                self._alive, self._called = True, self._address in lines[1:]
                return lines[0]
        if heard.replace(request, b"").strip():
            raise MalformedError("no line from this address")
        raise _SilenceError


DRIVER = Driver(
    Options,
    lambda _: Line(115200),
    lambda options, poll_s: Sdi12(options, poll_s or (_ATMOS_POLL_S if options.preset == "atmos-22" else 2.0)),
    lambda options: options.address,
    named=lambda options: options.quantities,
)
