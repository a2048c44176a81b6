"""Whether a release has come up: it stays alive, stores, and hears all that the one before it heard."""

import time
from typing import Any

import fallback
from computer import Computer

_COME_UP_S = 180
_STEADY_S = 20
_PROVEN_S = 86400
_GRAVE_ALARMS = ("storage", "stalled", "database_corrupt")


def state_of(computer: Computer, release: str) -> dict[str, Any]:
    """Empty if no logger answers."""
    try:
        status = computer.status(release) if computer.logs else {}
    except ValueError:
        return {}
    if not status.get("running"):
        return {}
    heard = [f'station "{name}"' for name, station in status["stations"].items() if station["online"]]
    return {
        "heard": heard + ["the broker"] * status["mqtt"]["connected"],
        "alarms": {each["kind"]: each["message"] for each in status["alarms"] if each["kind"] in _GRAVE_ALARMS},
    }


def has_proved_itself(computer: Computer, before: dict[str, Any]) -> bool:
    """A release whose trial was cut short has, once it has logged a day of wind."""
    if not computer.logs:
        return not computer.systemctl("is-active").returncode
    with fallback.as_the_service():
        return bool(fallback.wind_s(computer.databases()[0]) > before["wind_s"] + _PROVEN_S)


def why_not_up(computer: Computer, release: str, before: dict[str, Any]) -> str | None:
    """Restarts the services, and watches them."""
    events = _events(computer)
    if computer.systemctl("restart").returncode:
        return "it does not start."
    began_s, first_life = time.monotonic(), _life(computer)
    while True:
        lack = _lack(computer, release, before, events) if computer.logs else None
        if _life(computer) != first_life or first_life.split().count("active") != len(computer.working):
            return "it has ended by itself."
        if time.monotonic() - began_s > (_COME_UP_S if lack else _STEADY_S):
            return lack
        time.sleep(1)


def _life(computer: Computer) -> str:
    return computer.systemctl("show", "--value", "--property=ActiveState,InvocationID").stdout


def _events(computer: Computer) -> int:
    with fallback.as_the_service():
        return fallback.count_events(computer.databases()[0]) if computer.logs else 0


def _lack(computer: Computer, release: str, before: dict[str, Any], events: int) -> str | None:
    if not (now := state_of(computer, release)):
        return "it does not answer."
    for kind, message in now["alarms"].items():
        if kind not in before.get("alarms", ()):
            return str(message)
    if "storage" not in now["alarms"] and _events(computer) <= events:
        return "it stores nothing."
    return next((f"it does not hear {each}." for each in before.get("heard", ()) if each not in now["heard"]), None)
