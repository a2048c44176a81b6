"""What `health` says of who is publishing, and what a mast or a collector can learn from that."""

import msgspec
from msgspec import Struct

from edge.mqtt.errors import LostError
from edge.record import Count, Id
from edge.store.outbox import Outbox
from edge.store.reader import StoreReader

_MOST_LOGS = 20
_MOST_BYTES = 256 << 10
_SHORT_LIFE_S = 90.0  # more than the longest pause before another client tries again
_TAKEOVERS = 3


class Log(Struct, frozen=True):
    """With the highest numbers that it has."""

    log_id: Id
    seq: Count
    event_id: Count


class Identity(Struct):
    """`logs` are oldest first. A mast of database version 1 sends neither key."""

    boot_id: Id | None = None
    logs: list[Log] = []


def identity_of(boot_id: str, outbox: Outbox | None) -> Identity:
    lanes = outbox.lanes if outbox else []
    logs = [
        Log(records.log_id, records.newest, events.newest)
        for records, events in zip(lanes[::2], lanes[1::2], strict=True)
    ]
    return Identity(boot_id, logs[-_MOST_LOGS:])


def decode_identity(payload: bytes) -> Identity | None:
    try:
        identity = msgspec.json.decode(payload[:_MOST_BYTES], type=Identity)
    except (ValueError, RecursionError):
        return None
    return identity if len(identity.logs) <= _MOST_LOGS else None


def is_stranger(heard: Identity, boot_id: str, store: StoreReader) -> bool:
    """Whether it was published by anything but this database, in this boot or an earlier one."""
    if heard.boot_id is None or not (heard.boot_id == boot_id or store.knows_boot(heard.boot_id)):
        return True
    return any(
        log.log_id not in store.own_logs()
        or log.seq > store.newest("record", log.log_id)
        or log.event_id > store.newest("event", log.log_id)
        for log in heard.logs
    )


class Takeovers:
    """A broker throws a client off when another logs in under its id. Many do not say so, and look like a bad link."""

    def __init__(self) -> None:
        self._count = 0

    def suspected(self, lasted_s: float, error: Exception) -> bool:
        """Note how a try to connect ended. Gives whether connections keep being cut soon, without a reason."""
        is_cut = isinstance(error, LostError) and error.reason is None and not error.hint
        self._count = self._count + 1 if is_cut and lasted_s < _SHORT_LIFE_S else 0
        return self._count >= _TAKEOVERS


def is_takeover(error: Exception) -> bool:
    return isinstance(error, LostError) and error.reason == "session taken over"


def keeps_being_cut(client_id: str) -> str:
    return (
        f"the connection keeps being cut within {_SHORT_LIFE_S:.0f} s. Another client may use the same id, "
        f'"{client_id}", or a proxy or the link may cut it. The broker\'s log tells which.'
    )
