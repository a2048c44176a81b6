"""Puts the data back into formats that the old release can read. It deletes nothing."""

import contextlib
import itertools
import os
import pwd
import shutil
import sqlite3
import zlib
from collections.abc import Iterator
from pathlib import Path


@contextlib.contextmanager
def as_the_service() -> Iterator[None]:
    """Its files must stay its own, and root must not follow a link that it laid."""
    user, mask = pwd.getpwnam("mastlog"), os.umask(0o027)
    os.setegid(user.pw_gid)
    os.seteuid(user.pw_uid)
    try:
        yield
    finally:
        os.seteuid(os.getuid())
        os.setegid(os.getgid())
        os.umask(mask)


def backup_of(database: Path) -> Path:
    """mastlog writes a copy under this name too, before it migrates."""
    return Path(f"{database}.before-upgrade")


def _ask(database: Path, sql: str) -> object:
    try:
        with contextlib.closing(sqlite3.connect(f"{database.as_uri()}?mode=ro", uri=True)) as connection:
            return connection.execute(sql).fetchone()[0]
    except sqlite3.Error:
        return None


def version_of(database: Path) -> object:
    return _ask(database, "PRAGMA user_version")


def count_events(database: Path) -> int:
    return int(str(_ask(database, "SELECT count(*) FROM events") or 0))


def wind_s(database: Path) -> float:
    """The length of all records that have wind."""
    sql = "SELECT total(interval_s) FROM (SELECT DISTINCT start, interval_s FROM records WHERE samples > 0)"
    return float(str(_ask(database, sql) or 0))


def mark_of_trial(database: Path) -> Path:
    """While it exists, the logger keeps two days of samples whatever its config says."""
    return Path(f"{database}.on-trial")


def restore(database: Path, old_version: object) -> Path | None:
    """Gives where the database was put, if it had to make way. Records since the backup are then made anew."""
    if not database.exists() or (version_of(database), _ask(database, "PRAGMA quick_check(1)")) == (old_version, "ok"):
        return None
    copy = Path(f"{database}.restoring")
    if old_version is not None and version_of(backup_of(database)) == old_version:
        shutil.copyfile(backup_of(database), copy)
        os.sync()
    aside = next(each for n in itertools.count(1) if not (each := Path(f"{database}.failed-upgrade-{n}")).exists())
    for suffix in ("-wal", "-shm", ".seal", ""):  # the main file goes last: the copy must never meet its WAL
        with contextlib.suppress(FileNotFoundError):
            os.rename(f"{database}{suffix}", f"{aside}{suffix}")
    if copy.exists():
        copy.rename(database)
    return aside


def _journal(database: Path) -> dict[Path, int]:
    return {
        file: int(file.suffix[2:]) for file in Path(f"{database}.samples").glob("*.v*") if file.suffix[2:].isdigit()
    }


def journal_format(database: Path) -> int:
    return max(_journal(database).values(), default=1)


def hand_back_journal(database: Path, old_format: int) -> Path | None:
    """So that the old release records what the new one heard. Gives the folder of any files that it cannot have."""
    aside, is_needed = Path(f"{database}.samples.newer"), False
    for file, version in _journal(database).items():
        if version > old_format:
            if (version, old_format) == (2, 1):
                file.with_suffix(".v1").write_bytes(b"".join(map(_in_format_1, file.read_bytes().split(b"\n"))))
                os.sync()
            else:
                is_needed = True
            aside.mkdir(exist_ok=True)
            file.rename(aside / file.name)
    return aside if is_needed else None


def _in_format_1(line: bytes) -> bytes:
    """That spells a sample out, and has no entries beyond contexts and notices."""
    line = line.rpartition(b"\0")[2]
    body = line[8:]
    if line[:8] != b"%08x" % zlib.crc32(body) or body.startswith((b"[3,", b"[4,")):
        return b""
    if not body.startswith(b"["):
        body = b"[0,%b]" % body.replace(b",,", b",null,").replace(b",,", b",null,")
    return b"%08x%b\n" % (zlib.crc32(body), body)
