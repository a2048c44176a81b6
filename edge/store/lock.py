"""Makes sure that one process at a time writes a database."""

import contextlib
import fcntl
import os
from collections.abc import Iterator
from pathlib import Path

from estimator.errors import InputError


@contextlib.contextmanager
def writer_lock(database: Path) -> Iterator[None]:
    """The kernel releases the lock when its process ends, however that happens."""
    real = Path(os.path.realpath(database))
    try:
        if real.is_dir():
            raise InputError(f"{database}: the database is a folder. Name a file.")
        real.parent.mkdir(parents=True, exist_ok=True)
        descriptor = os.open(f"{real}.lock", os.O_RDWR | os.O_CREAT, 0o640)
    except OSError as error:
        raise InputError(
            f"{database}: cannot write there: {error.strerror}. Put the database in a folder of this user."
        ) from None
    try:
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise InputError(
                f"{database}: another mastlog is already running on this database. "
                "Stop that one first, or name another database."
            ) from None
        yield
    finally:
        os.close(descriptor)
