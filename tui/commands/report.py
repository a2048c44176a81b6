"""mastlog report"""

import dataclasses
from collections.abc import Iterable
from difflib import get_close_matches
from pathlib import Path
from typing import Any, get_args

import click

from edge.access.sources import campaign_of, logged_for_another_plant, read_reference, read_sources
from estimator.documents import Document
from estimator.errors import InputError
from estimator.files.inputs import note_input
from estimator.files.output import refuse_overwriting
from estimator.files.projects.plant import DEFAULT_MODEL, built_in
from estimator.files.settings import nearest, refused_in
from estimator.files.wind.curves import read_curve
from estimator.files.wind.exclusions import read_exclusions
from estimator.files.wind.hub_series import write_hub_series
from estimator.wind.assessment import assess
from estimator.wind.losses import UNSPECIFIED, combined_loss_pct, typical_losses
from estimator.wind.quantities import ShearLaw
from estimator.wind.screening import named_by
from estimator.wind.turbines import DEFAULT_LOSSES_PCT, Plant, PowerCurve, Turbine
from estimator.wind.uncertainty import TERMS
from estimator.wind.yields import Study
from tui.options import ELEVATION, HUB_HEIGHT, OUTPUT, PATH, Number, given_options, html_option, json_option
from tui.pages.showing import show
from tui.pages.wind import wind_page
from tui.reading_options import reading_of, reading_options, stated_columns
from tui.text import complain

_PER_CENT = Number(0, 100, max_open=True)


@click.command("report")
@click.argument("sources", nargs=-1, required=True, type=PATH, metavar="SOURCE...")
@click.option(
    "--turbine", "models", multiple=True, metavar="MODEL", help=f"A built-in turbine. Default: {DEFAULT_MODEL}."
)
@click.option(
    "--curve", "curves", multiple=True, type=PATH, metavar="FILE", help="A maker's curve: .wtg, .pow or a table."
)
@click.option("--hub-height-m", "hubs_m", multiple=True, type=HUB_HEIGHT, default=[100.0], show_default=True)
@click.option("--count", type=click.IntRange(1, 10_000), default=1, show_default=True, help="Of turbines.")
@click.option("--losses-pct", type=_PER_CENT, default=DEFAULT_LOSSES_PCT, show_default=True)
@click.option(
    "--loss", "losses", multiple=True, metavar="NAME=PCT", help="One loss, or `typical` for a table. They multiply."
)
@click.option(
    "--uncertainty", "uncertainties", multiple=True, metavar="NAME=PCT", help="Replaces one term of P75 and P90."
)
@click.option("--reference", type=PATH, metavar="FILE", help="A long wind series, for the long-term correction.")
@click.option(
    "--reference-column",
    "reference_columns",
    multiple=True,
    metavar="NAME=QUANTITY@HEIGHT",
    help="As --column, for the reference.",
)
@click.option("--horizon-years", type=click.IntRange(1, 100), default=10, show_default=True, help="Of P75 and P90.")
@click.option("--exclude", type=PATH, metavar="FILE", help="Periods to leave out: Sensor, Start, Stop.")
@click.option("--no-qc", is_flag=True, help="Run no quality checks.")
@click.option("--elevation-m", type=ELEVATION, help="Gives air density without a barometer.")
@click.option("--roughness-class", type=click.IntRange(0, 5), help="Gives shear with one height. Default: 1.")
@click.option("--shear-law", type=click.Choice(get_args(ShearLaw)), help="Carries wind to the hub. Default: auto.")
@click.option("--series", type=OUTPUT, metavar="FILE", help="Also write the hub's wind, air and power as CSV.")
@reading_options
@html_option
@json_option
def command(sources: tuple[Path, ...], html: Path | None, as_json: bool, **options: Any) -> None:
    """Assess the wind in databases or logger files, and estimate a yield.

    Repeat --turbine, --curve and --hub-height-m to compare; the first of each is reported in full.
    """
    for path in filter(
        None, (*sources, *options["curves"], *map(options.get, ("reference", "exclude", "description")))
    ):
        note_input(path)  # now, so that no long report ends in this refusal
    refuse_overwriting(html, options["series"])
    show(_report(sources, options), wind_page, as_json, html)


def _percentages(option: str, statements: Iterable[str]) -> dict[str, float]:
    table: dict[str, float] = {}
    for statement in statements:
        name, _, number = statement.rpartition("=")
        name = " ".join(name.lower().replace("_", " ").replace("-", " ").split())
        try:
            pct = _PER_CENT.convert(number.strip().removesuffix("%"), None, None)
        except click.BadParameter:
            pct = None
        if not name or pct is None:
            raise InputError(f'{option} "{statement}": write NAME=PCT, with a number from 0 to below 100.')
        if name in table:
            raise InputError(f'{option} names "{name}" twice. State it once.')
        table[name] = pct
    return table


def _losses(options: dict[str, Any]) -> dict[str, float] | None:
    """A table stands in place of the default of --losses-pct, and beside one that was typed."""
    statements = [each for each in options["losses"] if each != "typical"]
    table = typical_losses(options["count"]) if "typical" in options["losses"] else {}
    stated = _percentages("--loss", statements)
    if table and (stray := [name for name in stated if name not in table and get_close_matches(name, table)]):
        raise InputError(f'--loss "{stray[0]}" would count beside the typical one. {nearest(stray[0], table)}')
    if given_options(["losses_pct"]):
        stated[UNSPECIFIED] = options["losses_pct"]
    return table | stated or None


def _uncertainties(options: dict[str, Any]) -> dict[str, float]:
    table = _percentages("--uncertainty", options["uncertainties"])
    for name in table.keys() - TERMS.keys():
        raise InputError(f'--uncertainty: there is no term "{name}". {nearest(name, TERMS)}')
    return table


def _plants(options: dict[str, Any], losses_pct: float) -> list[Plant]:
    turbines: list[tuple[str, Turbine | PowerCurve]] = [
        (curve.name, curve) for curve in map(read_curve, options["curves"])
    ]
    with refused_in("--turbine"):
        turbines += [(model, built_in(model)) for model in options["models"] or ([] if turbines else [DEFAULT_MODEL])]
    try:
        return [Plant(*each, hub_m, options["count"], losses_pct) for each in turbines for hub_m in options["hubs_m"]]
    except ValueError as error:
        raise InputError(f"{str(error).replace('hub_height_m =', '--hub-height-m')}.") from None


def _report(sources: tuple[Path, ...], options: dict[str, Any]) -> Document:
    losses, uncertainties, reading = _losses(options), _uncertainties(options), reading_of(options)
    plants = _plants(options, combined_loss_pct(losses) if losses else DEFAULT_LOSSES_PCT)
    exclusions, warnings = read_exclusions(options["exclude"], reading.dating) if options["exclude"] else ([], [])
    reference, columns = None, stated_columns(options["reference_columns"], "--reference-column")
    if options["reference"]:
        reference, doubts = read_reference(options["reference"], reading.dating, columns, not options["no_qc"])
        warnings += doubts
    elif columns:
        raise InputError("--reference-column is for a reference. Name that with --reference.")
    read = read_sources(sources, reading)
    if not given_options(["models", "curves", "hubs_m"]):
        warnings += [
            f"{path}: its config's [turbine] is not used, and differs from this {DEFAULT_MODEL}. State it in flags."
            for path in logged_for_another_plant(sources, plants[0])
        ]
    given = {key: options[key] for key in ("elevation_m", "roughness_class", "shear_law") if options[key] is not None}
    read.table.place = place = dataclasses.replace(read.table.place, **given)
    campaign = campaign_of(read.table, exclusions, not options["no_qc"], options["zone"])
    if unmatched := {
        name for name in {each.prefix for each in exclusions} if not named_by(name, campaign.mast.sensors)
    }:
        warnings.append(f"{options['exclude']}: no sensor in use matches {', '.join(sorted(unmatched)[:20])}.")
    report, main = assess(campaign, plants, Study(reference, options["horizon_years"], uncertainties, losses))
    if options["series"]:
        write_hub_series(campaign, main, options["series"])
        complain(f"{options['series']}: written")
    report["warnings"] += read.warnings + warnings
    return {"name": place.name or sources[0].name, **report, "sources": read.sources}
