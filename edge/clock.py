"""The system's clocks, and how far the wall clock can be trusted. No other module reads the time of day."""

import ctypes
import os
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

_TIMESYNCD_STAMP = "/run/systemd/timesync/synchronized"
_TIME_ERROR = 5  # adjtimex's answer while the kernel's clock is unsynchronised
_TIMEX_BYTES = 256  # more than `struct timex` on any Linux; all zero asks without setting
_STEP_MS = 2000  # the wall clock is followed only beyond this, so that a trim never splits a record


class Clock:
    """The real clocks. A test passes a subclass."""

    def __init__(self) -> None:
        self.boot_id = Path("/proc/sys/kernel/random/boot_id").read_text()[:8]
        self._libc = ctypes.CDLL(None)

    def boot_ms(self) -> int:
        """Time since boot, which never jumps."""
        return time.clock_gettime_ns(time.CLOCK_BOOTTIME) // 1_000_000

    def wall_ms(self) -> int:
        return time.time_ns() // 1_000_000

    def kernel_synchronised(self) -> bool:
        return bool(0 <= self._libc.adjtimex(ctypes.create_string_buffer(_TIMEX_BYTES)) < _TIME_ERROR)

    def sync_stamp(self) -> int:
        """A number that changes each time systemd-timesyncd synchronises; 0 before the first of this boot."""
        try:
            return os.stat(_TIMESYNCD_STAMP).st_mtime_ns
        except OSError:
            return 0

    def offset_ms(self) -> int:
        """Wall time minus boot time. NTP slews both alike, so this changes only when the clock is stepped."""
        while True:
            before, wall, after = self.boot_ms(), self.wall_ms(), self.boot_ms()
            if after - before < 50:  # else the thread was held up between the readings
                return wall - after


@dataclass(frozen=True)
class Dating:
    """How boot time becomes the time of day. `unverified_ms` is the boot time since which that is in doubt."""

    offset_ms: int
    unverified_ms: int | None
    sync_stamp: int

    @property
    def clock(self) -> Literal["synced", "unverified"]:
        return "synced" if self.unverified_ms is None else "unverified"


def next_dating(clock: Clock, previous: Dating | None, now_ms: int, trust_rtc: bool) -> Dating:
    """Follow the clock. Trust, once earned, lasts until a step that no time service vouches for."""

    def vouched(stamp: int) -> bool:
        return trust_rtc or stamp != (previous.sync_stamp if previous else 0) or clock.kernel_synchronised()

    # Evidence before offset: a time service steps first and reports afterwards.
    stamp = clock.sync_stamp()
    trusted = (previous is not None and previous.unverified_ms is None) or vouched(stamp)
    offset_ms = clock.offset_ms()
    if previous is not None and abs(offset_ms - previous.offset_ms) <= _STEP_MS:
        offset_ms = previous.offset_ms
    else:
        stamp = clock.sync_stamp()
        trusted = vouched(stamp)
    if trusted:
        return Dating(offset_ms, None, stamp)
    doubted_ms = previous.unverified_ms if previous else None
    return Dating(offset_ms, now_ms if doubted_ms is None else doubted_ms, stamp)
