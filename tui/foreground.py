"""What long-running commands share: a log on standard error, and an orderly end on a signal."""

import logging
import math
import os
import signal
import sys
import time
from collections.abc import Callable

from tui.text import printable


class _Formatter(logging.Formatter):
    converter = staticmethod(time.gmtime)

    def formatMessage(self, record: logging.LogRecord) -> str:
        return printable(super().formatMessage(record))


def start_log(level: int = logging.INFO) -> None:
    handler = logging.StreamHandler()
    handler.setFormatter(_Formatter("%(asctime)s %(message)s", "%Y-%m-%dT%H:%M:%SZ"))
    logging.basicConfig(level=level, handlers=[handler])


def in_terminal() -> bool:
    """Whether a full-screen app can run. Textual draws on standard error."""
    return all(each.isatty() for each in (sys.stdin, sys.stdout, sys.stderr)) and os.environ.get("TERM") != "dumb"


def stop_request(duration_s: float | None = None) -> Callable[[], bool]:
    """Gives a test that turns true on SIGINT, SIGTERM or SIGHUP, or after `duration_s`."""
    signals: list[int] = []
    deadline_s = time.monotonic() + (duration_s or math.inf)
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        if number != signal.SIGHUP or signal.getsignal(number) != signal.SIG_IGN:  # nohup stays in force
            signal.signal(number, lambda caught, _: signals.append(caught))
    return lambda: bool(signals) or time.monotonic() >= deadline_s
