"""Keeps one port open for its station: listens or polls, times out and reconnects."""

import contextlib
import logging
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass

from station.port import PORT_ERRORS, Port, explain
from station.protocols.contract import Event, Line, Listener, Poller, Protocol, Unanswered

log = logging.getLogger(__name__)

_RETRY_S = 1.0
_REOPEN_AFTER_SILENCE_S = 90.0  # some adapters hang until they are opened afresh


@dataclass(frozen=True, slots=True)
class PortState:
    """The port has opened (no problem), or cannot be used."""

    problem: str | None


@dataclass(frozen=True)
class Member:
    """A station on a port. `build` makes its protocol afresh for each connection."""

    id: str
    build: Callable[[], Protocol]


Report = Callable[[str, list[Event | PortState]], None]
"""Takes a station's id and its events. It is called on the link's thread and must not block."""


class Link(threading.Thread):
    """A thread for each port, so that a dead one delays no other."""

    def __init__(self, port: str, line: Line, member: Member, report: Report, stop: threading.Event) -> None:
        super().__init__(name=f"link {port}", daemon=True)
        self._port_name, self._line, self._member = port, line, member
        self._report, self._stopping = report, stop
        self._heard_at = 0.0

    def run(self) -> None:
        while not self._stopping.is_set():
            verb = "cannot open"
            try:
                with contextlib.closing(Port(self._port_name, self._line)) as port:
                    verb = "lost"
                    self._report(self._member.id, [PortState(None)])
                    self._serve(port)
                continue
            except PORT_ERRORS as error:
                problem = f"{verb} {self._port_name}: {explain(error)}"
            except Exception as error:  # a fault in one driver must not end a year's logging
                log.exception("the driver on %s failed", self._port_name)
                problem = f"the driver on {self._port_name} failed: {error!r}"
            self._report(self._member.id, [PortState(problem)])
            self._stopping.wait(_RETRY_S)

    def _serve(self, port: Port) -> None:
        self._heard_at = time.monotonic()
        protocol = self._member.build()
        if isinstance(protocol, Listener):
            self._listen(port, protocol)
        else:
            self._poll(port, protocol)

    def _worth_waiting(self, port: Port) -> bool:
        return time.monotonic() - self._heard_at < _REOPEN_AFTER_SILENCE_S and not port.replaced()

    def _listen(self, port: Port, protocol: Listener) -> None:
        while not self._stopping.is_set():
            if data := port.receive(1.0):
                self._heard_at = time.monotonic()
                if events := protocol.feed(data):
                    self._report(self._member.id, [*events])
            elif not self._worth_waiting(port):
                return

    def _poll(self, port: Port, protocol: Poller) -> None:
        due = time.monotonic()
        while not self._stopping.wait(max(0.0, due - time.monotonic())):
            events = converse(port, protocol)
            self._report(self._member.id, [*events])
            if events != [Unanswered()]:
                self._heard_at = time.monotonic()
            elif not self._worth_waiting(port):
                return
            due = max(due + protocol.poll_s, time.monotonic())


def converse(port: Port, protocol: Poller) -> list[Event]:
    """Run one poll to its end."""
    dialogue = protocol.poll()
    try:
        ask = next(dialogue)
        while True:
            ask = dialogue.send(port.exchange(ask))
    except StopIteration as finished:
        events: list[Event] = finished.value
        return events
