"""What people have been told, and what is still to be delivered. It outlasts a restart."""

import logging
import secrets
from pathlib import Path

import msgspec
from msgspec import Struct, field

from edge.durable import replace_file
from edge.fleet.contact import Alarm

log = logging.getLogger(__name__)

_FILE = ".alerts.json"


class Letter(Struct):
    title: str
    body: str
    is_bad: bool = False


class Account(Struct):
    """Of one mast. Alarms go by their kind and station. `event_row` is the last of its events that was considered.

    Until `settled_s`, an alarm that is gone may only be on its way back, as after a restart or maintenance.
    """

    told: dict[str, Alarm] = {}
    cleared_s: dict[str, float] = {}
    event_row: int = 0
    settled_s: float = 0.0


class Ledger(Struct):
    """`waiting` is by each target's fingerprint."""

    digest_s: float
    salt: str = field(default_factory=lambda: secrets.token_hex(8))
    accounts: dict[str, Account] = {}
    waiting: dict[str, list[Letter]] = {}


def load_ledger(folder: Path, now_s: float) -> Ledger:
    try:
        return msgspec.json.decode((folder / _FILE).read_bytes(), type=Ledger)
    except FileNotFoundError:
        return Ledger(now_s)
    except (OSError, ValueError) as error:
        log.warning("%s cannot be read, so open alarms will be told again: %s", folder / _FILE, error)
        return Ledger(now_s)


def save_ledger(folder: Path, ledger: Ledger) -> None:
    """A full disk is when a message matters most, so it stops none."""
    try:
        replace_file(folder / _FILE, msgspec.json.encode(ledger), 0o600)
    except OSError as error:
        log.warning("cannot write %s, so a restart may repeat messages: %s", folder / _FILE, error.strerror)
