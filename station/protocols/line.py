"""Any delimited text, such as an Arduino prints, with its fields mapped in the config."""

import re
from collections import deque
from collections.abc import Hashable
from typing import Annotated, Literal

import msgspec
from msgspec import Meta

from station.protocols.contract import Ask, Dialogue, Driver, Event, Line, Poller, Protocol, Rejected, Unanswered
from station.protocols.counting import Beat, Moment, RoundTrips
from station.protocols.fields import (
    NO_WIND,
    SKIPPED,
    SOURCES_OF_SPEED,
    STATUS,
    Field,
    StatusMask,
    check_fields,
    mapped,
    parse_field,
    status_judge,
)
from station.protocols.framing import ETX, STX, FrameListener, checked, summed
from station.protocols.lines import whole_lines
from station.protocols.rotors import RotorKeys, Rotors
from station.protocols.values import MalformedError, number, quoted

_NOT_A_NUMBER = {"nan", "inf", "-inf", "ovf", "null"}  # as Arduino's print and JSON spell a failed reading
_WORD = re.compile(r"[A-Za-z/#?*_ -]{2,}")  # such as ERR or ---, which one flipped bit does not make of a number
_HEX = re.compile(r"(?:0[xX])?[0-9A-Fa-f]{1,8}")
_ANSWER_S = 2.0
_SUMS_TO_JUDGE_BY = 4


class Options(RotorKeys, frozen=True):
    fields: tuple[str, ...] = ()
    keys: dict[str, str] = msgspec.field(default_factory=dict)
    separator: Annotated[str, Meta(min_length=1, description="some characters in quotes")] = ","
    decimal: Literal[".", ","] = "."
    prefix: str = ""
    missing: tuple[float | str, ...] = ()
    request: str = ""
    checksum: Literal["xor", "xor-after-etx", "none"] | None = None
    status_mask: StatusMask | None = None

    def __post_init__(self) -> None:
        if bool(self.fields) == bool(self.keys):
            raise ValueError(
                'give either fields = ["wind_speed", "wind_direction"] for values in a fixed order, '
                'or keys = { WS = "wind_speed" } for pairs such as WS=7.1'
            )
        check_fields(self.quantities, "fields" if self.fields else "keys", without=())
        self.check_rotors(self.quantities)
        status_judge(self.status_mask, self.quantities)
        if self.decimal in self.separator:
            raise ValueError("separator must differ from decimal. Set separator")

    @property
    def quantities(self) -> tuple[str, ...]:
        return self.fields or tuple(self.keys.values())

    @property
    def start(self) -> str:
        """The prefix, without the framing that a config may spell out."""
        return self.prefix.lstrip("\x02\x03")


class TextLines(FrameListener):
    """Little checks such lines, so the first is dropped unless it is known whole: "12.5" cut short is "2.5"."""

    def __init__(self, options: Options) -> None:
        super().__init__(sum_after_etx=options.checksum == "xor-after-etx")
        self._options = options
        self._fields = [parse_field(text) for text in options.quantities]
        self._judge = status_judge(options.status_mask, options.quantities)
        self._counts = any(field.name == "pulse_count" for field in self._fields)
        self._timed = any(field.name == "uptime_s" for field in self._fields)
        self.rotors, self._beat = Rotors(options, self._counts), Beat()
        self.asked_at: Moment | None = None
        self._in_step, self._after_etx = bool(options.start), False
        self._sums: deque[bool] = deque(maxlen=16)

    def starts_clean(self) -> None:
        self._in_step = True

    def feed(self, data: bytes) -> list[Event]:
        if not self._in_step:
            start = re.search(rb"[\r\n\x02]", data)
            self._in_step, data = bool(start), data[start.start() :] if start else b""
        return super().feed(data)

    def decode_line(self, line: bytes) -> list[Event]:
        after_etx, self._after_etx = self._after_etx, line.endswith(ETX) and line != ETX
        if line == ETX or (after_etx and re.fullmatch(rb"[0-9A-Fa-f]{2}", line)):
            return []
        options = self._options
        if not line.removeprefix(STX).decode(errors="replace").lstrip(" ").startswith(options.start):
            return []
        cells = self._cells(self._body(line).decode(errors="replace").strip(" "))
        named = [(field, cell) for field, cell in zip(self._fields, cells, strict=True) if field.name != SKIPPED]
        words = [cell for field, cell in named if self._is_word(field, cell)]
        if len(words) == len(named):
            raise MalformedError(f"no number in {quoted(line)}")
        numbers = [None if cell in words else self._number(field, cell) for field, cell in named]
        values, events = mapped([field for field, _ in named], numbers, options.missing, self._judge)
        events += [Rejected(f"{quoted(word)} is not a number") for word in words]
        if values and any(field.name in SOURCES_OF_SPEED and self._is_missing(cell) for field, cell in named):
            events.append(Rejected(NO_WIND))
        return events + self.rotors.events(values, self._moment(values.get("uptime_s")))

    def _moment(self, uptime_s: float | None) -> Moment | None:
        if self._timed or not self._counts:
            return None if uptime_s is None else Moment(uptime_s)
        return self.asked_at or self._beat.moment(self.clock())

    def _body(self, line: bytes) -> bytes:
        """Without framing. Unless the config says, an ending such as *7F is checked for as long as it proves a sum."""
        if self._options.checksum in ("xor", "xor-after-etx"):
            return checked(line)
        found = (
            summed(line) if self._options.checksum is None and b"*" not in self._options.separator.encode() else None
        )
        if found and found.mark == b"*":
            self._sums.append(found.is_right)
            if found.is_right:
                return found.body
            if len(self._sums) < _SUMS_TO_JUDGE_BY or sum(self._sums) > len(self._sums) / 4:
                raise MalformedError("wrong checksum")
        elif sum(self._sums) >= _SUMS_TO_JUDGE_BY:
            self._sums.append(False)
            raise MalformedError("a line without the checksum that the others have")
        return line.removeprefix(STX).removesuffix(ETX)

    def _cells(self, line: str) -> list[str]:
        options = self._options
        text = line.removeprefix(options.start).removeprefix(options.separator if options.start else "")
        cells = text.split() if options.separator == " " else text.split(options.separator)
        if options.keys:
            return self._by_key(cells)
        if len(cells) == len(self._fields) + 1 and not cells[-1].strip():  # a separator after the last field
            cells.pop()
        if options.checksum and len(cells) == len(self._fields) - 1 and self._fields[-1].name == SKIPPED:
            cells.append("")  # the checksum, listed as a field
        if len(cells) != len(self._fields):
            raise MalformedError(
                f"{len(cells)} fields arrive, but the config lists {len(self._fields)}: {quoted(line)}"
            )
        return [cell.strip() for cell in cells]

    def _by_key(self, cells: list[str]) -> list[str]:
        pairs = [[part.strip(' "{}\t') for part in re.split("[=:]", cell, maxsplit=1)] for cell in cells]
        found = [(pair[0], pair[1]) for pair in pairs if len(pair) == 2 and pair[0] in self._options.keys]
        if not found or len(dict(found)) < len(found):
            raise MalformedError("none of the listed keys, or one of them twice")
        return [dict(found).get(key, "") for key in self._options.keys]

    def _is_missing(self, cell: str) -> bool:
        return cell in self._options.missing or cell.lower() in _NOT_A_NUMBER

    def _is_word(self, field: Field, cell: str) -> bool:
        return field.name != STATUS and not self._is_missing(cell) and bool(_WORD.fullmatch(cell))

    def _number(self, field: Field, cell: str) -> float | None:
        if self._is_missing(cell):
            return None
        if field.is_hex:
            if not _HEX.fullmatch(cell):
                raise MalformedError(f"the status {quoted(cell)} is not hex")
            return float(int(cell, 16))
        if field.name == STATUS and _HEX.fullmatch(cell) and not cell.isdecimal():
            raise MalformedError(f'the status {quoted(cell)} is not decimal; name it "status:hex"')
        if self._options.decimal == "," and "." in cell:
            raise MalformedError(f"{cell[:20]!r} has a point, but decimal is a comma")
        return number(cell.replace(self._options.decimal, "."))


class PolledLines(Poller):
    def __init__(self, options: Options, poll_s: float) -> None:
        super().__init__(poll_s)
        self._request, self._start = options.request.encode(), options.start.encode()
        self._end = ETX if options.checksum == "xor-after-etx" else ETX + b"\n"
        self._listener, self._trips = TextLines(options), RoundTrips()
        self._listener.starts_clean()

    def _answers(self, data: bytes) -> list[bytes]:
        lines = whole_lines(data.replace(STX, b"\n").replace(ETX, self._end))
        return [line for line in lines if line not in (self._request.strip(), ETX) and line.startswith(self._start)]

    def poll(self) -> Dialogue:
        asked_s = self.clock()
        lines = self._answers((yield Ask(self._request, self._answers, _ANSWER_S)))
        if not lines:
            self._listener.rotors.interrupt()
            return [Unanswered()]
        self._listener.asked_at = self._trips.moment(asked_s, self.clock())
        return self._listener.feed(lines[0] + b"\n")


def _build(options: Options, poll_s: float | None) -> Protocol:
    return PolledLines(options, poll_s or 1.0) if options.request else TextLines(options)


def _place(options: Options) -> Hashable:
    """Several stations can read one line, each its own fields of it."""
    named = [*options.keys, *(place for place, text in enumerate(options.fields) if text != SKIPPED)]
    return options.request, options.start, frozenset(named)


DRIVER = Driver(
    Options,
    lambda _: Line(9600),
    _build,
    _place,
    lambda options: options.cup_among(options.quantities),
    lambda options: options.quantities,
)
