"""Writes CSV in which text cannot act as a formula when a spreadsheet opens it."""

import csv
from collections.abc import Sequence
from pathlib import Path

from estimator.documents import Document
from estimator.files.output import output_file

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def text_cell(text: str) -> str:
    return f"'{text}" if text.startswith(_FORMULA_STARTS) else text


def write_rows(rows: Sequence[Document], path: Path) -> None:
    keys = list(dict.fromkeys(key for row in rows for key in row))
    with output_file(path) as stream:
        lines: list[Sequence[object]] = [keys, *([row.get(key) for key in keys] for row in rows)]
        for cells in lines:
            csv.writer(stream, lineterminator="\n").writerow(
                text_cell(each) if isinstance(each, str) else each for each in cells
            )
