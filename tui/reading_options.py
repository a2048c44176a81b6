"""The options that say how to read logger files, which `report` and `import` share."""

from collections.abc import Callable, Sequence
from datetime import tzinfo
from typing import Any, TypeVar

import click

from estimator.errors import InputError
from estimator.files.tables.stamps import parse_zone
from estimator.files.tables.timed import Dating
from estimator.files.tables.units import Unit, find_unit, unit_names
from estimator.files.wind.description import read_description
from estimator.files.wind.meanings import Meaning
from estimator.files.wind.reading import Reading
from estimator.files.wind.statements import parse_statement
from tui.options import HEIGHT, PATH

Command = TypeVar("Command", bound=Callable[..., None])


def _zone(_context: click.Context, _parameter: click.Parameter, text: str | None) -> tzinfo | None:
    try:
        return None if text is None else parse_zone(text)
    except ValueError as error:
        raise click.BadParameter(f"{error}.") from None


def _speed_unit(_context: click.Context, _parameter: click.Parameter, text: str | None) -> Unit | None:
    unit = find_unit(text or "")
    if text is not None and (unit is None or unit.dimension != "speed"):
        raise click.BadParameter(f"give one of {unit_names('speed')}.")
    return unit


date_order_option = click.option("--date-order", type=click.Choice(["dmy", "mdy"]), help="For dates like 01/02/2026.")
_OPTIONS = (
    click.option(
        "--column",
        "columns",
        multiple=True,
        metavar="NAME=QUANTITY@HEIGHT",
        help="States a column; once a wind speed is, only stated ones are used. "
        "It may go on with ,unit=mph ,boom=180 and ,of=COLUMN.",
    ),
    click.option(
        "--description", type=PATH, metavar="FILE", help="An IEA Task 43 file that says what the columns are."
    ),
    click.option("--speed-unit", callback=_speed_unit, metavar="UNIT", help="Of speeds whose column names none."),
    click.option("--timezone", "zone", callback=_zone, metavar="ZONE", help="Of stamps without one. Default: UTC."),
    click.option("--stamp", type=click.Choice(["start", "end"]), help="What stamps mark. Default: as the format says."),
    date_order_option,
    click.option("--height-m", type=HEIGHT, help="Of anemometers whose column names none."),
    click.option("--interval-s", type=click.IntRange(1, 86400), help="Default: as the stamps show."),
)


def reading_options(command: Command) -> Command:
    for option in reversed(_OPTIONS):
        command = option(command)
    return command


def stated_columns(statements: Sequence[str], option: str) -> dict[str, Meaning]:
    columns = dict(parse_statement(each, option) for each in statements)
    if len(columns) < len(statements):
        raise InputError(f"{option} names one column twice. State each once.")
    return columns


def reading_of(options: dict[str, Any]) -> Reading:
    return Reading(
        stated_columns(options["columns"], "--column"),
        Dating(options["zone"], options["date_order"]),
        options["stamp"],
        options["interval_s"],
        options["height_m"],
        options["speed_unit"],
        options["description"] and read_description(options["description"]),
    )
