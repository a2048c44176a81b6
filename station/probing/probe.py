"""Finds a port's protocol and baud rate within a minute, or says why it cannot."""

import contextlib
import os
import re
import time
from dataclasses import dataclass
from pathlib import Path

from station.port import PORT_ERRORS, Port, explain
from station.probing.asking import QUESTIONS
from station.probing.finding import Finding
from station.probing.listening import recognise, recognise_text
from station.protocols.contract import Ask, Line

_BAUDS = (9600, 4800, 19200, 38400, 115200, 2400, 57600)
_FIRST_LISTEN_S = 4.5  # for each of the first two, which some sensors use to send only every 4 s
_LISTEN_S = 2.3
_SLOW_SENDER_S = 11.0
_FACTORY_BAUDS = {"nmea0183": 4800, "gill": 9600, "vaisala": 19200}
_LAST_QUESTION_S = 50.0
_STABLE_NAMES = Path("/dev/serial/by-path")


@dataclass(frozen=True)
class Probed:
    """Either a finding with its line settings, or a problem."""

    port: str
    finding: Finding | None = None
    line: Line | None = None
    problem: str | None = None


def probe(port: str) -> Probed:
    """It listens first, and sends nothing to a station that talks by itself."""
    deadline_s, noise = time.monotonic() + _LAST_QUESTION_S, b""
    try:
        for place, baud in enumerate(_BAUDS):
            data = _listen(port, baud, _FIRST_LISTEN_S if place < 2 else _LISTEN_S)
            if finding := recognise(data) or recognise_text(data):
                # Over a network adapter or a pseudo-terminal every rate works; then the factory's is the true one.
                factory = _FACTORY_BAUDS.get(finding.driver, baud)
                if factory != baud and recognise(_listen(port, factory, _LISTEN_S)):
                    baud = factory
                return Probed(stable_name(port), finding, Line(baud))
            noise = max(noise, data, key=len)
    except PORT_ERRORS as error:
        return Probed(port, problem=f"cannot use it: {explain(error)}")
    for line, ask in QUESTIONS:
        if time.monotonic() < deadline_s:
            with contextlib.suppress(*PORT_ERRORS), contextlib.closing(Port(port, line)) as opened:
                if finding := ask(opened):
                    return Probed(stable_name(port), finding, line)
    return Probed(port, problem=_why_nothing(port, noise))


def _listen(port: str, baud: int, duration_s: float) -> bytes:
    """Until two whole lines of wind could have come, or the time is up."""

    def enough(data: bytes) -> bool:
        found = recognise(data) if data.count(b"\n") >= 4 else None
        return found is not None and not found.keys and not found.to_do

    with contextlib.closing(Port(port, Line(baud))) as opened:
        data = opened.exchange(Ask(b"", enough, duration_s))
        if re.fullmatch(rb"[\t -~]{3,}\r?\n", data):  # one readable line: the rate is right, and the sender slow
            data += opened.exchange(Ask(b"", lambda more: b"\n" in more, _SLOW_SENDER_S))
        return data


def stable_name(port: str, folder: Path = _STABLE_NAMES) -> str:
    """The name of the USB socket, which survives a reboot, if there is one."""
    if "://" in port:
        return port
    links = (link for link in sorted(folder.glob("*")) if os.path.realpath(link) == os.path.realpath(port))
    return str(next(links, os.path.abspath(port)))


def _why_nothing(port: str, noise: bytes) -> str:
    if noise:
        cause = (
            f"only noise arrives, such as {noise[:12].hex(' ')}. "
            "Check for swapped A and B wires, a missing ground, or an unusual baud rate or parity."
        )
    else:
        cause = (
            "it is silent, and answers no request. Check the power, swap TX and RX (or A and B), and look up "
            "the station's address: Modbus was tried at 1 to 4."
        )
    users = _other_users(port)
    return f"{cause} The port is also open in {', '.join(users)}, which may take its data." if users else cause


def _other_users(port: str) -> list[str]:
    device, users = os.path.realpath(port), []
    for process in Path("/proc").glob("[0-9]*"):
        with contextlib.suppress(OSError):
            if any(os.readlink(each) == device for each in (process / "fd").iterdir()):
                users.append(f"{(process / 'comm').read_text().strip()} (process {process.name})")
    return users
