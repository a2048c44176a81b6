"""mastlog setup"""

import contextlib
import os
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import click

from edge.access.checkup import check, refusals_of_the_broker
from edge.access.control import ask
from edge.access.service import installed_service, service_of
from edge.commissioning import systemd
from edge.commissioning.draft import Draft
from edge.commissioning.stations import Table, read_station, tables_of
from edge.config.file import find_config, load_config
from edge.record import Setup
from estimator.errors import InputError, NotRunningError
from tui.commands.check import lines_of
from tui.options import ELEVATION, HUB_HEIGHT, PATH, config_option
from tui.setup.asking import confirm
from tui.setup.site import SiteFlags, describe_site
from tui.setup.spin import confirm_heights
from tui.setup.stations import ask_for_ports, ask_for_stations, stations_as_stated
from tui.text import columns, complain, say, warn


@click.command("setup")
@config_option
@click.option("--site", metavar="ID", help="Letters, digits, _ and -.")
@click.option("--elevation-m", type=ELEVATION, help="Of the ground.")
@click.option("--turbine", metavar="MODEL")
@click.option("--hub-height-m", type=HUB_HEIGHT)
@click.option("--station", "stated", multiple=True, metavar="PORT=HEIGHT[,KEY=VALUE...]", help="Repeatable.")
@click.option("--port", "ports", multiple=True, help="Probe this one and ask for its height. Repeatable.")
@click.option("--broker", metavar="URL", help="mqtt://, mqtts://, ws:// or wss://; or none.")
@click.option("--username")
@click.option("--client-id")
@click.option("--password-file", type=PATH, metavar="FILE")
@click.option("--ca-file", type=PATH, metavar="FILE")
@click.option("--cert-file", type=PATH, metavar="FILE")
@click.option("--key-file", type=PATH, metavar="FILE")
@click.option("--yes", "is_unattended", is_flag=True, help="Ask nothing: use the flags.")
@click.option("--replace", "may_replace", is_flag=True, help="With --yes: change a config that has stations.")
@click.option("--no-start", is_flag=True, help="Leave the service as it was.")
def command(
    config_path: Path | None,
    stated: tuple[str, ...],
    ports: tuple[str, ...],
    is_unattended: bool,
    may_replace: bool,
    no_start: bool,
    **flags: Any,
) -> None:
    """Find and probe the ports, ask for the site, heights and broker, write the config, check it, and start.

    It opens no port without leave, and keeps a copy of a config that it changes.
    Exits 0 if all works, 1 if the config is written but something fails, 2 if nothing was changed.
    """
    path = config_path or _usual_path()
    service, stations = service_of(path), [read_station(each) for each in stated]
    has_service = service is not None and systemd.is_booted()
    if has_service and os.geteuid():
        raise InputError("it has to stop and start the service. Run: sudo mastlog setup")
    if not os.access(path.resolve().parent, os.W_OK):
        raise InputError(f"cannot write to {path.resolve().parent}. Name another config with -c.")
    draft = Draft(path, service)
    _refuse_a_muddle(draft, stations, ports, is_unattended, may_replace)
    try:
        describe_site(draft, SiteFlags(**flags), not is_unattended)
        if not (is_unattended or stations or ports) and _wants_stations(draft):
            ports = tuple(ask_for_ports(draft))
        with systemd.paused() if has_service and (stations or ports) else contextlib.nullcontext():
            if stations or ports:
                _set_stations(draft, stations, ports, is_unattended)
            if not is_unattended and not confirm(f"Write {path}?", True):
                raise click.Abort
            kept = draft.save()
            say(f"Wrote {path}." + (f" The one before is {kept}." if kept else ""))
            is_well = _check_and_start(path, has_service and not no_start)
    except click.Abort as abort:
        if isinstance(abort.__context__, KeyboardInterrupt):
            raise KeyboardInterrupt from None
        raise InputError("nothing was changed." + " Without a terminal, give --yes." * (not os.isatty(0))) from None
    sys.exit(0 if is_well else 1)


def _usual_path() -> Path:
    """The service's comes before one that happens to lie in this folder."""
    if (service := installed_service()) and not os.environ.get("MASTLOG_CONFIG"):
        return service.config
    try:
        return find_config()
    except InputError:
        return Path("mast.toml")


def _refuse_a_muddle(
    draft: Draft, stations: Sequence[Table], ports: Sequence[str], is_unattended: bool, may_replace: bool
) -> None:
    if ports and (stations or is_unattended):
        raise InputError("--port asks for a height. With --yes or --station, give each as --station PORT=HEIGHT.")
    if is_unattended and draft.former_stations and not may_replace:
        raise InputError(f"{draft.path} has stations already. To change it, add --replace; a copy is kept.")
    if is_unattended and not (stations or draft.former_stations):
        raise InputError("there is no station yet. Give each as --station PORT=HEIGHT.")


def _wants_stations(draft: Draft) -> bool:
    names = ", ".join(str(each.get("id")) for each in draft.former_stations)
    return not names or confirm(f"Set the stations up anew (so far {names})? Logging pauses meanwhile.", False)


def _set_stations(draft: Draft, stations: Sequence[Table], ports: Sequence[str], is_unattended: bool) -> None:
    with contextlib.suppress(NotRunningError):
        ask(draft.config([]).database, "status")
        raise InputError("a logger runs on this config, and holds its ports. Stop it first. Nothing was changed.")
    plans = stations_as_stated(draft, stations) if stations else ask_for_stations(draft, ports)
    confirmed = {0} if len(plans) == 1 else set() if is_unattended else confirm_heights(draft, plans)
    tables = tables_of(plans, draft.former_stations)
    draft.set_stations(tables)
    rows = [
        (each.id, f"{each.setup.height_m:g} m", each.setup.driver, each.port, _calibration(each.setup))
        for each in draft.config().stations
    ]
    say("", *columns(rows, left=(0, 2, 3, 4)), "")
    warn(_losses(draft.former_stations, tables))
    if doubtful := [table["id"] for place, table in enumerate(tables) if place not in confirmed]:
        warn([f"no spin has confirmed the height of {', '.join(doubtful)}. Check the plugs with `mastlog status`."])


def _losses(former: Sequence[Table], tables: Sequence[Table]) -> Iterator[str]:
    by_id = {table["id"]: table for table in tables}
    for old in former:
        if (new := by_id.get(name := str(old.get("id")))) is None:
            yield f'station "{name}" will no longer be logged, and its calibration is not carried over.'
        elif gone := [key for key in old if key not in new]:
            yield f'station "{name}" loses {", ".join(gone)}. Give them again if they still hold.'


def _calibration(setup: Setup) -> str:
    speed = f"x {setup.speed_slope:g} {setup.speed_offset_ms:+g} m/s" * (
        (setup.speed_slope, setup.speed_offset_ms) != (1, 0)
    )
    return f"{speed} {f'vane {setup.direction_offset_deg:+g} deg' * bool(setup.direction_offset_deg)}".strip()


def _check_and_start(path: Path, wants_start: bool) -> bool:
    """It starts whatever the check finds: a broker that is away must not cost wind."""
    with systemd.paused() if wants_start else contextlib.nullcontext():
        findings = check(load_config(path), will_start=wants_start)
        say(*lines_of(findings))
        if wants_start and not systemd.restart():
            complain("The service does not start. See: journalctl -u mastlog")
            return False
    if wants_start:
        if all(each.subject != "broker" or each.result != "failed" for each in findings):
            for refusal in refusals_of_the_broker(load_config(path)):
                say(*lines_of([refusal]))
                findings.append(refusal)
        say("mastlog is logging. See: mastlog status")
    elif not service_of(path):
        say(f"To log, run: mastlog run -c {path}")
    return all(each.result != "failed" for each in findings)
