"""Questions on a terminal."""

from collections.abc import Callable
from typing import TypeVar

import click

from estimator.errors import InputError
from tui.options import Number
from tui.text import complain, printable

T = TypeVar("T")


def confirm(question: str, default: bool) -> bool:
    return click.confirm(printable(question), default=default)


def ask(question: str, default: object = None) -> str:
    """Empty if there is neither an answer nor a default."""
    shown = "" if default is None else f"{default:g}" if isinstance(default, float) else str(default)
    return str(click.prompt(printable(question), default=shown, show_default=bool(shown))).strip()


def number(text: str, kind: Number) -> float:
    try:
        return kind.convert(text, None, None)
    except click.BadParameter:
        raise InputError(f"Give a number from {kind.min:g} to {kind.max:g}, such as 12.5, with no unit.") from None


def until_right(step: Callable[[], T]) -> T:
    while True:
        try:
            return step()
        except InputError as error:
            complain(f"  {error}")
