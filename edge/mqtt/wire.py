"""The messages that are on their way over one connection: how many, how large, and which were refused."""

import time
from typing import NamedTuple

from edge.mqtt.ceilings import MARGIN, Ceiling, Ceilings
from edge.mqtt.connection import Acknowledged, Connection
from edge.mqtt.errors import BrokerError
from edge.mqtt.limits import packet_bytes

WINDOW = 16
_STALL_S = 30.0
_FRESH_S = 5.0
_SENT_ALONE = 10  # enough for one of each topic
_FIRST_RETRY_S, _LONGEST_RETRY_S = 2.0, 3600.0
_TOO_LARGE, _FORBIDDEN = "packet too large", "not authorized"


class _Sent(NamedTuple):
    topic: str
    size: int
    time_s: float


class Wire:
    """After a hang-up, the first messages go one at a time. Another hang-up then shows which one the broker minds."""

    def __init__(self, connection: Connection, url: str, ceilings: Ceilings) -> None:
        self._connection, self._url, self._ceilings = connection, url, ceilings
        self._alone, ceilings.is_wary = _SENT_ALONE * ceilings.is_wary, False
        self.unanswered: dict[int, str] = {}  # the topic of each message id
        self._unproven: dict[int, _Sent] = {}  # each that the broker may not have taken
        self._largest_taken = 0
        self._progress_s = time.monotonic()
        self._refusals: dict[str, str] = {}
        self._retained: dict[str, bytes] = {}
        self._retry_s, self._retry_pause_s = 0.0, _FIRST_RETRY_S

    @property
    def is_wary(self) -> bool:
        return self._alone > 0

    @property
    def window(self) -> int:
        return 1 if self.is_wary else min(WINDOW, self._connection.limits.receive_maximum)

    @property
    def room(self) -> int:
        if self.is_wary and self._connection.subscribing:
            return 0
        return max(0, self.window - len(self.unanswered))

    def ceiling(self, topic: str) -> Ceiling | None:
        limit = self._connection.limits.largest_packet
        announced = Ceiling(limit, f"it takes {limit} bytes. Raise that.") if limit else None
        return min(filter(None, (announced, self._ceilings.of(topic, time.monotonic()))), default=None)

    @property
    def problem(self) -> str | None:
        if not self._refusals:
            return None
        topic = min(self._refusals, key=lambda each: not each.endswith("/record"))
        return f"the broker refuses {topic}: {self._refusals[topic]}"

    @staticmethod
    def size(topic: str, payload: bytes) -> int:
        return packet_bytes(topic, len(payload))

    def fits(self, topic: str, payload: bytes) -> bool:
        return (ceiling := self.ceiling(topic)) is None or self.size(topic, payload) <= ceiling.size

    def publish(self, topic: str, payload: bytes, retain: bool = False, qos: int = 1) -> int:
        now_s, qos = time.monotonic(), max(qos, self.is_wary)
        if not self.unanswered:
            self._progress_s = now_s
            self._unproven = {mid: each for mid, each in self._unproven.items() if now_s - each.time_s < _FRESH_S}
        self._unproven[0] = _Sent(topic, self.size(topic, payload), now_s)  # sending can itself meet the hang-up
        mid = self._connection.publish(topic, payload, qos=qos, retain=retain)
        self._unproven[mid] = self._unproven.pop(0)
        if qos:
            self.unanswered[mid] = topic
        return mid

    def offer(self, topic: str, payload: bytes, retain: bool = False, qos: int = 1) -> None:
        """Publish what a newer message will replace anyway, if it fits. A retained one is tried until it is taken."""
        if retain:
            self._retained[topic] = payload
        if (ceiling := self.ceiling(topic)) and self.size(topic, payload) > ceiling.size:
            self._refusals[topic] = ceiling.cause
            return
        self.publish(topic, payload, retain, qos)
        if not qos:
            self._refusals.pop(topic, None)

    def retry_the_refused(self, now_s: float) -> None:
        refused = [topic for topic in self._retained if topic in self._refusals]
        if not refused:
            self._retry_pause_s = _FIRST_RETRY_S
        elif now_s >= self._retry_s and not self.unanswered and self.room:
            self._retry_s, self._retry_pause_s = (
                now_s + self._retry_pause_s,
                min(2 * self._retry_pause_s, _LONGEST_RETRY_S),
            )
            for topic in refused:
                if self.room:
                    self.offer(topic, self._retained[topic], retain=True)

    def answered(self, answer: Acknowledged, now_s: float) -> None:
        topic = self.unanswered.pop(answer.mid, None)
        if topic is None:
            return
        self._progress_s, self._alone = now_s, max(0, self._alone - 1)
        sent = self._unproven.get(answer.mid, _Sent(topic, 0, 0.0))
        self._unproven = {mid: each for mid, each in self._unproven.items() if each.time_s > sent.time_s}
        if answer.refusal:
            remedy = {_FORBIDDEN: "Check its ACL.", _TOO_LARGE: "Raise its limit."}.get(answer.refusal, "See its log.")
            self._refusals[topic] = f"{answer.refusal}. {remedy}"
            if answer.refusal == _TOO_LARGE:
                self._ceilings.failed(topic, sent.size, self._explanation(sent, _TOO_LARGE), now_s)
        else:
            self._refusals.pop(topic, None)
            self._largest_taken = max(self._largest_taken, sent.size)
            self._ceilings.taken(topic, sent.size)

    def give_up_if_stalled(self, now_s: float) -> None:
        is_waiting = self.unanswered or (self.is_wary and self._connection.subscribing)
        if is_waiting and now_s - self._progress_s > _STALL_S:
            raise BrokerError(f"{self._url}: no acknowledgement for {_STALL_S:.0f} s. Check the link.")

    def blame_a_message(self, reason: str | None, now_s: float) -> str | None:
        """After a hang-up. Says which message the broker seems to mind, once that has happened twice in a row."""
        if reason not in (None, _TOO_LARGE, _FORBIDDEN):
            return None
        suspects = [each for each in self._unproven.values() if now_s - each.time_s < _FRESH_S]
        subscriptions = self._connection.subscribing.values()
        self._ceilings.is_wary = bool(suspects or subscriptions)
        if subscriptions and self.is_wary:
            return (
                f"It ended on a subscription to {' or '.join(subscriptions)}. If that recurs, check the broker's ACL."
            )
        if subscriptions or len({each.topic for each in suspects}) != 1:
            return None
        sent = max(suspects, key=lambda each: each.size)
        ceiling = self._explanation(sent, reason)
        strikes = self._ceilings.failed(sent.topic, sent.size, ceiling, now_s)
        return f"The broker seems to refuse {sent.topic}: {ceiling.cause}" if reason or strikes > 1 else None

    def _explanation(self, sent: _Sent, reason: str | None) -> Ceiling:
        if reason == _FORBIDDEN or (reason is None and sent.size <= self._largest_taken):
            return Ceiling(0, "it hangs up on that topic. Check its ACL.")
        size = max(int(MARGIN * sent.size), self._largest_taken * (self._largest_taken < sent.size))
        if reason:
            return Ceiling(size, f"it finds {sent.size} bytes too large. Raise its packet limit.")
        causes = "Its packet limit may be smaller, its ACL may forbid the topic, or the link may be bad."
        return Ceiling(size, f"it hangs up on a message of {sent.size} bytes. {causes}")
