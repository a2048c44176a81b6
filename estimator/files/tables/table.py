"""The one table reader: for mast files, references, curves, flows, prices and cash flows."""

import contextlib
import itertools
import re
import warnings
from array import array
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from operator import methodcaller

import msgspec
import numpy as np

from estimator.arrays import Array
from estimator.errors import InputError
from estimator.files.tables.layout import WHITE_SPACE, Layout, split_row
from estimator.files.tables.numbers import DoubtfulNumberError, decimal_marks, is_number, parse_number
from estimator.files.tables.opening import line_blocks

MOST_ROWS = 20_000_000
MOST_CELLS = 200_000_000
_MOST_SKIPPED_SHARE = 0.2

_NUMBERS = msgspec.json.Decoder(list[float])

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
    short_rows: bool
    bad_cells: _Trouble = field(default_factory=_Trouble)
    bad_rows: _Trouble = field(default_factory=_Trouble)
    remarks: _Trouble = field(default_factory=_Trouble)

    def quickly(self, lines: list[str]) -> tuple[Array, list[list[str]]] | None:
        """In bulk, if every line is a plain, whole row."""
        separator, width = self.layout.separator, len(self.layout.names)
        if separator in (WHITE_SPACE, "\n") or not self.numeric:
            return None
        if set(map(methodcaller("count", separator), lines)) != {width - 1}:
            return None
        # Columns before the first number are cut off, and with them usually all the text.
        first = min(self.numeric)
        cut = max(first, *(place + 1 for place in self.textual)) if self.textual else first
        rows = [line.split(separator, cut) for line in lines]
        texts = [[row[place].strip('" ') for row in rows] for place in self.textual]
        skipped = first if cut == first else 0
        text = "\n".join([row[-1] for row in rows] if skipped else lines).replace('"', "")
        if self.decimal == ",":
            if separator == "," or text.count(".") != (0 if skipped else "".join(map("".join, texts)).count(".")):
                return None  # a point may group thousands
            text = text.replace(",", ".")
        elif separator != "," and "," in text:
            return None
        numbers = _parsed(text.replace(separator, ","), [place - skipped for place in self.numeric], width - skipped)
        return (numbers, texts) if numbers is not None and len(numbers) == len(lines) else None

    def carefully(self, lines: list[str], first_line: int) -> tuple[list[int], Array, list[list[str]]]:
        kept, numbers, rows, width = [], [], [], len(self.layout.names)
        split = [split_row(line, self.layout.separator) for line in lines]
        # A row is torn at any length, but those that leave out their last fields are short alike.
        lengths = Counter(map(len, split)) if self.short_rows and self.layout.separator != WHITE_SPACE else Counter()
        for number, line, cells in zip(itertools.count(first_line), lines, split):
            if not any(cell.strip(" `#") for cell in cells):
                continue
            long_enough = len(cells) >= len(self.layout.kinds.rstrip("-")) or (
                len(cells) > 1 and lengths[len(cells)] >= 3
            )
            whole = long_enough and not any(map(str.strip, cells[width:]))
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


def _parsed(text: str, places: list[int], width: int) -> Array | None:
    """Some columns of comma-separated lines; None unless each of their cells is a plain number or empty."""
    with contextlib.suppress(ValueError):  # nothing but numbers is also a JSON list, which parses thrice as fast
        cells = _NUMBERS.decode("[" + text.replace("\n", ",") + "]")
        return np.fromiter(cells, float, len(cells)).reshape(-1, width)[:, places]
    text = f"\n{text}\n".replace(",,", ",nan,").replace(",,", ",nan,").replace(",\n", ",nan\n").replace("\n,", "\nnan,")
    with contextlib.suppress(ValueError), warnings.catch_warnings(action="ignore"):
        return np.loadtxt(text.split("\n"), delimiter=",", usecols=places, comments=None, ndmin=2)
    return None


def _data_blocks(layout: Layout) -> Iterator[tuple[int, list[str]]]:
    """Blocks of lines from the first row on, each with the number of its first line."""
    passed = 0
    for block in line_blocks(layout.path):
        skipped = max(0, layout.first_row - passed)
        ends = (
            (at for at in range(skipped, len(block)) if block[at].startswith(layout.trailer)) if layout.trailer else ()
        )
        end = next(iter(ends), None)
        if block[skipped:end]:
            yield (
                passed + skipped + 1,
                [*map(layout.respell, block[skipped:end])] if layout.respell else block[skipped:end],
            )
        if end is not None:
            return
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
    reader = _Reader(layout, list(numeric), list(textual), _decimal_mark(layout, numeric), not strict)
    lines = array("d")
    numbers = [array("d") for _ in numeric]  # these grow in place, where joining pieces would double the memory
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
        lines.extend(kept)
        values[np.isinf(values)] = np.nan
        for cells, column in zip(numbers, values.T, strict=True):
            cells.frombytes(column.tobytes())
        for collected, column_words in zip(texts, words, strict=True):
            collected += ["\n".join(column_words)] * bool(column_words)  # small strings would pin freed memory
        if progress:
            progress(f"{layout.path.name}: {count:,} rows so far")
    joined = {place: np.frombuffer(cells) for place, cells in zip(numeric, numbers, strict=True)}
    cells_of = {
        place: [cell for each in blocks for cell in each.split("\n")]
        for place, blocks in zip(textual, texts, strict=True)
    }
    return Columns(np.frombuffer(lines), joined, cells_of, _warnings(reader, count, strict))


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
