"""Keeps text from acting as a formula when a spreadsheet opens it."""

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def text_cell(text: str) -> str:
    return f"'{text}" if text.startswith(_FORMULA_STARTS) else text
