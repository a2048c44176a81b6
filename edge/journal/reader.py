"""Reads the journal in order, also while it grows, and past whatever a failing card has done to it."""

import contextlib
import errno
import os
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO, NamedTuple

from edge.durable import sync_path
from edge.journal.entries import Context, Entry, Notice, Order, decode_line
from edge.journal.files import PAGE_BYTES, JournalFile, list_files

_LONGEST_LINE = 1 << 20
_MOST_BAD_PAGES = 16  # a card can take seconds to fail each read
_PASSING = (errno.EMFILE, errno.ENFILE, errno.ENOMEM)


class Loss(NamedTuple):
    """A file that is gone, or that cannot be read in whole or in part."""

    number: int
    what: str


class JournalReader:
    """Starts at the file `first`, or at the oldest. `damaged` and `losses` grow until their user clears them."""

    def __init__(self, folder: Path, first: JournalFile | None = None) -> None:
        self._folder, self._file = folder, first
        self._position = 0
        self._boot_id: str | None = None
        self._unsynced: set[JournalFile] = set()
        self._synced_bytes: dict[JournalFile, int] = {}
        self.damaged = 0
        self.losses: list[Loss] = []

    def read(self) -> Iterator[tuple[JournalFile, Entry]]:
        """The entries not yet read. Samples and notices come only after a context of their own boot."""
        # Listed before reading: a file is whole once a later one exists.
        for file in list_files(self._folder):
            if self._file is not None and file < self._file:
                continue
            if file != self._file:
                if self._file is not None and file.number > self._file.number + 1:
                    self.losses.append(Loss(self._file.number + 1, "is missing"))
                self._file, self._position = file, 0
            yield from ((file, entry) for entry in self._entries(file))

    def make_durable(self) -> None:
        """Force all that has been read onto the card, so that a commit may rest on it.

        If the card refuses, the commit is all the more worth trying.
        """
        for file in self._unsynced:
            if file != self._file or self._position > self._synced_bytes.get(file, 0):
                with contextlib.suppress(OSError):
                    size = (self._folder / file.name).stat().st_size
                    sync_path(self._folder / file.name)
                    if file not in self._synced_bytes:
                        sync_path(self._folder)
                    self._synced_bytes = {**self._synced_bytes, file: size} if file == self._file else {}
        self._unsynced = {self._file} if self._file else set()

    def _entries(self, file: JournalFile) -> Iterator[Entry]:
        self._unsynced.add(file)
        for line in self._lines(file):
            entry = decode_line(line)
            if isinstance(entry, Context):
                self._boot_id = entry.boot_id
            if entry is not None and (self._boot_id == file.boot_id or isinstance(entry, Order)):
                yield entry
            elif not line.isspace():
                self.damaged += 1

    def _lines(self, file: JournalFile) -> Iterator[bytes]:
        """A page that cannot be read costs only itself."""
        path = self._folder / file.name
        for _ in range(_MOST_BAD_PAGES):
            try:
                with path.open("rb", buffering=PAGE_BYTES) as stream:
                    yield from self._whole_lines(stream)
                return
            except FileNotFoundError:  # pruned just now
                return
            except OSError as error:
                if error.errno in _PASSING:
                    raise
                if (loss := Loss(file.number, f"cannot be read: {error.strerror}")) not in self.losses:
                    self.losses.append(loss)
                size = os.path.getsize(path) if os.path.exists(path) else 0
                self._position = min(size, (self._position // PAGE_BYTES + 1) * PAGE_BYTES)
                if self._position >= size:
                    return

    def _whole_lines(self, stream: BinaryIO) -> Iterator[bytes]:
        stream.seek(self._position)
        while line := stream.readline(_LONGEST_LINE):
            if not line.endswith(b"\n") and len(line) < _LONGEST_LINE:
                return  # still being written, or torn for good
            self._position += len(line)
            yield line


class Ending(NamedTuple):
    """How the journal ends: the last context, the last entry's time, and whether the logger was told to stop."""

    context: Context
    boot_ms: int
    stopped: bool

    @property
    def time_ms(self) -> int:
        return self.boot_ms + self.context.offset_ms


def journal_ending(folder: Path) -> Ending | None:
    """Of the newest file that has one."""
    with contextlib.suppress(OSError):
        for file in reversed(list_files(folder)):
            context, boot_ms, stopped = None, 0, False
            for _, entry in JournalReader(folder, file).read():
                if isinstance(entry, Context):
                    context = entry
                elif isinstance(entry, Notice) and entry.kind == "stop":
                    stopped = True
                if not isinstance(entry, Order):
                    boot_ms = entry.boot_ms
            if context is not None:
                return Ending(context, boot_ms, stopped)
    return None
