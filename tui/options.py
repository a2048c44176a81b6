"""Options and value types that several commands share."""

import math
from pathlib import Path
from typing import Any

import click

from edge.times import iso, seconds

PATH = click.Path(path_type=Path, readable=False)

config_option = click.option(
    "-c",
    "--config",
    "config_path",
    type=PATH,
    metavar="FILE",
    help="The mast's config. Default: $MASTLOG_CONFIG, ./mast.toml, /etc/mastlog/mast.toml.",
)
json_option = click.option("--json", "as_json", is_flag=True, help="Print one JSON document.")
output_option = click.option("-o", "--output", type=PATH, metavar="FILE", help="Default: standard output.")
html_option = click.option("--html", type=PATH, metavar="FILE", help="Also write one self-contained page.")


class Number(click.FloatRange):
    """A finite number in a range; click's own lets "nan" through."""

    name = "number"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> float:
        number = float(super().convert(value, param, ctx))
        if not math.isfinite(number):
            self.fail(f"{value} is not a finite number.", param, ctx)
        return number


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
