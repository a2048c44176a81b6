"""mastlog init"""

from importlib.resources import files

import click

_EXAMPLES = files("tui") / "examples"


@click.command("init")
@click.argument("kind", type=click.Choice(sorted(each.name.removesuffix(".toml") for each in _EXAMPLES.iterdir())))
def command(kind: str) -> None:
    """Print a commented example file, as in `mastlog init mast > mast.toml`."""
    click.echo((_EXAMPLES / f"{kind}.toml").read_text(encoding="utf-8"), nl=False)
