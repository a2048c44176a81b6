"""Serves a simulated device on a pseudo-terminal behind a symbolic link."""

import contextlib
import os
import select
import termios
import threading
import time
import tty
from collections.abc import Iterator
from pathlib import Path
from typing import Self

from station.simulators.device import Device

_IDLE_S = 0.05
_OPENING_S = 0.5  # a host empties its input just after opening the port, which would cut a replay short


class Simulator:
    """A context manager: the device exists inside the block, and leaving it is like pulling the plug.

    `rate_hz` is how often the device sends unasked: once a second by default, or for a replay as fast as the
    host reads. Nothing is sent while no program has the port open. With `baud`, a host at another rate hears noise
    and is not understood.
    """

    def __init__(
        self,
        device: Device,
        link: Path,
        rate_hz: float | None = None,
        replay: Iterator[bytes] | None = None,
        baud: int | None = None,
    ) -> None:
        self._device, self._link, self._replay = device, link, replay
        self._period_s = 1 / rate_hz if rate_hz else 0.0 if replay else 1.0
        self._speed: int | None = getattr(termios, f"B{baud}") if baud else None
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._serve, name=f"simulator {link}", daemon=True)
        self.replayed = threading.Event()

    def __enter__(self) -> Self:
        """Raises OSError if the link cannot be made, or if its name is taken by anything but an old link."""
        if self._link.is_symlink() and os.readlink(self._link).startswith("/dev/pts/"):
            self._link.unlink()
        self._master, slave = os.openpty()
        try:
            tty.setraw(slave)
            self._terminal = os.ttyname(slave)
            self._link.symlink_to(self._terminal)
        except OSError:
            os.close(self._master)
            raise
        finally:
            os.close(slave)
        os.set_blocking(self._master, False)
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._stopping.set()
        self._thread.join()
        with contextlib.suppress(OSError):
            if os.readlink(self._link) == self._terminal:
                self._link.unlink()
        os.close(self._master)

    def _serve(self) -> None:
        poller = select.poll()
        started = due = time.monotonic()
        moments = 0
        unsent = b""
        while not self._stopping.is_set():
            poller.register(self._master, select.POLLIN | (select.POLLOUT if unsent else 0))
            wait_s = _IDLE_S if unsent else min(_IDLE_S, max(0.0, due - time.monotonic()))
            ready = sum(flags for _, flags in poller.poll(wait_s * 1000))
            if ready & select.POLLHUP:  # no program has the port open
                self._stopping.wait(_IDLE_S)
                due = time.monotonic() + (_OPENING_S if self._replay else _IDLE_S)
                continue
            with contextlib.suppress(OSError):  # the host closed the port just now, or is not reading
                if ready & select.POLLIN:
                    heard = os.read(self._master, 4096)
                    unsent += self._device.respond(heard, time.monotonic() - started) if self._in_tune() else b""
                if not unsent and time.monotonic() >= due:
                    unsent = self._next_message(moments * self._period_s)
                    unsent = unsent if self._in_tune() else bytes(byte | 0x98 for byte in unsent)
                    moments += 1
                    due = max(due + self._period_s, time.monotonic() - 1)
                if unsent:
                    unsent = unsent[os.write(self._master, unsent) :]

    def _in_tune(self) -> bool:
        return self._speed in (None, termios.tcgetattr(self._master)[5])

    def _next_message(self, time_s: float) -> bytes:
        if self._replay is None:
            return self._device.emit(time_s)
        message = next(self._replay, None)
        if message is None:
            self.replayed.set()
            self._period_s = 1.0
        return self._device.through_line(message or b"")
