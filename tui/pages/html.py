"""A page as one self-contained HTML file."""

import base64
from importlib.resources import files
from pathlib import Path

from edge import VERSION
from estimator.errors import InputError
from estimator.files.output import output_file
from tui.pages.page import Page
from tui.text import printable


def write_html(page: Page, path: Path) -> None:
    try:
        import jinja2

        from tui.pages.drawing import draw
    except ImportError:
        raise InputError(
            "--html needs mastlog's `report` extra. In the checkout, run: pip install '.[report]'"
        ) from None
    environment = jinja2.Environment(autoescape=True, trim_blocks=True, finalize=lambda value: printable(str(value)))
    template = environment.from_string((files("tui.pages") / "page.html").read_text(encoding="utf-8"))
    text = template.render(
        page=page,
        version=VERSION,
        kind=lambda part: type(part).__name__,
        picture=lambda chart: base64.b64encode(draw(chart)).decode(),
    )
    with output_file(path) as stream:
        stream.write(text)
