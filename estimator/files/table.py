"""The one table reader: for mast files, references, curves, flows, prices and cash flows."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from estimator.arrays import Array
from estimator.errors import InputError
from estimator.files.layout import WHITE_SPACE, Layout, split_row
from estimator.files.numbers import DoubtfulNumberError, decimal_marks, is_number, parse_number
from estimator.files.opening import line_blocks

MOST_ROWS = 20_000_000
MOST_CELLS = 200_000_000
_MOST_SKIPPED_SHARE = 0.2

Progress = Callable[[str], None]


@dataclass
class Columns:
    """The asked columns, by their place. NaN is missing. `lines` gives each row's line in the file."""

    lines: Array
    numbers: dict[int, Array]
    texts: dict[int, list[str]]
    warnings: list[str]


@dataclass
class _Trouble:
    """The count of one kind of fault, and the first of them."""

    count: int = 0
    first: str = ""

    def add(self, description: str) -> None:
        self.count, self.first = self.count + 1, self.first or description


@dataclass
class _Reader:
    layout: Layout
    numeric: list[int]
    textual: list[int]
    decimal: str | None
    bad_cells: _Trouble = field(default_factory=_Trouble)
    bad_rows: _Trouble = field(default_factory=_Trouble)
    remarks: _Trouble = field(default_factory=_Trouble)

    def quickly(self, lines: list[str]) -> tuple[Array, list[list[str]]] | None:
        """By numpy, if every line is a plain, whole row."""
        separator, width = self.layout.separator, len(self.layout.names)
        if (
            separator in (WHITE_SPACE, "\n")
            or not self.numeric
            or any(line.count(separator) != width - 1 for line in lines)
        ):
            return None
        rows = [line.split(separator, max(self.textual) + 1) for line in lines] if self.textual else []
        texts = [[row[place].strip('" ') for row in rows] for place in self.textual]
        text = "\n".join(lines).replace('"', "")
        if self.decimal == ",":
            if separator == "," or text.count(".") != sum("".join(column).count(".") for column in texts):
                return None  # a point may group thousands
            text = text.replace(",", ".")
        if 2 * separator in text or f"{separator}\n" in text or text.endswith(separator):
            text = text.replace(2 * separator, f"{separator}nan{separator}").replace(
                2 * separator, f"{separator}nan{separator}"
            )
            text = f"{text}\n".replace(f"{separator}\n", f"{separator}nan\n")[:-1]
        try:
            numbers = np.loadtxt(text.split("\n"), delimiter=separator, usecols=self.numeric, comments=None, ndmin=2)
        except ValueError:
            return None
        return (numbers, texts) if len(numbers) == len(lines) else None

    def carefully(self, lines: list[str], first_line: int) -> tuple[list[int], Array, list[list[str]]]:
        kept, numbers, rows, width = [], [], [], len(self.layout.names)
        for number, line in enumerate(lines, first_line):
            cells = split_row(line, self.layout.separator)
            if not any(cell.strip(" `") for cell in cells):
                continue
            whole = len(cells) >= len(self.layout.kinds.rstrip("-")) and not any(map(str.strip, cells[width:]))
            if (
                line.lstrip().startswith("#")
                or not any(character.isdigit() for character in line)
                or self._is_header(cells)
            ):
                self.remarks.add(f"line {number}")
            elif not whole:
                (self.bad_rows if any(map(is_number, cells)) else self.remarks).add(f"line {number}")
            else:
                cells += [""] * (width - len(cells))
                kept.append(number)
                rows.append(cells)
                numbers.append([self._number(cells[place], number, place) for place in self.numeric])
        texts = [[row[place].strip() for row in rows] for place in self.textual]
        return kept, np.array(numbers, dtype=float).reshape(len(kept), len(self.numeric)), texts

    def _is_header(self, cells: list[str]) -> bool:
        stripped = tuple(cell.strip().lstrip("\ufeff") for cell in cells)
        return stripped in (self.layout.names, self.layout.units, self.layout.processing) or stripped[0] == "TOA5"

    def _number(self, cell: str, line: int, place: int) -> float:
        try:
            return parse_number(cell, self.decimal)
        except DoubtfulNumberError:
            raise InputError(
                f"{self.layout.path}: line {line}: the comma in {cell.strip()} can mark decimals or thousands. "
                "Save the file with a decimal point and no grouping."
            ) from None
        except ValueError:
            self.bad_cells.add(f'line {line}, column "{self.layout.names[place]}": "{cell.strip()[:30]}"')
            return np.nan


def _data_blocks(layout: Layout) -> Iterator[tuple[int, list[str]]]:
    """Blocks of lines from the first row on, each with the number of its first line."""
    passed = 0
    for block in line_blocks(layout.path):
        skipped = max(0, layout.first_row - passed)
        if block[skipped:]:
            yield passed + skipped + 1, block[skipped:]
        passed += len(block)


def _decimal_mark(layout: Layout, numeric: Sequence[int]) -> str | None:
    marks = decimal_marks(
        cell for row in layout.sample for cell, kind in zip(row, layout.kinds, strict=True) if kind == "n"
    )
    for _, lines in _data_blocks(layout) if not marks else ():
        rows = (split_row(line, layout.separator) for line in lines if re.search(r"\d[.,]\d", line))
        if marks := decimal_marks(row[place] for row in rows for place in numeric if place < len(row)):
            break
    return marks or (".," if layout.separator == ";" else None)


def read_columns(
    layout: Layout,
    numeric: Sequence[int],
    textual: Sequence[int] = (),
    *,
    strict: bool = False,
    progress: Progress | None = None,
) -> Columns:
    """A cell that is no number becomes NaN and a broken row is skipped, each with a warning; if `strict`, an error."""
    reader = _Reader(layout, list(numeric), list(textual), _decimal_mark(layout, numeric))
    lines: list[Array] = []
    numbers: list[list[Array]] = [[] for _ in numeric]
    texts: list[list[str]] = [[] for _ in textual]
    count = 0
    for first_line, block in _data_blocks(layout):
        if quick := reader.quickly(block):
            kept: Sequence[int] = range(first_line, first_line + len(block))
            values, words = quick
        else:
            kept, values, words = reader.carefully(block, first_line)
        count += len(kept)
        if count > MOST_ROWS or count * len(numeric) > MOST_CELLS:
            raise InputError(
                f"{layout.path}: more than {MOST_ROWS:,} rows or {MOST_CELLS:,} numbers. Split it by year."
            )
        lines.append(np.array(kept, dtype=float))
        for pieces, column in zip(numbers, values.T, strict=True):
            pieces.append(np.where(np.isinf(column), np.nan, column))
        for collected, column_words in zip(texts, words, strict=True):
            collected += column_words
        if progress:
            progress(f"{layout.path.name}: {count:,} rows read")
    joined = {place: np.concatenate(numbers.pop(0)) for place in numeric}  # freeing each column's pieces as it goes
    return Columns(
        np.concatenate(lines), joined, dict(zip(textual, texts, strict=True)), _warnings(reader, count, strict)
    )


def _warnings(reader: _Reader, count: int, strict: bool) -> list[str]:
    path, rows, cells, remarks = reader.layout.path, reader.bad_rows, reader.bad_cells, reader.remarks
    if rows.count and (strict or rows.count > max(1, _MOST_SKIPPED_SHARE * count)):
        raise InputError(
            f"{path}: {rows.first} has not the {len(reader.layout.names)} fields of the other rows. Mend it."
        )
    if cells.count and strict:
        raise InputError(f"{path}: {cells.first} is not a number. Mend it.")
    described = (
        (rows, "row(s) with too few or too many fields were skipped"),
        (cells, "cell(s) that are no numbers count as missing"),
        (remarks, "line(s) of text among or below the rows were skipped"),
    )
    return [
        f"{path}: {trouble.count} {what}; the first is {trouble.first}." for trouble, what in described if trouble.count
    ]
