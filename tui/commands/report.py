"""mastlog report"""

import dataclasses
from pathlib import Path
from typing import Any

import click

from edge.sources import campaign_of, read_reference, read_sources
from estimator.documents import Document
from estimator.errors import InputError
from estimator.files.curves import read_curve
from estimator.files.exclusions import read_exclusions
from estimator.files.plant import DEFAULT_MODEL, built_in
from estimator.files.settings import refused_in
from estimator.wind.assessment import assess
from estimator.wind.turbines import Plant, PowerCurve, Turbine
from tui.options import PATH, Number, html_option, json_option
from tui.pages.showing import show
from tui.pages.wind import wind_page
from tui.reading_options import reading_of, reading_options


@click.command("report")
@click.argument("sources", nargs=-1, required=True, type=PATH, metavar="SOURCE...")
@click.option(
    "--turbine", "models", multiple=True, metavar="MODEL", help=f"A built-in turbine. Default: {DEFAULT_MODEL}."
)
@click.option(
    "--curve", "curves", multiple=True, type=PATH, metavar="FILE", help="A maker's curve: .wtg, .pow or a table."
)
@click.option(
    "--hub-height-m", "hubs_m", multiple=True, type=Number(0, 300, min_open=True), default=[100.0], show_default=True
)
@click.option("--count", type=click.IntRange(1, 10_000), default=1, show_default=True, help="Of turbines.")
@click.option("--losses-pct", type=Number(0, 100, max_open=True), default=2.0, show_default=True)
@click.option("--reference", type=PATH, metavar="FILE", help="A long wind series, for the long-term correction.")
@click.option("--horizon-years", type=click.IntRange(1, 100), default=10, show_default=True, help="Of P75 and P90.")
@click.option("--exclude", type=PATH, metavar="FILE", help="Periods to leave out: Sensor, Start, Stop.")
@click.option("--no-qc", is_flag=True, help="Run no quality checks.")
@click.option("--elevation-m", type=Number(-450, 6000), help="Gives air density without a barometer.")
@click.option("--roughness-class", type=click.IntRange(0, 5), help="Gives shear with one height. Default: 1.")
@reading_options
@html_option
@json_option
def command(sources: tuple[Path, ...], html: Path | None, as_json: bool, **options: Any) -> None:
    """Assess the wind in databases or logger files, and estimate a yield.

    Repeat --turbine, --curve and --hub-height-m to compare; the first of each is reported in full.
    """
    inputs = [*sources, *options["curves"], options["reference"], options["exclude"]]
    show(_report(sources, options), wind_page, as_json, html, inputs=inputs)


def _plants(options: dict[str, Any]) -> list[Plant]:
    turbines: list[tuple[str, Turbine | PowerCurve]] = [
        (curve.name, curve) for curve in map(read_curve, options["curves"])
    ]
    with refused_in("--turbine"):
        turbines += [(model, built_in(model)) for model in options["models"] or ([] if turbines else [DEFAULT_MODEL])]
    try:
        return [
            Plant(*each, hub_m, options["count"], options["losses_pct"])
            for each in turbines
            for hub_m in options["hubs_m"]
        ]
    except ValueError as error:
        raise InputError(f"{str(error).replace('hub_height_m =', '--hub-height-m')}.") from None


def _report(sources: tuple[Path, ...], options: dict[str, Any]) -> Document:
    plants, reading = _plants(options), reading_of(options)
    exclusions = read_exclusions(options["exclude"], reading.dating) if options["exclude"] else []
    reference, warnings = read_reference(options["reference"], reading.dating) if options["reference"] else (None, [])
    read = read_sources(sources, reading)
    given = {key: options[key] for key in ("elevation_m", "roughness_class") if options[key] is not None}
    read.table.place = place = dataclasses.replace(read.table.place, **given)
    campaign = campaign_of(read.table, exclusions, not options["no_qc"], options["zone"])
    if unmatched := {each.prefix for each in exclusions if not any(map(each.covers, campaign.mast.sensors))}:
        warnings.append(f"{options['exclude']}: no sensor in use matches {', '.join(sorted(unmatched)[:20])}.")
    report = assess(campaign, plants, reference, options["horizon_years"])
    report["warnings"] += read.warnings + warnings
    return {"name": place.name or sources[0].name, **report, "sources": read.sources}
