"""The options that say how to read logger files, which `report` and `import` share."""

from collections.abc import Callable
from datetime import tzinfo
from typing import Any, TypeVar

import click

from estimator.errors import InputError
from estimator.files.mast import Reading
from estimator.files.meanings import parse_statement
from estimator.files.stamps import parse_zone
from estimator.files.timed import Dating
from tui.options import Number

Command = TypeVar("Command", bound=Callable[..., None])


def _zone(_context: click.Context, _parameter: click.Parameter, text: str | None) -> tzinfo | None:
    try:
        return None if text is None else parse_zone(text)
    except ValueError as error:
        raise click.BadParameter(f"{error}.") from None


date_order_option = click.option("--date-order", type=click.Choice(["dmy", "mdy"]), help="For dates like 01/02/2026.")
_OPTIONS = (
    click.option(
        "--column",
        "columns",
        multiple=True,
        metavar="NAME=QUANTITY@HEIGHT",
        help="States a column; then only stated ones are used. It may go on with ,unit=mph ,boom=180 and ,of=COLUMN.",
    ),
    click.option("--timezone", "zone", callback=_zone, metavar="ZONE", help="Of stamps without one. Default: UTC."),
    click.option("--stamp", type=click.Choice(["start", "end"]), help="What stamps mark. Default: as the format says."),
    date_order_option,
    click.option("--height-m", type=Number(0, 500, min_open=True), help="Of anemometers whose column names none."),
    click.option("--interval-s", type=click.IntRange(1, 86400), help="Default: as the stamps show."),
)


def reading_options(command: Command) -> Command:
    for option in reversed(_OPTIONS):
        command = option(command)
    return command


def reading_of(options: dict[str, Any]) -> Reading:
    columns = dict(map(parse_statement, options["columns"]))
    if len(columns) < len(options["columns"]):
        raise InputError("--column names one column twice. State each once.")
    return Reading(
        columns,
        Dating(options["zone"], options["date_order"]),
        options["stamp"],
        options["interval_s"],
        options["height_m"],
    )
