"""Sends the outbox's records and events over one connection, and those that are asked for again."""

import logging
import time
from collections.abc import Callable, Sequence
from pathlib import Path

import msgspec
from msgspec import structs

from edge.mqtt.ceilings import Ceiling
from edge.mqtt.connection import Acknowledged
from edge.mqtt.delivery import Delivery
from edge.mqtt.resend import Resends, Wanted, take_some
from edge.mqtt.wire import Wire
from edge.record import EventRow, Record
from edge.store.outbox import Outbox
from edge.store.reader import open_reader
from estimator.errors import InputError

log = logging.getLogger(__name__)

_RESERVED = 3  # places in the window that a backlog leaves to `status`, `latest` and `health`
_REREAD_S = 5.0
_PAGE = 200
_CUT = " [cut to fit the broker; the mast has all of it]"


class Backlog:
    """`base` is the mast's topic. `on_unreadable` is told when the database fails."""

    def __init__(
        self, outbox: Outbox, database: Path, wire: Wire, base: str, resends: Resends, on_unreadable: Callable[[], None]
    ) -> None:
        self.outbox, self._database, self._wire, self._base = outbox, database, wire, base
        self._resends, self._on_unreadable = resends, on_unreadable
        # Events first: they are few and urgent.
        self._deliveries = [Delivery(lane) for lane in sorted(outbox.lanes, key=lambda lane: lane.stream != "event")]
        self._page: dict[tuple[str, str, int], Record | EventRow] = {}
        self._held: list[Wanted] = []
        self._held_in_flight: dict[int, Wanted] = {}
        self._ceilings: list[Ceiling | None] = []
        self._unreadable: str | None = None
        self._read_again_s = 0.0

    @property
    def has_work(self) -> bool:
        return bool(self._held or self._resends.waiting) or any(lane.sent < lane.newest for lane in self.outbox.lanes)

    @property
    def problem(self) -> str | None:
        for lane in self.outbox.lanes:
            if lane.held and (ceiling := self._wire.ceiling(topic := f"{self._base}/{lane.stream}")):
                return f"{lane.stream}s wait, since the broker refuses {topic}: {ceiling.cause}"
        return self._unreadable

    def send(self, now_s: float) -> None:
        for delivery in self._deliveries:
            self._deliver(delivery, now_s)
        self._retry_held()
        has_room = self._room() > self._wire.window // 2 or not self._wire.unanswered
        if has_room and (wanted := take_some(self._resends.waiting, self._room())):  # in batches: each opens the file
            for message in self.read(wanted):
                self._publish(message)

    def answered(self, answer: Acknowledged, now_s: float) -> None:
        for delivery in self._deliveries:
            delivery.answered(answer, now_s)
        held = self._held_in_flight.pop(answer.mid, None)
        if held and not answer.refusal and (lane := self.outbox.lane(held.stream, held.log_id)):
            lane.release(held.numbers[0])

    def read(self, wanted: Wanted) -> Sequence[Record | EventRow]:
        if time.monotonic() < self._read_again_s:
            return []
        try:
            with open_reader(self._database) as store:
                read = store.records_between if wanted.stream == "record" else store.events_between
                replaced = store.log_id != self.outbox.log_id
                rows = [] if replaced else read(wanted.log_id, wanted.numbers[0], wanted.numbers[-1])
        except InputError as error:  # `live` and `health` need no database, so the connection stays
            self._unreadable, self._read_again_s = str(error), time.monotonic() + _REREAD_S
            self._on_unreadable()
            return []
        self._unreadable = None
        return rows

    def _room(self) -> int:
        return max(0, self._wire.room - min(_RESERVED, self._wire.window - 1))

    def _deliver(self, delivery: Delivery, now_s: float) -> None:
        lane = delivery.lane
        for number in delivery.due(self._room(), now_s):
            key = (lane.log_id, lane.stream, number)
            if key not in self._page:
                # Only what the outbox knows of: a newer commit may not have been sealed yet.
                rows = self.read(Wanted(lane.log_id, lane.stream, range(number, min(number + _PAGE, lane.newest + 1))))
                self._page = {(lane.log_id, lane.stream, _number(row)): row for row in rows}
            if key not in self._page:
                return
            message = self._page.pop(key)
            if (mid := self._publish(message)) is None:
                delivery.hold(self._wire.size(f"{self._base}/{lane.stream}", msgspec.json.encode(message)))
            else:
                delivery.sent_as(mid)

    def _retry_held(self) -> None:
        """Whenever a ceiling is new, and may let some through."""
        ceilings = [self._wire.ceiling(f"{self._base}/{lane.stream}") for lane in self.outbox.lanes]
        if ceilings != self._ceilings:
            pairs = zip(self.outbox.lanes, ceilings, strict=True)
            lanes = [lane for lane, ceiling in pairs if ceiling is None or lane.held_bytes <= ceiling.size]
            self._ceilings = ceilings
            self._held = [Wanted(lane.log_id, lane.stream, range(a, b + 1)) for lane in lanes for a, b in lane.held]
        if wanted := take_some(self._held, self._room()):
            for message in self.read(wanted):
                if (mid := self._publish(message)) is not None:
                    self._held_in_flight[mid] = wanted._replace(numbers=range(_number(message), _number(message) + 1))

    def _publish(self, message: Record | EventRow) -> int | None:
        """None if it does not fit. An event's text is cut, since its beginning says more than nothing."""
        topic = f"{self._base}/{'record' if isinstance(message, Record) else 'event'}"
        payload = msgspec.json.encode(message)
        if isinstance(message, EventRow) and not self._wire.fits(topic, payload) and self._wire.fits(topic, b""):
            log.warning("MQTT: event %d is too large for the broker, and is cut", message.id)
            length = len(message.message)
            while length and not self._wire.fits(topic, payload):
                length = length * 9 // 10
                payload = msgspec.json.encode(structs.replace(message, message=message.message[:length] + _CUT))
        return self._wire.publish(topic, payload) if self._wire.fits(topic, payload) else None


def _number(message: Record | EventRow) -> int:
    return message.seq if isinstance(message, Record) else message.id
