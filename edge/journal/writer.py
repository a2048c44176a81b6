"""Appends entries to the journal at once, and holds them in memory while the disk refuses them."""

import os
import threading
from collections.abc import Iterable
from pathlib import Path

from edge.journal.entries import Context, Entry, Sample, encode_line
from edge.journal.files import JournalFile, list_files

_FILE_BYTES = 1 << 20  # the unit of pruning: about two hours of three stations at 1 Hz
_FILE_MS = 6 * 3600 * 1000
_HELD_BYTES = 128 << 20  # about ten days of the same


class JournalWriter:
    """One thread appends and another syncs, so that a slow card never holds up sampling.

    The first entry must be a `Context`. Each process starts a file of its own, so nothing follows a torn tail.
    """

    def __init__(self, folder: Path, held_bytes: int = _HELD_BYTES) -> None:
        self._folder, self._held_bytes = folder, held_bytes
        self._number = max((file.number for file in list_files(folder)), default=0)
        self._file: JournalFile | None = None
        self._size = 0
        self._held = bytearray()
        self._lock = threading.Lock()
        self._descriptor: int | None = None
        self._finished: list[int] = []
        self._name_unsynced = False
        self.problem: str | None = None
        self.dropped = 0

    def append(self, entries: Iterable[Entry]) -> None:
        for entry in entries:
            if isinstance(entry, Context):
                self._consider_new_file(entry)
            elif isinstance(entry, Sample) and len(self._held) >= self._held_bytes:
                self.dropped += 1
                continue
            self._held += encode_line(entry)
        self._write()

    def sync(self) -> None:
        """Force what has been written onto the card. Raises OSError."""
        with self._lock:
            finished, self._finished = self._finished, []
            current, name_unsynced, self._name_unsynced = self._descriptor, self._name_unsynced, False
        try:
            if name_unsynced:
                finished.append(os.open(self._folder, os.O_RDONLY))
            for descriptor in finished:
                os.fsync(descriptor)
            if current is not None:
                os.fdatasync(current)
        finally:
            for descriptor in finished:
                os.close(descriptor)

    def close(self) -> None:
        self._write()
        self._finish_file()
        self.sync()

    def _consider_new_file(self, context: Context) -> None:
        if self._file is not None:
            self._write()
            if self._held or self._descriptor is None:
                return
            deleted = os.fstat(self._descriptor).st_nlink == 0
            if not deleted and self._size < _FILE_BYTES and context.boot_ms - self._file.first_ms < _FILE_MS:
                return
        self._finish_file()
        self._number += 1
        self._file, self._size = JournalFile(self._number, context.boot_id, context.boot_ms), 0
        self._held += encode_line(context)  # a spare: without its first context a file's samples have no date

    def _finish_file(self) -> None:
        with self._lock:
            if self._descriptor is not None:
                self._finished.append(self._descriptor)
                self._descriptor = None

    def _write(self) -> None:
        try:
            while self._held and self._file is not None:
                if self._descriptor is None:
                    self._folder.mkdir(exist_ok=True)
                    descriptor = os.open(self._folder / self._file.name, os.O_WRONLY | os.O_CREAT, 0o644)
                    with self._lock:
                        self._descriptor, self._name_unsynced = descriptor, True
                written = os.write(self._descriptor, self._held)
                self._size += written
                del self._held[:written]
        except OSError as error:
            self.problem = f"cannot write samples to {self._folder}: {error.strerror}."
        else:
            self.problem = None
