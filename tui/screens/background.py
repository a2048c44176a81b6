"""Slow work, off the UI's thread."""

import threading
from collections.abc import Callable
from typing import Any, TypeVar

from textual.message_pump import MessagePump

from estimator.errors import InputError, NotRunningError

Result = TypeVar("Result")


class Background:
    """One job at a time. Of those that wait, only the last is run; so keys held down cost nothing.

    Textual's own thread workers would make quitting wait for them. These do so only if they are `awaited`.
    """

    def __init__(self, owner: MessagePump, failed: Callable[[str], None], awaited: bool = False) -> None:
        self._owner, self._failed, self._awaited = owner, failed, awaited
        self._waiting: tuple[Callable[[], Any], Callable[[Any], None]] | None = None
        self.busy = False

    def run(self, work: Callable[[], Result], done: Callable[[Result], None]) -> None:
        """`done`, or else `failed`, is called on the UI's thread, unless a later job waits by then."""
        if self.busy:
            self._waiting = work, done
        else:
            self.busy = True
            threading.Thread(target=self._work, args=(work, done), daemon=not self._awaited).start()

    def _work(self, work: Callable[[], Any], done: Callable[[Any], None]) -> None:
        try:
            outcome = done, work()
        except (InputError, NotRunningError) as error:
            outcome = self._failed, str(error)
        except Exception as error:
            outcome = self._failed, f"This failed: {error!r}"
        try:
            self._owner.call_later(self._finish, *outcome)
        except RuntimeError:  # the app has ended
            return

    def _finish(self, done: Callable[[Any], None], result: object) -> None:
        waiting, self._waiting, self.busy = self._waiting, None, False
        if waiting:
            self.run(*waiting)
        else:
            done(result)
