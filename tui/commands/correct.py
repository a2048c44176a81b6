"""mastlog correct"""

from pathlib import Path

import click

from edge.access.correcting import apply_correction
from edge.config.file import load_config
from edge.journal.entries import Correction
from tui.options import HEIGHT, Number, config_option, json_option, refuse_backward_period, utc_time
from tui.text import say, say_json, warn


@click.command("correct")
@config_option
@click.argument("station")
@click.option(
    "--from", "since", callback=utc_time, required=True, metavar="TIME", help="The first start; UTC unless it says."
)
@click.option("--to", "until", callback=utc_time, required=True, metavar="TIME", help="The first start to leave alone.")
@click.option("--speed-slope", type=Number(0, 10, min_open=True))
@click.option("--speed-offset-ms", type=Number(-10, 10))
@click.option("--direction-offset-deg", type=Number(-360, 360))
@click.option("--height-m", type=HEIGHT)
@click.option("--swap-with", metavar="STATION", help="The station whose plug it had, and which had its plug.")
@json_option
def command(
    config_path: Path | None,
    station: str,
    since: str,
    until: str,
    swap_with: str | None,
    as_json: bool,
    **given: float | None,
) -> None:
    """Give a period's records the calibration, height or plug that STATION should have had.

    New records replace them and are published. The values as logged stay in the view `records_as_logged`.
    """
    refuse_backward_period(since, until)
    values = {key: value for key, value in given.items() if value is not None}
    if not (values or swap_with):
        raise click.UsageError(
            "Give the right --speed-slope, --speed-offset-ms, --direction-offset-deg or --height-m, or --swap-with."
        )
    corrected = apply_correction(load_config(config_path), Correction(station, since, until, values, swap_with))
    if as_json:
        say_json({"station": station, "records": corrected.records, "warnings": corrected.warnings})
    else:
        say(f"{corrected.records} records of {station} corrected.")
    warn(corrected.warnings)
