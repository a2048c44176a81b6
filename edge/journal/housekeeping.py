"""Syncs the journal when asked, and prunes old samples."""

import contextlib
import logging
import os
import threading
from collections.abc import Callable

from edge.config.model import Config
from edge.journal.disk import disk_of
from edge.journal.entries import decode_line
from edge.journal.files import JournalFile, journal_folder, list_files
from edge.journal.writer import JournalWriter
from estimator.errors import InputError
from station.pulse import Pulse

log = logging.getLogger(__name__)

_TAIL_BYTES = 16384
_DAYS_ON_TRIAL = 2  # an upgrade that goes back makes the records since its backup anew


class Housekeeper(threading.Thread):
    """`needed_file` gives the oldest file with samples that are in no record yet; None if all may be needed."""

    def __init__(self, config: Config, journal: JournalWriter, needed_file: Callable[[], str | None]) -> None:
        super().__init__(name="housekeeper", daemon=True)
        self._config, self._journal, self._needed_file = config, journal, needed_file
        self._folder = journal_folder(config.database)
        self._lengths_ms: dict[JournalFile, int] = {}
        self._pruned_for: str | None = None
        self._work, self._stopping = threading.Event(), False
        self.pulse = Pulse()
        self.problem: str | None = None

    def wake(self) -> None:
        self._work.set()

    def stop(self) -> None:
        self._stopping = True
        self._work.set()

    def run(self) -> None:
        while self._work.wait() and not self._stopping:
            self._work.clear()
            self.pulse.beat()
            self.work()
            self.pulse.rest()

    def work(self) -> None:
        try:
            self._journal.sync()
            self.problem = None
        except OSError as error:
            self.problem = f"cannot sync {self._folder}: {error.strerror}. The card may be failing."
        try:
            self.prune()
        except (OSError, InputError) as error:
            log.warning("cannot prune %s: %s", self._folder, error)

    def prune(self) -> None:
        """Delete recorded samples that are too old, then more of the oldest while the disk is short of room.

        Age is counted in time logged since, which no wrong clock can inflate.
        """
        needed, disk = self._needed_file(), disk_of(self._folder)
        if needed == self._pruned_for and disk.free_bytes >= disk.reserve_bytes:
            return
        self._pruned_for = needed
        files = list_files(self._folder)
        recorded = next((files[:place] for place, file in enumerate(files) if file.name == needed), [])
        self._lengths_ms = {file: self._lengths_ms.get(file) or self._length_ms(file) for file in recorded}
        logged_since_ms = sum(self._lengths_ms.values())
        is_on_trial = os.path.exists(f"{self._config.database}.on-trial")
        keep_days = max(self._config.storage.keep_samples_days, _DAYS_ON_TRIAL * is_on_trial)
        for file in recorded:
            logged_since_ms -= self._lengths_ms[file]
            old = logged_since_ms >= keep_days * 86_400_000
            if not old and disk_of(self._folder).free_bytes >= disk.reserve_bytes:
                break
            self.pulse.beat()
            with contextlib.suppress(OSError):  # one on a bad sector must not keep all later ones
                (self._folder / file.name).unlink()

    def _length_ms(self, file: JournalFile) -> int:
        self.pulse.beat()
        with contextlib.suppress(OSError), (self._folder / file.name).open("rb") as stream:
            stream.seek(max(0, stream.seek(0, os.SEEK_END) - _TAIL_BYTES))
            for line in reversed(stream.readlines()):
                if entry := decode_line(line):
                    return entry.boot_ms - file.first_ms
        return 0
