"""Which ports may be used, and what stands at which height on each."""

import os
from collections.abc import Sequence
from functools import partial

from edge.access.adapters import Adapter, find_adapters
from edge.commissioning.draft import Draft
from edge.commissioning.stations import Plan, Table, probe_all, read_keys, tables_of
from estimator.errors import InputError
from station.probing.probe import Probed, stable_name
from tui.options import HEIGHT
from tui.setup.asking import ask, confirm, number, until_right
from tui.text import say, warn

_SHARING = ("modbus", "sdi12", "line")


def ask_for_ports(draft: Draft) -> list[str]:
    """Opening a port can upset a modem or a controller, so each needs a yes."""
    adapters = {os.path.realpath(each.port): each for each in find_adapters()}
    for station in draft.former_stations:
        if isinstance(port := station.get("port"), str):
            port = port if "://" in port else str(draft.path.absolute().parent / port)
            adapters[os.path.realpath(port)] = Adapter(port, f'so far "{station.get("id")}"', True)
    say(
        "",
        "A probe listens on a port, and may send requests. Say no to a modem's."
        if adapters
        else "No adapter is plugged in.",
    )
    ports = [
        each.port for each in adapters.values() if confirm(f"Probe {each.port} ({each.description})?", each.is_usual)
    ]
    while port := ask("Another port, or socket://host:port, if any"):
        ports.append(port)
    if not ports:
        raise InputError("there is no port to probe, so nothing was changed. Plug the adapters in, and try again.")
    return ports


def _probe(ports: Sequence[str]) -> dict[str, Probed]:
    """Two names of one device share a probe."""
    if ports:
        say("", "Probing. This takes up to a minute.")
    names = {os.path.realpath(port): port for port in ports}
    found = probe_all(names.values())
    return {port: found[names[os.path.realpath(port)]] for port in ports}


def stations_as_stated(draft: Draft, stated: Sequence[Table]) -> list[Plan]:
    """A station whose driver is stated is not probed."""
    found = _probe([each["port"] for each in stated if "driver" not in each])
    plans: list[Plan] = []
    for each in stated:
        port = each["port"]
        probed = found[port] if "driver" not in each else Probed(stable_name(port))
        if probed.problem:
            raise InputError(f"{port}: {probed.problem} Nothing was changed.")
        if probed.finding and probed.finding.to_do:
            warn([f"{port}: {probed.finding.to_do}"])
        plans.append(Plan(probed, each))
    draft.config(tables_of(plans, draft.former_stations))
    return plans


def ask_for_stations(draft: Draft, ports: Sequence[str]) -> list[Plan]:
    plans: list[Plan] = []
    for probed in {each.port: each for each in _probe(ports).values()}.values():
        if probed.finding and probed.line:
            say("", f"{probed.port}: {probed.finding.driver} at {probed.line.baud} baud. {probed.finding.to_do or ''}")
        else:
            say("", f"{probed.port}: {probed.problem}")
            if not confirm("  Describe its station yourself, with keys such as driver=modbus?", False):
                continue
        while plan := until_right(partial(_ask_for_station, draft, probed, plans)):
            plans.append(plan)
            table = tables_of(plans, draft.former_stations)[-1]
            can_share = table["driver"] in _SHARING or table.get("polled")
            if not (can_share and confirm("  Is there another height on this port?", False)):
                break
    if not plans:
        raise InputError("no station was set up, so nothing was changed.")
    return plans


def _ask_for_station(draft: Draft, probed: Probed, others: Sequence[Plan]) -> Plan | None:
    """There is no default height: a made-up one would stay in the records for good."""
    if (answer := ask("  Its height above the ground in m, or - to leave it out")) == "-":
        return None
    stated = {"height_m": number(answer, HEIGHT)}
    example = "direction_offset_deg=15, boom_deg=270" + "; boom_deg=- removes one" * bool(draft.former_stations)
    plan = Plan(probed, read_keys(ask(f"  More keys, if any, as in {example}")) | stated)
    draft.config(tables_of([*others, plan], draft.former_stations))
    return plan
