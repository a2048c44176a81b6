"""Writes a file whole or not at all."""

import contextlib
import os
from collections.abc import Iterable, Iterator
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
        if real.name.endswith(_SIDE_FILES) or is_database(real):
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


def is_database(path: Path) -> bool:
    with contextlib.suppress(OSError):
        if path.is_file():
            with path.open("rb") as file:
                return file.read(len(_SQLITE_MARK)) == _SQLITE_MARK
    return False


def refuse_overwriting(output: Path | None, inputs: Iterable[Path | None]) -> None:
    if output and any(each and os.path.realpath(each) == os.path.realpath(output) for each in inputs):
        raise InputError(f"{output}: this is one of the inputs, which the output would destroy. Name another file.")
