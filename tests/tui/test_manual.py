"""The manual's links lead somewhere, and its examples run."""

import re
import shlex
import tomllib
from itertools import pairwise

import click
import pytest

from tests.support.histories import store_wind
from tests.support.processes import ROOT
from tests.support.reports import invoke
from tui.main import cli

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
OFFLINE = ("init", "hydro", "finance", "synthesize", "report", "export", "import", "backup")


def examples(page):
    """Each command in a block or in backticks, with the file that takes its output. Placeholders are in capitals."""
    text = page.read_text()
    blocks = re.findall(r"```sh\n(.*?)```", text, re.DOTALL)
    lines = [part for block in blocks for line in block.replace("\\\n", " ").splitlines() for part in line.split("&&")]
    for each in [*lines, *re.findall(r"`(mastlog [^`]* --[^`]*)`", text)]:
        if each.strip().startswith("mastlog "):
            command, _, output = each.split("#")[0].split("|")[0].partition(">")
            words = shlex.split(re.sub(r"\$\(.*?\)", "", command))[1:]
            if not any(re.match(r"\[|[A-Z]+(\.|$)", word) for word in words):
                yield words, output.strip()


@pytest.mark.parametrize("page", [each for each in PAGES if any(examples(each))], ids=lambda page: page.name)
def test_examples_run(page, tmp_path, monkeypatch):
    """Those that need a mast, a broker or the reader's own files are only parsed."""
    monkeypatch.chdir(tmp_path)
    store_wind(tmp_path / "ridge-1.db", 500, {"top": 40, "low": 20})
    invoke("export", "ridge-1.db", "-o", "mast.csv")
    for words, output in examples(page):
        try:
            cli.get_command(None, words[0]).make_context(words[0], words[1:])
        except click.MissingParameter:  # a mention, not an example
            continue
        inputs = [word for before, word in pairwise(words) if before not in ("-o", "--html", "--db")]
        absent = [each for each in inputs if re.search(r"(\.[a-z]{2,4}|/)$", each) and not (tmp_path / each).exists()]
        if words[0] in OFFLINE and not absent:
            result = invoke(*words)
            assert result.exit_code == 0, (words, result.stderr)
            (tmp_path / (output or "output")).write_text(result.stdout)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_and_toml_blocks(page):
    for block in re.findall(r"```toml\n(.*?)```", page.read_text(), re.DOTALL):
        assert tomllib.loads(block)
    for name, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / name if name else page
        assert target.exists(), name
        headings = re.findall(r"(?m)^#+ (.*)", target.read_text()) if anchor else []
        assert not anchor or anchor in [re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings]
