"""Progress on standard error."""

import contextlib
import sys
import time
from collections.abc import Callable, Iterator

from tui.text import printable


@contextlib.contextmanager
def progress_line(quiet_s: float = 0.0) -> Iterator[Callable[[str], None]]:
    """In a terminal it is one line that rewrites itself; in a log, a line every few seconds. It waits `quiet_s`."""
    terminal, due_s = sys.stderr.isatty(), time.monotonic() + quiet_s

    def tell(text: str) -> None:
        nonlocal due_s
        if time.monotonic() >= due_s:
            due_s = time.monotonic() + (0.1 if terminal else 3)
            print(
                f"\r{printable(text)[-79:]:79}" if terminal else printable(text),
                end="" if terminal else "\n",
                file=sys.stderr,
                flush=True,
            )

    try:
        yield tell
    finally:
        if terminal:
            print(f"\r{'':79}\r", end="", file=sys.stderr, flush=True)
