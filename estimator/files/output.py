"""Writes a file whole or not at all."""

import contextlib
import os
from collections.abc import Iterator
from pathlib import Path
from typing import TextIO

from estimator.errors import InputError

_SQLITE_MARK = b"SQLite format 3\0"
_SIDE_FILES = (".db-wal", ".db-shm")


@contextlib.contextmanager
def output_file(path: Path) -> Iterator[TextIO]:
    """UTF-8 text that replaces `path` once the block has ended well. It never replaces a database."""
    try:
        if path.exists() and not path.is_file():  # a pipe or a device
            with path.open("w", encoding="utf-8", newline="") as stream:
                yield stream
            return
        real = Path(os.path.realpath(path))
        if real.name.endswith(_SIDE_FILES) or _starts_as_database(real):
            raise InputError(f"{path}: this is a database, which the output would destroy. Name another file.")
        partial = real.with_name(f".{real.name}.{os.getpid()}.partial")
        try:
            with partial.open("w", encoding="utf-8", newline="") as stream:
                yield stream
            partial.replace(real)
        finally:
            partial.unlink(missing_ok=True)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(f"{path}: cannot write it: {error.strerror}. Choose another place.") from None


def _starts_as_database(path: Path) -> bool:
    if not path.exists():
        return False
    with path.open("rb") as file:
        return file.read(len(_SQLITE_MARK)) == _SQLITE_MARK
