"""The thread that keeps a mast connected to its broker."""

import contextlib
import logging
import math
import os
import threading
import time
import weakref

from edge.config.model import Config, Mqtt
from edge.mqtt.connection import pause_s
from edge.mqtt.errors import BrokerError, LostError
from edge.mqtt.identity import Takeovers, is_takeover, keeps_being_cut
from edge.mqtt.negotiation import connect
from edge.mqtt.session import LinkMemory, Session
from edge.mqtt.source import Source
from station.pulse import Pulse

log = logging.getLogger(__name__)

_STEADY_S = 30.0  # a connection that lasted this long resets the back-off
_NAMESAKE_FORGOTTEN_S = 300.0
_CUTS_FORGOTTEN_S = 150.0


class Publisher(threading.Thread):
    """It sleeps until it is woken, the broker speaks or something falls due."""

    def __init__(self, config: Config, mqtt: Mqtt, boot_id: str, source: Source) -> None:
        super().__init__(name="publisher", daemon=True)
        self._config, self._mqtt, self._source = config, mqtt, source
        self._memory, self._takeovers = LinkMemory(boot_id), Takeovers()
        self._stopping = threading.Event()
        self._bell = os.eventfd(0, os.EFD_NONBLOCK | os.EFD_CLOEXEC)
        weakref.finalize(self, os.close, self._bell).atexit = False
        self._cut_s = -math.inf
        self.pulse = Pulse()
        self.connected = False
        self._problem: str | None = f"{mqtt.broker.url}: connecting."
        self.limitations: list[str] = []

    @property
    def problem(self) -> str | None:
        if self.connected and not self._problem and time.monotonic() - self._cut_s < _CUTS_FORGOTTEN_S:
            return keeps_being_cut(self._mqtt.client_id(self._config.site))
        return self._problem

    @property
    def namesake(self) -> str | None:
        """Set while another mast seems to have this one's id."""
        seen_s = self._memory.namesake_s
        if seen_s is None or time.monotonic() - seen_s > _NAMESAKE_FORGOTTEN_S:
            return None
        if client_id := self._mqtt.broker.client_id:
            return (
                f'another client seems to use the same id, "{self._config.site.id}", or the same client_id, '
                f'"{client_id}". Give each mast its own; one whose [site] id changes needs a new database.'
            )
        return (
            f'another mast seems to use the same id, "{self._config.site.id}", so that each throws the other off the '
            "broker and their records mix. Give one another [site] id and a new database."
        )

    def wake(self) -> None:
        os.eventfd_write(self._bell, 1)

    def stop(self) -> None:
        self._stopping.set()
        self.wake()

    def run(self) -> None:
        failures = 0
        while not self._stopping.is_set():
            self.pulse.beat()
            began_s = time.monotonic()
            try:
                self._serve()
            except BrokerError as error:
                self._note(self._cause(error, time.monotonic() - began_s))
            except Exception as error:  # publishing must resume whatever went wrong
                log.exception("publishing failed")
                self._note(f"publishing failed: {error!r}")
            lasted_s = time.monotonic() - began_s
            self.connected, failures = False, 1 if self.connected and lasted_s > _STEADY_S else failures + 1
            self.pulse.rest()
            self._stopping.wait(pause_s(failures))

    def _cause(self, error: BrokerError, lasted_s: float) -> str:
        if is_takeover(error):
            self._memory.namesake_s = time.monotonic()
        if not self._takeovers.suspected(lasted_s, error):
            return str(error)
        self._cut_s = time.monotonic()
        return keeps_being_cut(self._mqtt.client_id(self._config.site))

    def _serve(self) -> None:
        mqtt, broker, site = self._mqtt, self._mqtt.broker, self._config.site
        connection = connect(broker, mqtt.client_id(site), will=(f"{mqtt.base_topic(site)}/status", "offline"))
        try:
            self.connected, self._problem = True, None
            log.info("connected to %s", broker.url)
            self._converse(Session(self._config, self._mqtt, self._source, connection, self._memory))
        finally:
            connection.drop()

    def _converse(self, session: Session) -> None:
        try:
            while True:
                self.pulse.beat()
                with contextlib.suppress(BlockingIOError):
                    os.eventfd_read(self._bell)
                if self._stopping.is_set():
                    return session.say_goodbye()
                session.speak()
                self._note(session.problem)
                self._note_limitations(session.limitations)
                self.pulse.rest()
                session.listen(self._bell)
        except LostError as error:
            hint = session.wire.blame_a_message(error.reason, time.monotonic())
            raise LostError(self._mqtt.broker, error.reason, hint or "") from None

    def _note(self, problem: str | None) -> None:
        if problem and problem != self._problem:
            log.warning("MQTT: %s", problem)
        self._problem = problem

    def _note_limitations(self, limitations: list[str]) -> None:
        for limitation in limitations:
            if limitation not in self.limitations:
                log.warning("MQTT: %s", limitation)
        self.limitations = limitations
