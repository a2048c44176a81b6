"""mastlog hydro energy"""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, get_args

import click

from edge.times import seconds
from estimator.documents import Document
from estimator.errors import InputError
from estimator.files.flows.meter import read_ratios
from estimator.files.flows.reading import read_flows
from estimator.files.settings import refused_in
from estimator.files.tables.timed import Dating
from estimator.finance.returns import percentage_warnings
from estimator.finance.sizing import plain_project, sweep
from estimator.finance.supply import Data, flows_of
from estimator.hydro.energy_estimate import estimate_energy
from estimator.hydro.flows import Flows, FlowUnit
from estimator.hydro.scheme import Scheme, Unit, Works
from estimator.hydro.survey import Ratios
from tui.hydro_options import FLOW, head_option, site_option, turbine_option, units_option
from tui.options import PATH, Number, Numbers, csv_option, given_options, json_option, refuse_backward_period, utc_time
from tui.pages.hydro_energy import energy_page
from tui.pages.showing import show
from tui.projects import open_project
from tui.reading_options import date_order_option

_SHARE, _EFFICIENCY = Number(0, 100, max_open=True), Number(10, 100)
_FILE_OPTIONS = {"flow_column", "flow_unit", "gauge", "since", "until"}
_WITH_JETS = ("pelton", "turgo")
_PLANT_OPTIONS = {
    *Works.__struct_fields__,
    "design_flow_m3s",
    "turbine",
    "units",
    "min_flow_pct",
    "jets",
    "efficiency_pct",
} - {"head_m", "residual_flow_m3s", "availability_pct"}


@click.command("energy")
@click.argument("file", type=PATH, required=False)
@click.option(
    "--flow-m3s", type=Numbers(Number(0, 100_000), (1, 12)), help="A constant, or twelve monthly means with commas."
)
@head_option
@click.option("--flow-column", help="The file's column, if it has several.")
@click.option("--gauge", metavar="ID|NAME", help="The file's gauge, if it has several.")
@click.option("--flow-unit", type=click.Choice(get_args(FlowUnit)), help="Default: as the file says.")
@click.option(
    "--flow-factor", type=Number(0, 1000, min_open=True), default=1.0, help="The site's catchment over the gauge's."
)
@date_order_option
@click.option("--from", "since", callback=utc_time, metavar="DATE")
@click.option("--to", "until", callback=utc_time, metavar="DATE", help="The first to leave out.")
@click.option(
    "--ratios",
    type=Numbers(Number(0, 1, min_open=True), (3,)),
    help="The survey model's flow use, conversion and net share.",
)
@click.option("--meter", type=PATH, metavar="FILE", help="Your flows and meter readings, to work those ratios out.")
@turbine_option
@click.option("--design-flow-m3s", type=FLOW, help="Of one unit. Default: Q30, less the residual flow, shared out.")
@units_option
@click.option("--residual-flow-m3s", type=Number(0, 100_000), default=0.0, show_default=True, help="Left in the river.")
@click.option("--min-flow-pct", type=_SHARE, help="Of the design flow. Default: by the turbine.")
@click.option("--head-loss-pct", type=_SHARE, default=0.0, show_default=True, help="At the design flow.")
@click.option("--tailwater-rise-m", type=Number(0, 100), default=0.0, show_default=True, help="At the highest flow.")
@click.option("--efficiency-pct", type=_EFFICIENCY, help="A constant, in place of the turbine's curve.")
@click.option("--jets", type=click.IntRange(1, 6), default=3, show_default=True, help="Of a Pelton or Turgo.")
@click.option("--generator-efficiency-pct", type=_EFFICIENCY, default=98.0, show_default=True)
@click.option("--transformer-loss-pct", type=_SHARE, default=0.0, show_default=True)
@click.option("--own-use-pct", type=_SHARE, default=0.0, show_default=True)
@click.option("--availability-pct", type=_EFFICIENCY, default=100.0, show_default=True)
@click.option("--sweep", "sweeping", is_flag=True, help="Sweep the design flow against NPV.")
@click.option("--price-per-mwh", type=Number(0, 1e6), help="For the sweep, in USD.")
@click.option("--rate-pct", type=Number(-50, 100), default=7.0, show_default=True, help="For the sweep.")
@click.option("--years", type=click.IntRange(1, 100), default=30, show_default=True, help="For the sweep.")
@site_option
@csv_option
@json_option
def command(file: Path | None, sweeping: bool, csv: Path | None, as_json: bool, **options: Any) -> None:
    """A site's yearly energy. FILE is a gauge's flows, or a project's .toml in place of all options."""
    if file and file.suffix.lower() == ".toml":
        if stated := given_options(options):
            raise click.UsageError(f"The project file describes the plant. Leave {stated[0]} out.")
        result = _of_project(file, sweeping)
    else:
        result = _of_options(file, sweeping, options)
    mwh = (result["plant"] or result["survey"])["annual_mwh"]
    any_year = {"year": None, "mean_m3s": result["flow"]["mean_m3s"], "mwh": mwh}
    show(result, energy_page, as_json, csv=csv, rows=result["years"] or [any_year])


def _of_project(path: Path, sweeping: bool) -> Document:
    opened = open_project(path)
    project = opened.plan.project
    if not (project.energy.is_hydro and project.hydro):
        raise InputError(f"{path}: [energy] has no flows. Give flow_file or flow_m3s.")
    scheme = Scheme(project.hydro, project.unit) if project.unit else None
    result = estimate_energy(flows_of(project, opened.data), project.hydro.head_m, scheme, works=project.hydro)
    with refused_in(str(path)):
        return _joined(result, sweep(project, opened.data) if sweeping else None, opened.data.warnings)


def _joined(result: Document, swept: Document | None, warnings: Sequence[str]) -> Document:
    every = [*warnings, *result["warnings"], *(swept["warnings"] if swept else [])]
    return {**result, "sweep": swept, "warnings": list(dict.fromkeys(every))}


def _flows(file: Path | None, options: dict[str, Any]) -> tuple[Flows, list[str]]:
    refuse_backward_period(options["since"], options["until"])
    if file is None:
        return Flows.of_months(options["flow_m3s"]), []
    flows, warnings = read_flows(
        file, Dating(order=options["date_order"]), options["flow_unit"], options["flow_column"], options["gauge"]
    )
    with refused_in(str(file)):
        return flows.between(
            *(None if options[key] is None else seconds(options[key]) for key in ("since", "until"))
        ), warnings


def _refuse_idle_options(file: Path | None, sweeping: bool, options: dict[str, Any]) -> None:
    """Each option counts, or is refused."""
    if (file is None) == (options["flow_m3s"] is None) or options["head_m"] is None:
        raise click.UsageError("Give --head-m, and either a flow file or --flow-m3s.")
    if file is None and (stated := given_options(_FILE_OPTIONS | (set() if options["meter"] else {"date_order"}))):
        raise click.UsageError(f"{stated[0]} is for a flow file, and does nothing with --flow-m3s. Leave it out.")
    if options["meter"] and options["ratios"]:
        raise click.UsageError("Give --ratios or --meter, not both.")
    if not options["turbine"] and (stated := given_options(_PLANT_OPTIONS) + ["--sweep"] * sweeping):
        raise click.UsageError(f"{stated[0]} is for the turbine model. Give --turbine too.")
    if sweeping != (options["price_per_mwh"] is not None):
        raise click.UsageError("--sweep and --price-per-mwh go together.")
    if not sweeping and (stated := given_options({"rate_pct", "years", "site"})):
        raise click.UsageError(f"{stated[0]} is for the sweep. Give --sweep and --price-per-mwh too, or leave it out.")
    if given_options({"jets"}) and (options["turbine"] not in _WITH_JETS or options["efficiency_pct"]):
        raise click.UsageError("--jets shapes the published curve of a Pelton or a Turgo alone. Leave it out.")


def _of_options(file: Path | None, sweeping: bool, options: dict[str, Any]) -> Document:
    _refuse_idle_options(file, sweeping, options)
    flows, warnings = _flows(file, options)
    flows, ratios = flows.scaled(options["flow_factor"]), options["ratios"] and Ratios(*options["ratios"])
    if options["meter"]:
        ratios, doubts = read_ratios(options["meter"], Dating(order=options["date_order"]), options["head_m"])
        warnings += doubts
    works = Works(**{key: options[key] for key in Works.__struct_fields__})
    units = _units(flows, works, options) if options["turbine"] else ()
    result = estimate_energy(flows, works.head_m, Scheme(works, units) if units else None, ratios, works)
    swept = None
    if sweeping:
        warnings += percentage_warnings({"--rate-pct": options["rate_pct"]})
        warnings.append("The sweep takes the cost models' price for a whole plant and its upkeep, and no tax.")
        with refused_in("--sweep"):
            swept = sweep(
                plain_project(
                    works, units, options["price_per_mwh"], options["rate_pct"], options["years"], options["site"]
                ),
                Data(flows=flows),
            )
    return _joined(result, swept, warnings)


def _units(flows: Flows, works: Works, options: dict[str, Any]) -> tuple[Unit, ...]:
    design_m3s = (
        options["design_flow_m3s"] or float(flows.exceeded_m3s(30) - works.residual_flow_m3s) / options["units"]
    )
    if design_m3s <= 0:
        raise InputError("The residual flow leaves no water at Q30. Lower it, or give --design-flow-m3s.")
    unit = Unit(
        options["turbine"], design_m3s, **{key: options[key] for key in ("min_flow_pct", "jets", "efficiency_pct")}
    )
    return (unit,) * int(options["units"])
