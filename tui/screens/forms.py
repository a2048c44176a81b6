"""Fields with their errors beside them, and a dialog made of such."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

from textual.app import ComposeResult
from textual.binding import BindingType
from textual.containers import HorizontalGroup, VerticalGroup
from textual.screen import ModalScreen
from textual.widgets import Input

from tui.options import split_numbers
from tui.screens.frame import key_line
from tui.screens.lines import BAD, FAINT, TITLE, Lines

Parse = Callable[[str], Any]
"""Raises ValueError with a short remedy."""

Answers = dict[str, Any]


@dataclass(frozen=True)
class Field:
    """An `optional` one that is left empty gives None."""

    key: str
    label: str
    parse: Parse
    text: str = ""
    hint: str = ""
    optional: bool = False


def number(low: float, high: float, whole: bool = False) -> Parse:
    def parse(text: str) -> float:
        if "," in text or "%" in text:
            raise ValueError("write it as 8.5, with no , or %")
        try:
            value = float(text.replace("\u2212", "-"))
        except ValueError:
            value = math.nan
        if not low <= value <= high or (whole and value % 1):
            raise ValueError(f"give a {'whole ' * whole}number from {low:g} to {high:g}")
        return int(value) if whole else value

    return parse


def numbers(each: Parse, counts: Sequence[int], remedy: str) -> Parse:
    def parse(text: str) -> list[float]:
        values = [each(part) for part in split_numbers(text.rstrip(", "))]
        if len(values) not in counts:
            raise ValueError(remedy)
        return values

    return parse


def one_of(names: Sequence[str]) -> Parse:
    """The start of a name is enough."""

    def parse(text: str) -> str:
        found = [name for name in names if name.startswith(text.lower())]
        if len(found) != 1:
            raise ValueError(f"give one of {', '.join(names)}")
        return found[0]

    return parse


class _Row(HorizontalGroup):
    def __init__(self, field: Field) -> None:
        super().__init__()
        self.field, self.error = field, ""
        self.input = Input(field.text, compact=True, restrict=r"[^\x00-\x1f\x7f-\x9f]*", max_length=20_000)
        self.input.cursor_blink = False  # blinking costs a slow link 1.7 kB/s
        self.note = Lines(
            lambda *_: [(f"! {self.error}", BAD) if self.error else (field.hint, FAINT)], classes="fitted"
        )

    def compose(self) -> ComposeResult:
        yield from (Lines(lambda *_: [self.field.label], classes="fitted label"), self.input, self.note)


class Form(VerticalGroup):
    DEFAULT_CSS = """
    Form Lines { width: 1fr; }
    Form .label { width: 20; }
    Form Input { width: 1fr; max-width: 60; text-style: underline; }
    Form Input:focus { text-style: bold underline; color: ansi_cyan; }
    """
    BINDINGS: ClassVar[list[BindingType]] = [("down,tab", "app.focus_next"), ("up,shift+tab", "app.focus_previous")]

    def __init__(self, fields: Sequence[Field]) -> None:
        self._rows = [_Row(field) for field in fields]
        super().__init__(*self._rows)

    def enter(self) -> None:
        self._rows[0].input.focus()

    def answers(self) -> Answers | None:
        """None while a field is wrong, which it then says."""
        answers: Answers = {}
        for row in self._rows:
            field, text, row.error = row.field, row.input.value.strip(), ""
            try:
                if not (text or field.optional):
                    raise ValueError("fill this in")
                answers[field.key] = field.parse(text) if text else None
            except ValueError as error:
                row.error = str(error)
            row.note.redraw()
        return answers if len(answers) == len(self._rows) else None


class Dialog(ModalScreen[Answers]):
    """Gives its answers, or None if it is cancelled."""

    DEFAULT_CSS = """
    Dialog { align: center middle; background: transparent; }
    Dialog > VerticalGroup { width: 100%; max-width: 120; border: ascii ansi_cyan; background: $background; }
    """
    AUTO_FOCUS = "Input"
    BINDINGS: ClassVar[list[BindingType]] = [("escape", "dismiss")]

    def __init__(self, title: str, verb: str, fields: Sequence[Field]) -> None:
        super().__init__()
        self._heading, self._form = title, Form(fields)
        self._keys = [("Enter", verb), *[("↑↓", "field")] * (len(fields) > 1), ("Esc", "cancel")]

    def compose(self) -> ComposeResult:
        yield VerticalGroup(
            Lines(lambda *_: [(self._heading, TITLE), ""], classes="fitted"),
            self._form,
            Lines(lambda *_: ["", key_line(self._keys)], classes="fitted"),
        )

    def on_input_submitted(self) -> None:
        if (answers := self._form.answers()) is not None:
            self.dismiss(answers)
