"""What a collector says of itself beside its mirrors, so that its own absence is not blamed on the masts."""

from pathlib import Path

import msgspec
from msgspec import Struct

from edge.durable import replace_file
from edge.times import iso

RENEWED_S = 30
_FILE = ".collector.json"


class Listener(Struct, frozen=True):
    """`problem` says why it has heard nothing since `since_s`; None if it has been listening since then."""

    time_s: int
    since_s: int
    problem: str | None
    silent_after_s: float | None

    def absence(self, now_s: float) -> str | None:
        if now_s - self.time_s > 3 * RENEWED_S:
            return f"the collector has not been running since {iso(self.time_s)}."
        return self.problem and f"the collector has heard nothing since {iso(self.since_s)}: {self.problem}"


def read_listener(folder: Path) -> Listener | None:
    try:
        return msgspec.json.decode((folder / _FILE).read_bytes(), type=Listener)
    except (OSError, ValueError):
        return None


def write_listener(folder: Path, listener: Listener) -> None:
    replace_file(folder / _FILE, msgspec.json.encode(listener), 0o644)
