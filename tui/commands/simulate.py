"""mastlog simulate"""

import time
from collections.abc import Mapping
from pathlib import Path

import click

from estimator.errors import InputError
from station.simulators import SIMULATORS
from station.simulators.device import LINE_FAULTS, Bus
from station.simulators.terminal import Simulator
from station.simulators.weather import Weather
from tui.foreground import stop_request
from tui.options import PATH, Number
from tui.text import complain

_BAUDS = (1200, 2400, 4800, 9600, 19200, 38400, 57600, 115200)
_MOST_REPLAY_BYTES = 256 << 20


def _fault_help() -> str:
    groups = {"Faults of every driver": dict(LINE_FAULTS)}
    for name, device in SIMULATORS.items():
        groups[f"Faults of {name}"] = {key: text for key, text in device.FAULTS.items() if key not in LINE_FAULTS}
        groups[f"Modes of {name}"] = dict(device.MODES)
    return "\n\n".join(
        f"\b\n{name}:\n" + "\n".join(f"  {fault:14} {text}" for fault, text in faults.items())
        for name, faults in groups.items()
        if faults
    )


@click.command("simulate", epilog=_fault_help())
@click.argument("driver", type=click.Choice(list(SIMULATORS)), metavar="DRIVER")
@click.option("--link", type=PATH, required=True, help="The name to give the port.")
@click.option("--replay", type=PATH, metavar="FILE", help="Send this capture once; for ws2300, a memory image.")
@click.option("--rate-hz", type=Number(0.001, 1000), help="Messages a second. Default: 1; a replay goes flat out.")
@click.option("--height-m", type=Number(0.1, 500), default=40.0, show_default=True)
@click.option("--mean-ms", type=Number(0, 45), default=7.0, show_default=True, help="The mean wind at 40 m.")
@click.option("--seed", default=1, show_default=True, help="Stations with one seed share their weather.")
@click.option("--fault", "faults", multiple=True, metavar="NAME[=SHARE]", help="Default share: 0.1. Repeatable.")
@click.option("--mode", "modes", multiple=True, help="How the device is set up. Repeatable.")
@click.option("--address", "addresses", multiple=True, help="Its address; repeat it for several devices on one bus.")
@click.option("--baud", type=click.Choice(_BAUDS), metavar="RATE", help="Work only at this rate. Default: at any.")
@click.option("--duration-s", type=Number(0, min_open=True), help="Default: until Ctrl+C.")
def command(
    driver: str,
    link: Path,
    replay: Path | None,
    rate_hz: float | None,
    height_m: float,
    mean_ms: float,
    seed: int,
    faults: tuple[str, ...],
    modes: tuple[str, ...],
    addresses: tuple[str, ...],
    baud: int | None,
    duration_s: float | None,
) -> None:
    """Play one station on a pseudo-terminal. DRIVER is as in the config."""
    kind = SIMULATORS[driver]
    for option, given, known in (("--mode", modes, list(kind.MODES)), ("--address", addresses, list(kind.ADDRESSES))):
        if unknown := [each for each in given if each not in known]:
            choices = f"Choose from: {', '.join(known[:12])}{', ...' * (len(known) > 12)}" if known else "Leave it out"
            raise InputError(f"{option} {unknown[0]} does not suit {driver}. {choices}.")
    weather, shares = Weather(seed, height_m, mean_ms), dict(_fault(text, kind.FAULTS) for text in faults)
    devices = [kind(weather, shares, seed, modes, address) for address in dict.fromkeys(addresses or [""])]
    try:
        messages = devices[0].replay(_capture(replay)) if replay else None
    except ValueError as error:
        raise InputError(f"{replay}: {error}.") from None
    should_stop = stop_request(duration_s)
    try:
        with Simulator(Bus(devices), link, rate_hz, messages, baud) as simulator:
            complain(f"Simulating {driver} on {link}. Ctrl+C stops it.")
            announced = False
            while not should_stop():
                time.sleep(0.1)
                if simulator.replayed.is_set() and not announced:
                    announced = True
                    complain("The replay has ended. The port stays open and silent.")
    except OSError as error:
        raise InputError(f"{link}: cannot make this link: {error.strerror}. Give --link another name.") from None


def _capture(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            capture = file.read(_MOST_REPLAY_BYTES + 1)
    except OSError as error:
        raise ValueError(f"cannot read it: {error.strerror}. Check the name") from None
    if not 0 < len(capture) <= _MOST_REPLAY_BYTES:
        raise ValueError("a capture must hold between 1 byte and 256 MiB")
    return capture


def _fault(text: str, known: Mapping[str, str]) -> tuple[str, float]:
    name, _, share = text.partition("=")
    if name not in known:
        raise InputError(f"--fault {name} is unknown for this driver. Choose from: {', '.join(known)}.")
    return name, Number(0, 1).convert(share or 0.1, None, None)
