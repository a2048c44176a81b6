"""The journal's folder and the names of its files."""

import os
import re
from pathlib import Path
from typing import NamedTuple

from edge.journal.entries import FORMAT
from estimator.errors import InputError

PAGE_BYTES = 4096
_NAME = re.compile(r"(\d{8})-(\w+)-(\d+)\.v(\d+)")


class JournalFile(NamedTuple):
    """Its name says the order, the boot, the boot time of its first entry and the format version."""

    number: int
    boot_id: str
    first_ms: int
    version: int = FORMAT

    @property
    def name(self) -> str:
        return f"{self.number:08d}-{self.boot_id}-{self.first_ms}.v{self.version}"


def journal_folder(database: Path) -> Path:
    return Path(f"{os.path.realpath(database)}.samples")


def list_files(folder: Path) -> list[JournalFile]:
    """Oldest first."""
    try:
        matches = [match for name in os.listdir(folder) if (match := _NAME.fullmatch(name))]
    except FileNotFoundError:
        return []
    files = sorted(JournalFile(int(each[1]), each[2], int(each[3]), int(each[4])) for each in matches)
    if any(file.version > FORMAT for file in files):
        raise InputError(f"{folder}: these samples were written by a newer mastlog. Upgrade this one.")
    return files
