"""Any delimited text, such as an Arduino prints, with its fields mapped in the config."""

import re
from typing import Annotated, Literal

from msgspec import Meta, Struct

from station.protocols.contract import Ask, Dialogue, Driver, Event, Line, Poller, Protocol, Unanswered
from station.protocols.fields import SKIPPED, check_fields, mapped_events, parse_field
from station.protocols.lines import LineListener, whole_lines
from station.protocols.values import MalformedError, number

_NOT_A_NUMBER = {"nan", "inf", "-inf", "ovf", "null"}  # as Arduino's print and JSON spell a failed reading
_ANSWER_S = 2.0


class Options(Struct, frozen=True):
    fields: tuple[str, ...] = ()
    keys: dict[str, str] = {}
    separator: Annotated[str, Meta(min_length=1, description="some characters in quotes")] = ","
    decimal: Literal[".", ","] = "."
    prefix: str = ""
    missing: tuple[float | str, ...] = ()
    request: str = ""

    def __post_init__(self) -> None:
        if bool(self.fields) == bool(self.keys):
            raise ValueError(
                'give either fields = ["wind_speed", "wind_direction"] for values in a fixed order, '
                'or keys = { WS = "wind_speed" } for pairs such as WS=7.1'
            )
        check_fields(self.fields or tuple(self.keys.values()), "fields" if self.fields else "keys")
        if self.decimal in self.separator:
            raise ValueError("separator must differ from decimal. Set separator")


class TextLines(LineListener):
    """Nothing checks such lines, so the first is dropped unless it is known whole: "12.5" cut short is "2.5"."""

    def __init__(self, options: Options) -> None:
        super().__init__()
        self._options = options
        self._fields = [parse_field(text) for text in options.fields or options.keys.values()]
        self._in_step = bool(options.prefix)

    def starts_clean(self) -> None:
        self._in_step = True

    def feed(self, data: bytes) -> list[Event]:
        if not self._in_step:
            _, *rest = re.split(rb"[\r\n]", data, maxsplit=1)
            self._in_step, data = bool(rest), b"".join(rest)
        return super().feed(data)

    def decode_line(self, line: bytes) -> list[Event]:
        options, text = self._options, line.decode(errors="replace").strip(" ")
        if not text.startswith(options.prefix):
            return []
        text = text.removeprefix(options.prefix).removeprefix(options.separator if options.prefix else "")
        cells = text.split() if options.separator == " " else text.split(options.separator)
        if options.keys:
            cells = self._by_key(cells)
        elif len(cells) == len(self._fields) + 1 and not cells[-1].strip():  # a separator after the last field
            cells.pop()
        if len(cells) != len(self._fields):
            raise MalformedError(f"{len(cells)} fields arrive, but the config lists {len(self._fields)}")
        numbers = [
            None if field.name == SKIPPED else self._number(cell)
            for field, cell in zip(self._fields, cells, strict=True)
        ]
        return mapped_events(self._fields, numbers, options.missing)

    def _by_key(self, cells: list[str]) -> list[str]:
        pairs = [[part.strip(' "{}') for part in re.split("[=:]", cell, maxsplit=1)] for cell in cells]
        found = [(pair[0], pair[1]) for pair in pairs if len(pair) == 2 and pair[0] in self._options.keys]
        if not found or len(dict(found)) < len(found):
            raise MalformedError("none of the listed keys, or one of them twice")
        return [dict(found).get(key, "") for key in self._options.keys]

    def _number(self, cell: str) -> float | None:
        cell = cell.strip()
        if cell in self._options.missing or cell.lower() in _NOT_A_NUMBER:
            return None
        if self._options.decimal == "," and "." in cell:
            raise MalformedError(f"{cell[:20]!r} has a point, but decimal is a comma")
        return number(cell.replace(self._options.decimal, "."))


class PolledLines(Poller):
    def __init__(self, options: Options, poll_s: float) -> None:
        super().__init__(poll_s)
        self._request, self._prefix = options.request.encode(), options.prefix.encode()
        self._listener = TextLines(options)
        self._listener.starts_clean()

    def _answers(self, data: bytes) -> list[bytes]:
        return [line for line in whole_lines(data) if line != self._request.strip() and line.startswith(self._prefix)]

    def poll(self) -> Dialogue:
        lines = self._answers((yield Ask(self._request, self._answers, _ANSWER_S)))
        return self._listener.feed(lines[0] + b"\n") if lines else [Unanswered()]


def _build(options: Options, poll_s: float | None) -> Protocol:
    return PolledLines(options, poll_s or 1.0) if options.request else TextLines(options)


DRIVER = Driver(Options, lambda _: Line(9600), _build)
