"""One connection to a broker, driven by the thread that uses it.

Each connection is a new paho client with no thread of its own. So paho never holds a queue from before, its
callbacks race with nothing, and an error reaches the caller with its true cause.
"""

import contextlib
import random
import select
import socket
import time
from dataclasses import dataclass
from typing import Any
from urllib.parse import urlsplit

from paho.mqtt import client as paho
from paho.mqtt.enums import CallbackAPIVersion, MQTTErrorCode
from paho.mqtt.packettypes import PacketTypes
from paho.mqtt.properties import Properties
from paho.mqtt.reasoncodes import ReasonCode

from edge.config.broker import Broker
from edge.mqtt.client import Client
from edge.mqtt.credentials import read_password, tls_context
from edge.mqtt.errors import BrokerError, LostError, RefusedError, unreachable
from edge.mqtt.limits import KEEPALIVE_S, Limits, packet_bytes

CONNECT_S = 30.0  # paho's 5 s are too short for a cellular link
_LONGEST_PAUSE_S = 60.0
_TURNS_PER_KEEPALIVE = 4  # a broker waits for one and a half keep-alives, and paho pings after one
_UNLIMITED = Limits()


@dataclass(frozen=True)
class Acknowledged:
    """The broker's answer to a publish or a subscription. Neither MQTT 3.1.1 nor QoS 0 can refuse a publish."""

    mid: int
    refusal: str | None


Happening = Acknowledged | paho.MQTTMessage


def pause_s(failures: int) -> float:
    """How long to wait before trying again: doubling, with jitter so that many masts do not return at once."""
    return min(_LONGEST_PAUSE_S, 2.0 ** min(failures - 1, 10)) * random.uniform(0.5, 1.0)


class Connection:
    """Connects on the terms of `offer`, or raises BrokerError. From then on it keeps to `limits`.

    A `durable` one keeps its session, and its user acknowledges by hand.
    """

    def __init__(
        self,
        broker: Broker,
        client_id: str,
        offer: Limits = _UNLIMITED,
        *,
        will: tuple[str, str] | None = None,
        durable: bool = False,
        timeout_s: float = CONNECT_S,
    ) -> None:
        self._broker, self._durable, self.limits = broker, durable, offer
        self._happenings: list[Happening] = []
        self._connack: ReasonCode | None = None
        self._farewell: ReasonCode | None = None
        self._asked_qos: dict[int, int] = {}
        self.subscribing: dict[int, str] = {}  # the topic of each unanswered subscription
        self.refused_subscriptions: set[str] = set()
        self._unreceipted: list[int] = []
        self._receipts: dict[int, list[int]] = {}
        modern = broker.protocol == "5"
        self._client = client = Client(
            CallbackAPIVersion.VERSION2,
            client_id,
            clean_session=None if modern else not durable,
            protocol=paho.MQTTv5 if modern else paho.MQTTv311,
            reconnect_on_failure=False,
            manual_ack=durable,
        )
        client.connect_timeout = timeout_s
        client.max_inflight_messages = 0  # the caller keeps the window
        client.on_connect, client.on_disconnect = self._on_connect, self._on_disconnect
        client.on_publish, client.on_subscribe = self._on_publish, self._on_subscribe
        client.on_unsubscribe = self._on_unsubscribe
        client.on_message = lambda _client, _data, message: self._happenings.append(message)
        if will and offer.will:
            client.will_set(*will, qos=offer.qos, retain=offer.retain)
        session: dict[str, Any] = {}
        if modern and durable:
            properties = Properties(PacketTypes.CONNECT)  # type: ignore[no-untyped-call]
            properties.SessionExpiryInterval = offer.session_s
            session = {"clean_start": False, "properties": properties}
        try:
            self._connect(session, timeout_s)
        except BaseException:
            self.drop()
            raise

    def _connect(self, session: dict[str, Any], timeout_s: float) -> None:
        broker, client = self._broker, self._client
        if broker.username:
            client.username_pw_set(broker.username, read_password(broker))
        if broker.tls:
            client.tls_set_context(tls_context(broker))
        if broker.websocket_path:
            client.websocket = (urlsplit(broker.url).netloc, broker.websocket_path)
        try:
            client.connect(*broker.address, keepalive=self.limits.keepalive_s, **session)
            if link := client.socket():
                with socket.fromfd(link.fileno(), socket.AF_INET, socket.SOCK_STREAM) as beneath:
                    beneath.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        except (OSError, UnicodeError) as error:
            raise unreachable(broker, error) from None
        deadline = time.monotonic() + timeout_s
        while self._connack is None:
            if time.monotonic() > deadline:
                raise BrokerError(f"{broker.url}: timed out waiting for the broker's answer. Check the broker.")
            self._turn(0.5)

    def _on_connect(self, _c: object, _d: object, _f: object, reason: ReasonCode, properties: object) -> None:
        self._connack, self.limits = reason, self.limits.announced(properties)

    def _on_disconnect(
        self, _c: object, _d: object, flags: paho.DisconnectFlags, reason: ReasonCode, _p: object
    ) -> None:
        self._farewell = reason if flags.is_disconnect_packet_from_server else None

    def _on_publish(self, _c: object, _d: object, mid: int, reason: ReasonCode, _p: object) -> None:
        if odd_refusal := self._client.odd_refusal:
            self._happenings.append(Acknowledged(mid, odd_refusal))
            self._client.odd_refusal = None
        elif self.limits.qos:  # otherwise paho means only that it has written the message
            self._on_answer(mid, [reason])

    def _on_subscribe(self, _c: object, _d: object, mid: int, reasons: list[ReasonCode], _p: object) -> None:
        if self._asked_qos.pop(mid, 0) > reasons[0].value and self._durable:  # it has no will to learn that from
            self.limits = self.limits._replace(qos=0)
        if (topic := self.subscribing.pop(mid, None)) and reasons[0].is_failure:
            self.refused_subscriptions.add(topic)
        self._on_answer(mid, reasons)

    def _on_unsubscribe(self, _c: object, _d: object, mid: int, _r: object, _p: object) -> None:
        self._happenings += [Acknowledged(each, None) for each in self._receipts.pop(mid, ())]

    def _on_answer(self, mid: int, reasons: list[ReasonCode]) -> None:
        refusal = next((str(reason).lower() for reason in reasons if reason.is_failure), None)
        self._happenings.append(Acknowledged(mid, refusal))

    def _turn(self, timeout_s: float) -> None:
        code = self._client.loop(timeout_s)
        if self._connack is not None and self._connack.is_failure:
            raise RefusedError(self._broker, str(self._connack).lower())
        if code != MQTTErrorCode.MQTT_ERR_SUCCESS or self._client.socket() is None:
            raise RefusedError(self._broker, None) if self._connack is None else self._lost()

    def _lost(self) -> LostError:
        return LostError(self._broker, str(self._farewell).lower() if self._farewell else None)

    def _ask_for_a_receipt(self) -> None:
        """QoS 0 has no acknowledgement. But a broker reads in order, so its answer to anything later serves as one."""
        _, mid = self._client.unsubscribe(f"{self._broker.prefix}/receipt")
        if mid is None:
            raise self._lost()
        self._receipts[mid], self._unreceipted = self._unreceipted, []

    def happenings(self, timeout_s: float, bell: int | None = None) -> list[Happening]:
        """Let the network run until something arrives, `bell` can be read or the time is up. Raises BrokerError.

        It returns sooner where the keep-alive demands that.
        """
        if self._unreceipted:
            self._ask_for_a_receipt()
        timeout_s = min(timeout_s, (self.limits.keepalive_s or KEEPALIVE_S) / _TURNS_PER_KEEPALIVE)
        link = self._client.socket()
        # TLS or a WebSocket may hold bytes that `select` cannot see.
        if self._happenings or getattr(link, "pending", int)():
            timeout_s = 0
        elif bell is not None and link is not None:
            select.select([link.fileno(), bell], [link.fileno()] * self._client.want_write(), [], timeout_s)
            timeout_s = 0
        self._turn(timeout_s)
        happenings, self._happenings = self._happenings, []
        return happenings

    def publish(self, topic: str, payload: bytes | str, *, qos: int = 1, retain: bool = False) -> int:
        """Gives the message's id, which is good until it is acknowledged. With `qos` 1, it is so on any broker."""
        self._require_room(topic, len(payload))
        info = self._client.publish(topic, payload, min(qos, self.limits.qos), retain and self.limits.retain)
        if info.rc != MQTTErrorCode.MQTT_ERR_SUCCESS:
            raise self._lost()
        if qos > self.limits.qos:
            self._unreceipted.append(info.mid)
        return info.mid

    def subscribe(self, topic: str, qos: int = 1) -> int:
        self._require_room(topic, 0)
        _, mid = self._client.subscribe(topic, min(qos, self.limits.qos))
        if mid is None:
            raise self._lost()
        self._asked_qos[mid], self.subscribing[mid] = qos, topic
        return mid

    def _require_room(self, topic: str, payload_bytes: int) -> None:
        if (limit := self.limits.largest_packet) and packet_bytes(topic, payload_bytes) > limit:
            raise BrokerError(f"{self._broker.url}: the broker takes {limit} bytes, too few for {topic}. Raise that.")

    def unsubscribe(self, topic: str) -> None:
        self._client.unsubscribe(topic)

    def acknowledge(self, message: paho.MQTTMessage) -> None:
        self._client.ack(message.mid, message.qos)

    def close(self) -> None:
        """Say goodbye, which cancels the will."""
        self._client.disconnect()
        self.drop()

    def drop(self) -> None:
        """Cut the connection, so that the broker sends the will."""
        if link := self._client.socket():
            with contextlib.suppress(OSError):
                link.close()
