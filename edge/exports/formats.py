"""The export formats by name, and what all exports share."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple, TextIO

from edge.exports.tables import write_csv, write_jsonl
from edge.store.reader import END_OF_TIME, StoreReader, open_reader

FORMATS: dict[str, Callable[[StoreReader, str, str, TextIO], int]] = {"csv": write_csv, "jsonl": write_jsonl}


class Exported(NamedTuple):
    rows: int
    warnings: list[str]


def export(database: Path, format_name: str, since: str | None, until: str | None, output: TextIO) -> Exported:
    """Stream the records that start in [since, until)."""
    since, until = since or "", until or END_OF_TIME
    with open_reader(database) as store:
        rows = FORMATS[format_name](store, since, until, output)
        repeats = 0 if format_name == "jsonl" else store.repeated_starts(since, until)
    warnings = [] if rows else [f"{database} has no records in this period."]
    if repeats:
        warnings.append(
            f"{repeats} record(s) repeat another's start and were left out in favour of the better clock, "
            "then the earlier. --format jsonl has them all."
        )
    return Exported(rows, warnings)
