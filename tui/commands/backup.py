"""mastlog backup"""

from pathlib import Path

import click

from edge.store.backup import back_up
from tui.options import PATH, json_option
from tui.text import say, say_json


@click.command("backup")
@click.argument("database", type=PATH)
@click.argument("file", type=PATH)
@json_option
def command(database: Path, file: Path, as_json: bool) -> None:
    """Copy DATABASE to a new FILE, consistently, while logging goes on."""
    records = back_up(database, file)
    if as_json:
        say_json({"file": str(file), "records": records, "warnings": []})
    else:
        say(f"{file}: {records} records copied")
