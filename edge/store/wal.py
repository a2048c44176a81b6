"""Keeps the write-ahead log bounded, even when another program never finishes its query."""

import os
import sqlite3
from pathlib import Path

WAL_USUAL_BYTES = 4 << 20
WAL_WARNING_BYTES = 16 << 20
WAL_MOST_BYTES = 64 << 20

LONG_READER = "another program has held a query open on the database for long. Close that program."


def wal_bytes(database: Path) -> int:
    try:
        return os.stat(f"{database}-wal").st_size
    except OSError:
        return 0


def keep_wal_bounded(connection: sqlite3.Connection, database: Path) -> None:
    """Call before a transaction. SQLite cannot reuse the log under a reader, so at the bound writing must wait."""
    if wal_bytes(database) < WAL_MOST_BYTES:
        return
    connection.execute("PRAGMA wal_checkpoint(TRUNCATE)").fetchall()
    if wal_bytes(database) >= WAL_MOST_BYTES:
        raise sqlite3.OperationalError(LONG_READER)
