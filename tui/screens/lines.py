"""The one widget that shows text. It takes no markup, wraps in place of clipping, and sends only lines that changed."""

from collections.abc import Callable, Iterable, Sequence
from itertools import zip_longest

from rich.cells import cell_len
from rich.segment import Segment
from rich.text import Text
from textual.geometry import Region, Size
from textual.scroll_view import ScrollView
from textual.strip import Strip

from tui.text import printable

Piece = str | tuple[str, str] | Text
"""Text, or text and its style."""

Draw = Callable[[int, int], Iterable[Piece]]
"""Gives the lines for a width and a height."""

GOOD, DOUBT, BAD, FAINT, TITLE, PLOT = "green", "yellow", "bold red", "dim", "bold", "cyan"


def line(*pieces: Piece) -> Text:
    text = Text(end="")
    for piece in pieces:
        if isinstance(piece, Text):
            text.append_text(piece)
        else:
            text.append(*((printable(piece), "") if isinstance(piece, str) else (printable(piece[0]), piece[1])))
    return text


def table(rows: Sequence[Sequence[Piece]], left: Sequence[int] = (0,)) -> list[Text]:
    """Columns are aligned to the right, except for those in `left`."""
    cells = [[line(cell) for cell in row] for row in rows]
    widths = [max(cell.cell_len for cell in column) for column in zip(*cells, strict=True)]
    for row in cells:
        for place, (cell, width) in enumerate(zip(row, widths, strict=True)):
            (cell.pad_right if place in left else cell.pad_left)(width - cell.cell_len)
    return [Text("  ", end="").join(row) for row in cells]


def headings(*names: str) -> list[Piece]:
    return [(name, FAINT) for name in names]


def beside(left: Sequence[Piece], right: Sequence[Piece], at: int) -> list[Text]:
    """The right block starts at a column."""
    pairs = ((line(first), second) for first, second in zip_longest(left, right, fillvalue=""))
    return [line(first, " " * max(2, at - first.cell_len), second) for first, second in pairs]


def _changed_cells(old: Text, new: Text) -> int:
    """From the line's start, where Textual always begins, to its last change."""
    if old.spans != new.spans or old.cell_len != new.cell_len:
        return max(old.cell_len, new.cell_len)
    differing = (place for place, pair in enumerate(zip_longest(old.plain, new.plain), 1) if pair[0] != pair[1])
    return cell_len(new.plain[: max(differing, default=len(new))])


class Lines(ScrollView, can_focus=False, inherit_bindings=False):
    DEFAULT_CSS = """
    Lines { overflow-x: hidden; overflow-y: auto; scrollbar-size-vertical: 1; height: 1fr; padding: 0 0 0 1; }
    Lines.fitted { height: auto; overflow-y: hidden; }
    """

    def __init__(self, draw: Draw, id: str | None = None, classes: str | None = None) -> None:
        super().__init__(id=id, classes=classes)
        self._draw = draw
        self._lines: list[Text] = []

    def on_resize(self) -> None:
        self.redraw()

    def get_content_height(self, container: Size, viewport: Size, width: int) -> int:
        return max(1, len(self._lines))

    def redraw(self) -> None:
        width = self.outer_size.width - 2  # the padding and the scroll bar
        if width < 10:
            return
        before, self._lines = self._lines, []
        for text in map(line, self._draw(width, self.outer_size.height)):
            text.rstrip()
            self._lines += text.wrap(self.app.console, width) if text.cell_len > width else [text]
        if len(before) != len(self._lines):
            self.virtual_size = Size(width, len(self._lines))
            self.refresh(layout=True)
            return
        for row, (old, new) in enumerate(zip(before, self._lines, strict=True)):
            if old != new:
                self.refresh(Region(0, row - self.scroll_offset.y, _changed_cells(old, new), 1))

    def render_line(self, y: int) -> Strip:
        row = y + self.scroll_offset.y
        segments: list[Segment] = []
        for each in self._lines[row].render(self.app.console) if row < len(self._lines) else ():
            # Each change of style costs the link a dozen bytes, and a space needs none unless it is reversed.
            before = segments[-1].style if segments else None
            plain = each.text.isspace() and not any(style and style.reverse for style in (before, each.style))
            segments.append(Segment(each.text, before) if plain else each)
        strip = Strip(segments).simplify()
        return strip.adjust_cell_length(self.size.width).apply_style(self.rich_style)
