"""Carries messages from other threads to the sampling loop, stamped as they arrive."""

import threading
from typing import Generic, TypeVar

from edge.clock import Clock

Message = TypeVar("Message")


class Inbox(Generic[Message]):
    """Stamps rise, and nothing stamped before the time that `take` returns can arrive after it."""

    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._ready = threading.Condition(threading.Lock())
        self._messages: list[tuple[int, Message]] = []

    def put(self, message: Message) -> None:
        with self._ready:
            self._messages.append((self._clock.boot_ms(), message))
            self._ready.notify()

    def take(self, timeout_s: float) -> tuple[int, list[tuple[int, Message]]]:
        """The boot time now, and the messages with theirs. Waits up to `timeout_s` for the first."""
        with self._ready:
            if not self._messages and timeout_s > 0:
                self._ready.wait(timeout_s)
            messages, self._messages = self._messages, []
            return self._clock.boot_ms(), messages
