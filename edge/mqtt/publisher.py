"""The thread that keeps a mast connected to its broker."""

import logging
import threading
import time

from edge.config.model import Config, Mqtt
from edge.mqtt.connection import BrokerError, Connection, pause_s
from edge.mqtt.resend import Resends
from edge.mqtt.session import Session, Source

log = logging.getLogger(__name__)

_STEADY_S = 30.0  # a connection that lasted this long resets the back-off


class Publisher(threading.Thread):
    def __init__(self, config: Config, mqtt: Mqtt, source: Source) -> None:
        super().__init__(name="publisher", daemon=True)
        self._config, self._mqtt, self._source = config, mqtt, source
        self._resends = Resends()
        self._stopping = threading.Event()
        self.connected = False
        self.problem: str | None = f"{mqtt.broker.url}: connecting."

    def stop(self) -> None:
        self._stopping.set()

    def run(self) -> None:
        failures = 0
        while not self._stopping.is_set():
            began_s = time.monotonic()
            try:
                self._serve()
            except BrokerError as error:
                self._note(str(error))
            except Exception as error:  # publishing must resume whatever went wrong
                log.exception("publishing failed")
                self._note(f"publishing failed: {error!r}")
            steady = self.connected and time.monotonic() - began_s > _STEADY_S
            self.connected, failures = False, 1 if steady else failures + 1
            self._stopping.wait(pause_s(failures))

    def _serve(self) -> None:
        broker, site = self._mqtt.broker, self._config.site.id
        connection = Connection(broker, f"mastlog-{site}", will=(f"{broker.prefix}/{site}/status", "offline"))
        try:
            self.connected, self.problem = True, None
            log.info("connected to %s", broker.url)
            session = Session(self._config, self._mqtt, self._source, connection, self._resends)
            while not self._stopping.is_set():
                session.turn()
                self._note(session.problem)
            session.say_goodbye()
        finally:
            connection.drop()

    def _note(self, problem: str | None) -> None:
        if problem and problem != self.problem:
            log.warning("MQTT: %s", problem)
        self.problem = problem
