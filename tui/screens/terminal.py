"""Makes do with a terminal that has no Unicode."""

import os
import unicodedata

from rich.cells import cell_len
from rich.segment import Segment
from textual.color import Color
from textual.filter import LineFilter

_STAND_INS = str.maketrans("▁▂▃▄▅▆▇█▀•·←→↑↓│─", '__.-=###"o.<>^v|-')


def has_unicode() -> bool:
    """By the locale that the user set. Where there is none, Python puts C.UTF-8 into LC_CTYPE itself."""
    kind = os.environ.get("LC_CTYPE", "").replace("C.UTF-8", "")
    return "utf" in (os.environ.get("LC_ALL") or kind or os.environ.get("LANG", "")).lower()


def _ascii(character: str) -> str:
    bare = unicodedata.normalize("NFKD", character)[0]
    return (bare if bare.isascii() else "?") * cell_len(character)


class AsciiFilter(LineFilter):
    """Every cell keeps its width."""

    def apply(self, segments: list[Segment], background: Color) -> list[Segment]:
        return [
            each if each.text.isascii() else each._replace(text="".join(map(_ascii, each.text.translate(_STAND_INS))))
            for each in segments
        ]
