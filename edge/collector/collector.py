"""Subscribes to every mast, stores what they send, and asks for what is missing."""

import logging
import re
import secrets
import sqlite3
import time
from collections import deque
from collections.abc import Callable, Sequence
from pathlib import Path

import msgspec
from paho.mqtt.client import MQTTMessage

from edge.clock import Clock
from edge.collector.mirrors import Message, Mirrors, Tally
from edge.collector.targets import Target
from edge.collector.watcher import Watcher
from edge.config.broker import Broker
from edge.config.model import SITE_ID_PATTERN
from edge.mqtt.connection import Acknowledged, Connection, pause_s
from edge.mqtt.errors import BrokerError
from edge.mqtt.identity import Takeovers, is_takeover, keeps_being_cut
from edge.mqtt.negotiation import connect
from edge.mqtt.resend import Wanted
from edge.mqtt.subscriptions import Subscriptions
from edge.store.lock import writer_lock

log = logging.getLogger(__name__)

_ID_FILE = ".collector.id"
_BATCH = 200
_CONNECT_S = 4.0
_PROVEN_S = 1.0  # a connection whose first messages cannot be stored is none
_REFRESH_AFTER_MESSAGES = 100
_REFRESH_S = 600.0


def collect(
    broker: Broker,
    folder: Path,
    should_stop: Callable[[], bool],
    targets: Sequence[Target] = (),
    silent_after_s: float | None = None,
    sites: Sequence[str] = (),
) -> Tally:
    """Mirror each site into `folder`/<site>.db until `should_stop`, and tell the targets of trouble.

    `sites` are masts to ask for by name, besides those that have a mirror, where a wildcard does not serve.
    """
    with writer_lock(folder / ".collector"):
        watcher = Watcher(folder, targets, silent_after_s, Clock())
        watcher.start()
        try:
            return _Collector(broker, folder, should_stop, watcher, sites).run()
        finally:
            watcher.finish()


def _client_id(folder: Path) -> str:
    """Kept with the databases, so that the broker holds their messages while the collector is away."""
    path = folder / _ID_FILE
    if not path.exists() or not path.read_text().strip():
        path.write_text(f"mastlog-collect-{secrets.token_hex(3)}\n")
    return path.read_text().strip()


class _Collector:
    def __init__(
        self, broker: Broker, folder: Path, should_stop: Callable[[], bool], watcher: Watcher, named: Sequence[str]
    ) -> None:
        self._broker, self._folder, self._should_stop = broker, folder, should_stop
        self._client_id, self._mirrors = broker.client_id or _client_id(folder), Mirrors(folder, watcher.note_change)
        self._watcher, self._named = watcher, named
        self._requests: deque[tuple[str, Wanted]] = deque()
        self._unanswered: set[int] = set()
        self._told: set[str] = set()
        self._failures = 0
        self._takeovers = Takeovers()
        self._began_s = 0.0

    def run(self) -> Tally:
        problem = None
        try:
            while not self._should_stop():
                try:
                    self._serve()
                except (BrokerError, sqlite3.Error, OSError) as error:
                    if str(error) != problem or not self._failures:
                        log.warning("%s (trying again; nothing unstored was acknowledged)", error)
                    self._watcher.note_problem(str(error))
                    self._look_for_a_namesake(error)
                    problem, self._failures = str(error), self._failures + 1
                    resume_s = time.monotonic() + pause_s(min(self._failures, 5))
                    while time.monotonic() < resume_s and not self._should_stop():
                        time.sleep(0.1)
            return self._mirrors.tally
        finally:
            self._mirrors.close()

    def _look_for_a_namesake(self, error: Exception) -> None:
        remedy = "change --client-id" if self._broker.client_id else f"delete {self._folder / _ID_FILE}"
        if self._takeovers.suspected(time.monotonic() - self._began_s, error):
            log.error("%s If it is another collector, %s at one of them.", keeps_being_cut(self._client_id), remedy)
        elif is_takeover(error):
            log.error('another collector uses the same id, "%s". At one of them, %s.', self._client_id, remedy)

    def _serve(self) -> None:
        self._began_s = time.monotonic()
        connection = connect(self._broker, self._client_id, durable=True, timeout_s=_CONNECT_S)
        try:
            self._mirrors.tally.connections += 1
            self._requests.clear()
            self._unanswered.clear()
            self._converse(connection, Subscriptions(connection, self._broker.prefix, self._sites(), time.monotonic()))
            connection.close()
        finally:
            connection.drop()

    def _sites(self) -> set[str]:
        mirrored = (path.stem for path in self._folder.glob("*.db"))
        return {site for site in (*self._named, *mirrored) if re.match(SITE_ID_PATTERN, site)}

    def _converse(self, connection: Connection, subscriptions: Subscriptions) -> None:
        heard, refreshed_s, is_subscribed = 0, time.monotonic(), False
        while not self._should_stop():
            messages = self._receive(connection, subscriptions)
            self._store(connection, messages)
            if not is_subscribed and subscriptions.are_answered:
                is_subscribed = True
                self._tell_of_the_broker(connection, subscriptions)
            if not is_subscribed:  # until then, MQTT 3.1.1 does not tell which QoS a request may have
                continue
            now_s = time.monotonic()
            if now_s - self._began_s > _PROVEN_S:
                self._watcher.note_problem(subscriptions.limitation if subscriptions.are_none else None)
            self._request_gaps(connection)
            subscriptions.ask_for_the_unheard(now_s)
            heard += sum(not message.retain for message in messages)
            if (heard >= _REFRESH_AFTER_MESSAGES and not messages) or now_s - refreshed_s > _REFRESH_S:
                # In a burst the broker may have dropped a mast's last records, which leaves no gap to see.
                heard, refreshed_s = 0, now_s
                subscriptions.refresh()

    def _tell_of_the_broker(self, connection: Connection, subscriptions: Subscriptions) -> None:
        for limitation in (*connection.limits.weaker_for_a_collector(), subscriptions.limitation):
            if limitation and limitation not in self._told:
                self._told.add(limitation)
                log.warning("%s", limitation)
        log.info("collecting from %s into %s", self._broker.url, self._folder)

    def _receive(self, connection: Connection, subscriptions: Subscriptions) -> list[MQTTMessage]:
        """All that is waiting, so that one commit serves many messages."""
        messages: list[MQTTMessage] = []
        while len(messages) < _BATCH and (happenings := connection.happenings(0 if messages else 0.2)):
            for happening in happenings:
                if not isinstance(happening, Acknowledged):
                    subscriptions.heard(happening)
                    messages.append(happening)
                elif happening.mid in self._unanswered:
                    self._unanswered.remove(happening.mid)
                    if happening.refusal:
                        log.warning("the broker refuses a request on `resend`: %s. Check its ACL.", happening.refusal)
                    self._send_requests(connection)
                else:
                    subscriptions.answered(happening)
        return messages

    def _store(self, connection: Connection, messages: list[MQTTMessage]) -> None:
        arrived = (
            Message(each.topic.removeprefix(f"{self._broker.prefix}/"), bytes(each.payload), each.retain)
            for each in messages
        )
        self._mirrors.store(arrived, time.monotonic())
        for message in messages:
            connection.acknowledge(message)
        self._failures = 0 if messages else self._failures

    def _request_gaps(self, connection: Connection) -> None:
        if not self._requests:
            self._requests.extend(self._mirrors.to_request(time.monotonic()))
        self._send_requests(connection)

    def _send_requests(self, connection: Connection) -> None:
        while self._requests and len(self._unanswered) < connection.limits.receive_maximum:
            site, wanted = self._requests.popleft()
            log.info("%s: asking for %ss %d to %d", site, wanted.stream, wanted.numbers[0], wanted.numbers[-1])
            request = msgspec.json.encode(wanted.request())
            self._unanswered.add(connection.publish(f"{self._broker.prefix}/{site}/resend", request))
