"""What a mast says to the broker over one connection."""

import contextlib
import time
from dataclasses import dataclass, field

import msgspec

from edge.clock import Clock
from edge.config.model import Config, Mqtt
from edge.mqtt.announcer import Announcer
from edge.mqtt.backlog import Backlog
from edge.mqtt.ceilings import Ceilings
from edge.mqtt.connection import Acknowledged, Connection, Happening
from edge.mqtt.home_assistant import CURRENT_INTERVALS
from edge.mqtt.identity import Identity, decode_identity, identity_of, is_stranger
from edge.mqtt.limits import without_requests
from edge.mqtt.resend import Resends, Wanted
from edge.mqtt.source import Source, Summary
from edge.mqtt.wire import Wire
from edge.ration import Allowance
from edge.record import EventRow, Record
from edge.store.outbox import Outbox
from edge.store.reader import open_reader
from estimator.errors import InputError

_BUSY_TURN_S = 0.5
_FAREWELL_S = 1.0
_LEAST_HEALTH_S = 10
_ASKING_S = 3.0
_SUBSCRIBING_S = 3.0  # for Home Assistant to subscribe to what was announced


@dataclass
class LinkMemory:
    """What outlives a connection. `last_heard` is the `health` that the broker kept, until it has been judged."""

    boot_id: str
    resends: Resends = field(default_factory=Resends)
    ceilings: Ceilings = field(default_factory=Ceilings)
    urgent_news: Allowance = field(default_factory=lambda: Allowance(20, per_s=1 / 60))
    passing_news: Allowance = field(default_factory=lambda: Allowance(3, per_s=1 / 1800))
    last_heard: Identity | None = None
    usurped: Outbox | None = None
    has_spoken: bool = False
    namesake_s: float | None = None
    may_ask: bool = True
    has_looked_back: bool = False


class Session:
    """It first asks for its own retained `health`. That tells whether a copy of this card or a namesake spoke last."""

    def __init__(self, config: Config, mqtt: Mqtt, source: Source, connection: Connection, memory: LinkMemory) -> None:
        self._config, self._mqtt, self._source = config, mqtt, source
        self._connection, self._memory = connection, memory
        self._base = mqtt.base_topic(config.site)
        self.wire = Wire(connection, mqtt.broker.url, memory.ceilings)
        self._backlog: Backlog | None = None
        self._latest: tuple[str, int] | None = None
        self._live_due_s = self._health_due_s = 0.0
        self._told, self._told_own_name = Summary(None, None), False
        self._online_due = True
        self._asking_until_s = time.monotonic() + _ASKING_S if memory.may_ask else None
        connection.subscribe(f"{self._base}/resend")
        self._announcer = Announcer(config, mqtt, connection, self.wire)
        if memory.may_ask:
            connection.subscribe(f"{self._base}/health", qos=0)
        memory.may_ask = not memory.may_ask  # some brokers hang up on a subscription that they do not allow

    @property
    def limitations(self) -> list[str]:
        requests = self._connection.refused_subscriptions & {f"{self._base}/resend"}
        return [*self._connection.limits.weaker_for_a_mast(), *map(without_requests, requests)]

    @property
    def problem(self) -> str | None:
        """What keeps messages back although the connection stands."""
        return (self._backlog.problem if self._backlog else None) or self.wire.problem

    def speak(self) -> None:
        """Send what is due. Raises BrokerError when the connection is no more use."""
        now_s = time.monotonic()
        self.wire.give_up_if_stalled(now_s)
        if self._online_due and self.wire.room:
            self._online_due = False
            self.wire.offer(f"{self._base}/status", b"online", retain=True)
        if self._asking_until_s is not None:
            # What is retained comes before the answer to `online`.
            if (self._online_due or self.wire.unanswered) and now_s < self._asking_until_s:
                return
            self._connection.unsubscribe(f"{self._base}/health")
            self._asking_until_s, self._memory.may_ask = None, True
            if not self._memory.has_looked_back and self._connection.limits.retain:
                self._memory.has_looked_back = True  # only once, in case the broker hangs up on it
                self._announcer.look_back()
        self._follow_outbox(now_s)
        self._send_health(now_s)
        self._send_news(now_s)
        if self._backlog:
            self._backlog.send(now_s)
        self.wire.retry_the_refused(now_s)

    def listen(self, bell: int) -> None:
        """Wait until the broker speaks, the bell rings or something falls due."""
        has_work = self._backlog and self._backlog.has_work
        busy = has_work or self.wire.unanswered or self._online_due or self._memory.last_heard
        now_s = time.monotonic()
        due_s = [self._health_due_s, *[self._live_due_s] * bool(self._mqtt.live_s)]
        waits_s = [each - now_s if each > now_s else _BUSY_TURN_S for each in due_s]
        self._listen(min([*waits_s, _BUSY_TURN_S] if busy else waits_s), bell)

    def say_goodbye(self) -> None:
        """Send the last events and `offline`, without waiting long for a frozen broker."""
        deadline_s = time.monotonic() + _FAREWELL_S
        if self._backlog:
            self._backlog.send(time.monotonic())
        while not self.wire.room and time.monotonic() < deadline_s:
            self._listen(0.05)
        self.wire.offer(f"{self._base}/status", b"offline", retain=True)
        while self.wire.unanswered and time.monotonic() < deadline_s:
            self._listen(0.05)
        if not self.wire.unanswered:
            self._connection.close()

    def _follow_outbox(self, now_s: float) -> None:
        outbox, memory = self._source.outbox(), self._memory
        if outbox and outbox is not memory.usurped and memory.last_heard:
            with contextlib.suppress(InputError):
                self._judge(memory.last_heard, outbox, now_s)
            if outbox is not memory.usurped:
                memory.last_heard = None
        if outbox is None or outbox is memory.usurped:
            self._backlog = None
        elif self._backlog is None or self._backlog.outbox is not outbox:
            database, doubt = self._config.database, self._source.doubt_database
            self._backlog = Backlog(outbox, database, self.wire, self._base, memory.resends, doubt)
            self._health_due_s = 0.0  # it names the log, and must come before any of that log's numbers

    def _judge(self, heard: Identity, outbox: Outbox, now_s: float) -> None:
        with open_reader(self._config.database) as store:
            if not is_stranger(heard, self._memory.boot_id, store):
                return
        if self._memory.has_spoken:
            self._memory.namesake_s = now_s
        # Even a stranger with other logs may have overwritten the word of a copy that used this one.
        unvouched = heard.boot_id is not None and outbox.may_repeat_numbers and not self._memory.has_spoken
        if unvouched or any(log.log_id == outbox.log_id for log in heard.logs):
            self._memory.usurped = outbox
            self._source.part_from(outbox)

    def _send_health(self, now_s: float) -> None:
        topic, memory, summary = f"{self._base}/health", self._memory, self._source.health_summary()
        if self._may_send(topic) and (
            now_s >= self._health_due_s
            or (summary.urgent != self._told.urgent and memory.urgent_news.take(1, now_s))
            or (summary.passing != self._told.passing and memory.passing_news.take(1, now_s))
        ):
            self._told, self._health_due_s = summary, now_s + max(_LEAST_HEALTH_S, self._config.storage.interval_s)
            self._told_own_name = memory.last_heard is None
            # What was heard is passed on until it has been acted on, in case this run ends first.
            identity = memory.last_heard or identity_of(memory.boot_id, self._backlog.outbox if self._backlog else None)
            self.wire.offer(topic, msgspec.json.encode(self._source.health() | msgspec.to_builtins(identity)), True)
            self._online_due |= not self._connection.limits.retain  # for whoever has subscribed since

    def _send_news(self, now_s: float) -> None:
        if self._announcer.speak() and not self._connection.limits.retain:
            self._health_due_s = min(self._health_due_s, now_s + _SUBSCRIBING_S)
        topic = f"{self._base}/latest"
        if (
            self._backlog
            and (latest := self._backlog.outbox.latest)
            and latest != self._latest
            and self._may_send(topic)
        ):
            for record in self._backlog.read(Wanted(latest[0], "record", range(latest[1], latest[1] + 1))):
                self._latest = latest
                self.wire.offer(topic, msgspec.json.encode(self._marked(record)), retain=True)
        if self._mqtt.live_s and now_s >= self._live_due_s and (self.wire.room or not self.wire.is_wary):
            self._live_due_s = max(self._live_due_s + self._mqtt.live_s, now_s + self._mqtt.live_s / 2)
            self.wire.offer(f"{self._base}/live", msgspec.json.encode(self._source.live()), qos=0)

    def _marked(self, record: Record | EventRow) -> object:
        """No subscriber can tell the age of a record whose time is unverified, so the mast says if it is old."""
        if not isinstance(record, Record) or record.clock != "unverified":
            return record
        since_ms = Clock().boot_ms() - 1000 * CURRENT_INTERVALS * record.interval_s
        if any(span.boot_id == self._memory.boot_id and span.from_ms > since_ms for span in record.made_from):
            return record
        return msgspec.to_builtins(record) | {"stale": True}

    def _may_send(self, topic: str) -> bool:
        return self.wire.room > 0 and topic not in self.wire.unanswered.values()

    def _listen(self, timeout_s: float, bell: int | None = None) -> None:
        for happening in self._connection.happenings(timeout_s, bell):
            self._hear(happening, time.monotonic())

    def _hear(self, happening: Happening, now_s: float) -> None:
        if isinstance(happening, Acknowledged):
            if self.wire.unanswered.get(happening.mid) == f"{self._base}/health" and not happening.refusal:
                self._memory.has_spoken |= self._told_own_name
            self.wire.answered(happening, now_s)
            if self._backlog:
                self._backlog.answered(happening, now_s)
        elif happening.topic == f"{self._base}/health":
            if happening.retain:
                self._memory.last_heard = decode_identity(bytes(happening.payload))
        elif self._announcer.is_for_it(happening):
            self._announcer.hear(happening, now_s)
        elif happening.retain:
            return  # an old request, which would be heard again at every connection
        elif self._backlog:
            self._memory.resends.hear(bytes(happening.payload), self._backlog.outbox, now_s)
