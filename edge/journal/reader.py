"""Reads the journal in order, also while it grows."""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from edge.journal.entries import Context, Entry, Notice, decode_line
from edge.journal.files import JournalFile, list_files

_LONGEST_LINE = 1 << 20


class JournalReader:
    """Starts at the file named `first`. If that has been pruned, all that remain are newer."""

    def __init__(self, folder: Path, first: str | None = None) -> None:
        self._folder = folder
        self._file = next((file for file in list_files(folder) if file.name == first), None)
        self._position = 0
        self._boot_id: str | None = None
        self.damaged = 0

    def read(self) -> Iterator[tuple[JournalFile, Entry]]:
        """The entries not yet read. Samples and notices come only after a context of their own boot."""
        # Listed before reading: a file is whole once a later one exists.
        files = list_files(self._folder)
        for file in files[files.index(self._file) if self._file in files else 0 :]:
            if file != self._file:
                self._file, self._position = file, 0
            yield from self._read_file(file)

    def _read_file(self, file: JournalFile) -> Iterator[tuple[JournalFile, Entry]]:
        try:
            stream = (self._folder / file.name).open("rb")
        except FileNotFoundError:  # pruned just now
            return
        with stream:
            stream.seek(self._position)
            while line := stream.readline(_LONGEST_LINE):
                if not line.endswith(b"\n") and len(line) < _LONGEST_LINE:
                    return  # still being written, or torn for good
                self._position += len(line)
                entry = decode_line(line)
                if isinstance(entry, Context):
                    self._boot_id = entry.boot_id
                if entry is None or self._boot_id != file.boot_id:
                    self.damaged += 1
                else:
                    yield file, entry


class Ending(NamedTuple):
    """How the journal ends: the last context, the last entry's time, and whether the logger was told to stop."""

    context: Context
    boot_ms: int
    stopped: bool


def journal_ending(folder: Path) -> Ending | None:
    for file in reversed(list_files(folder)):
        context, boot_ms, stopped = None, 0, False
        for _, entry in JournalReader(folder, file.name).read():
            boot_ms = entry.boot_ms
            if isinstance(entry, Context):
                context = entry
            elif isinstance(entry, Notice) and entry.kind == "stop":
                stopped = True
        if context is not None:
            return Ending(context, boot_ms, stopped)
    return None
