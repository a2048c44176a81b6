"""Options and value types that several commands share."""

import math
import os
import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import click
from click.core import ParameterSource

from edge.times import iso, seconds
from estimator.wind.quantities import HIGHEST_GROUND_M, HIGHEST_HUB_M, HIGHEST_SENSOR_M, LOWEST_GROUND_M


class _Output(click.Path):
    """The mast's config and the files that it names are safe from it, also in a command that has no use for them."""

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Path:
        path = Path(value)
        if os.path.isfile(path):
            from edge.config.file import note_config_files

            note_config_files()
        return path


PATH = click.Path(path_type=Path, readable=False)
OUTPUT = _Output()

config_option = click.option(
    "-c",
    "--config",
    "config_path",
    type=PATH,
    metavar="FILE",
    help="The mast's config. Default: $MASTLOG_CONFIG, ./mast.toml, /etc/mastlog/mast.toml.",
)
json_option = click.option("--json", "as_json", is_flag=True, help="Print one JSON document.")
output_option = click.option("-o", "--output", type=OUTPUT, metavar="FILE", help="Default: standard output.")
html_option = click.option("--html", type=OUTPUT, metavar="FILE", help="Also write one self-contained page.")
csv_option = click.option("--csv", type=OUTPUT, metavar="FILE", help="Also write the table of years or hours.")


class Number(click.FloatRange):
    """A finite number in a range; click's own lets "nan" through."""

    name = "number"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> float:
        number = float(super().convert(value, param, ctx))
        if not math.isfinite(number):
            self.fail(f"{value} is not a finite number.", param, ctx)
        return number


HEIGHT = Number(0, HIGHEST_SENSOR_M, min_open=True)
HUB_HEIGHT = Number(0, HIGHEST_HUB_M, min_open=True)
ELEVATION = Number(LOWEST_GROUND_M, HIGHEST_GROUND_M)


def split_numbers(text: str) -> list[str]:
    """Raises ValueError where a comma or a space may lie inside a number."""
    parts = text.replace("\u2212", "-").replace(", ", ",").strip()
    words = [word.strip() for word in re.split("," if "," in parts else r"\s+", parts)]
    if any(re.match(r"0\d", word) or " " in word for word in words) or (", " in text and re.search(r"\d,\d", text)):
        raise ValueError("write each as 12500.5, with no thousands separator")
    return words


class Numbers(click.ParamType[list[float]]):
    """Numbers separated by commas, of one of the allowed counts."""

    name = "numbers"

    def __init__(self, each: Number, counts: Sequence[int]) -> None:
        self._each, self._counts = each, counts

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> list[float]:
        try:
            numbers = [self._each.convert(text, param, ctx) for text in split_numbers(str(value))]
        except ValueError as error:
            self.fail(f"{error}.", param, ctx)
        if len(numbers) not in self._counts:
            counts = self._counts
            wanted = f"from {counts[0]} to {counts[-1]}" if len(counts) > 2 else " or ".join(map(str, counts))
            self.fail(f"give {wanted} numbers, separated by commas.", param, ctx)
        return numbers


def given_options(names: Iterable[str]) -> list[str]:
    """Those of the present command's options that the user typed."""
    context, wanted = click.get_current_context(), set(names)
    typed = (
        each
        for each in context.command.params
        if context.get_parameter_source(each.name or "") is ParameterSource.COMMANDLINE
    )
    return [each.opts[-1] for each in typed if each.name in wanted]


def utc_time(_context: click.Context, _parameter: click.Parameter, text: str | None) -> str | None:
    """A callback that turns a date or time into the spelling of records."""
    try:
        return None if text is None else iso(seconds(text))
    except (ValueError, OverflowError):
        raise click.BadParameter(f"{text!r} is no time. Write 2026-03-01 or 2026-03-01T12:00Z.") from None


def refuse_backward_period(since: str | None, until: str | None) -> None:
    if since and until and since >= until:
        raise click.UsageError("--from must be earlier than --to, which is not included.")


def refuse_json_without_file(as_json: bool, output: Path | None) -> None:
    if as_json and output is None:
        raise click.UsageError("--json reports on what was written to a file. Add -o FILE.")
