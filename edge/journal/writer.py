"""Appends entries to the journal at once, and holds them in memory while the disk refuses them."""

import contextlib
import errno
import os
import threading
from collections.abc import Iterable
from pathlib import Path

from msgspec import structs

from edge.durable import sync_path
from edge.journal.entries import Context, Entry, Order, Sample, encode_line
from edge.journal.files import PAGE_BYTES, JournalFile, list_files
from edge.journal.reserving import release_rest, reserve_ahead

_FILE_BYTES = 1 << 20  # the unit of pruning: about two hours of three stations at 1 Hz
_FILE_MS = 6 * 3600 * 1000
_HELD_BYTES = 128 << 20  # about ten days of the same
_NO_ROOM = (errno.ENOSPC, errno.EDQUOT)


class JournalWriter:
    """One thread appends and another syncs, so that a slow card never holds up sampling.

    The first entry must be a `Context` or an `Order`. Each process starts a file of its own, so nothing follows a
    torn tail.
    """

    def __init__(self, folder: Path, held_bytes: int = _HELD_BYTES) -> None:
        self._folder, self._held_bytes = folder, held_bytes
        self._file: JournalFile | None = None
        self._number = self._size = 0
        self._held = bytearray()
        self._context: Context | None = None
        self._written: tuple[Context | None, int] = (None, 0)  # the context and the time that `_held` follows
        self._lock = threading.Lock()
        self._descriptor: int | None = None
        self._finished: list[int] = []
        self._name_unsynced = self._distrusted = False
        self.problem: str | None = None
        self.dropped = 0
        self.restored = False
        """Whether the open file had been deleted, and was written again. Its user clears this."""

    @property
    def room_in_page(self) -> int:
        return -self._size % PAGE_BYTES

    def append(self, entries: Iterable[Entry]) -> None:
        boot_ms = self._written[1]
        for entry in entries:
            if isinstance(entry, Sample):
                if len(self._held) >= self._held_bytes:
                    self.dropped += 1
                    continue
            elif isinstance(entry, Context):
                self._consider_new_file(entry)
                self._context = entry
            elif isinstance(entry, Order) and self._file is None:
                self._begin_file(entry.boot_id, entry.boot_ms)
            self._held += encode_line(entry)
            boot_ms = entry.boot_ms
        self._write()
        if not self._held:
            self._written = (self._context, boot_ms)

    def end_page(self) -> None:
        """Call before a sync. What follows then goes onto a fresh page, so that the card writes each page once.

        A page that is mostly empty is not given up, or frequent syncs would fill the card.
        """
        self._restore_if_deleted()
        if not self._held and 0 < self.room_in_page <= PAGE_BYTES // 2:
            self._held += b" " * (self.room_in_page - 1) + b"\n"
        self._write()

    def distrust_file(self) -> None:
        """From any thread: the open file has failed, so the next context begins another."""
        self._distrusted = True

    def sync(self) -> None:
        """Force what has been written onto the card. Raises OSError."""
        with self._lock:
            finished, self._finished = self._finished, []
            current, name_unsynced, self._name_unsynced = self._descriptor, self._name_unsynced, False
        try:
            for descriptor in finished:
                release_rest(descriptor)
                os.fsync(descriptor)
            if current is not None:
                reserve_ahead(current)
                os.fsync(current)
            if name_unsynced:
                sync_path(self._folder)
                sync_path(self._folder.parent)
        except OSError:
            self.distrust_file()
            raise
        finally:
            for descriptor in finished:
                os.close(descriptor)

    def close(self) -> None:
        self._restore_if_deleted()
        self._write()
        self._finish_file()
        self.sync()

    def _consider_new_file(self, context: Context) -> None:
        if self._file is not None:
            self._restore_if_deleted()
            self._write()
            if self._held and self._distrusted:
                self._leave_unwritable_file()
            if self._held or self._descriptor is None:
                return
            young = self._size < _FILE_BYTES and context.boot_ms - self._file.first_ms < _FILE_MS
            if young and not self._distrusted:
                return
        self._begin_file(context.boot_id, context.boot_ms)
        self._written = (context, context.boot_ms)
        self._held += encode_line(context)  # a spare: without its first context a file's samples have no date

    def _leave_unwritable_file(self) -> None:
        """What is held goes into a new file, under the context that it was taken in."""
        context, boot_ms = self._written
        if context is not None and self._descriptor is not None:
            self._begin_file(context.boot_id, boot_ms + 1)
            self._held[:0] = encode_line(structs.replace(context, boot_ms=boot_ms + 1))
            self._write()

    def _begin_file(self, boot_id: str, first_ms: int) -> None:
        self._finish_file()
        self._file, self._size, self._distrusted = JournalFile(0, boot_id, first_ms), 0, False

    def _finish_file(self) -> None:
        with self._lock:
            if self._descriptor is not None:
                self._finished.append(self._descriptor)
                self._descriptor = None

    def _restore_if_deleted(self) -> None:
        """A deleted file can still be read through its descriptor."""
        if self._descriptor is None or self._file is None:
            return
        path = self._folder / self._file.name
        with contextlib.suppress(OSError):
            if not (os.path.exists(path) and os.path.samestat(path.stat(), os.fstat(self._descriptor))):
                self._held[:0] = os.pread(self._descriptor, self._size, 0)
                self._finish_file()
                self._size, self.restored = 0, True

    def _open(self, file: JournalFile) -> int:
        """A file gets its number only now, since the folder may have been unreadable before."""
        self._folder.mkdir(exist_ok=True)
        if not file.number:
            self._number = max([self._number, *(each.number for each in list_files(self._folder))]) + 1
            self._file = file = file._replace(number=self._number)
        descriptor = os.open(self._folder / file.name, os.O_RDWR | os.O_CREAT | os.O_TRUNC, 0o644)
        with self._lock:
            self._descriptor, self._name_unsynced = descriptor, True
        return descriptor

    def _write(self) -> None:
        try:
            while self._held and self._file is not None:
                written = os.write(self._open(self._file) if self._descriptor is None else self._descriptor, self._held)
                self._size += written
                del self._held[:written]
        except OSError as error:
            self.problem = f"cannot write samples to {self._folder}: {error.strerror}."
            self._distrusted |= error.errno not in _NO_ROOM
        else:
            self.problem = None
