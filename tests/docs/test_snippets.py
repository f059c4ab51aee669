"""Every snippet of the manual runs, and prints what the page shows."""

import os
import shutil

import pytest

from tests.docs.pages import PAGES, ROOT, blocks
from tests.docs.snippets import run_page

MARKET = "```pkd\n# one.pkd\nitem A\nbuyer x: A = 3\n```\n"
CONVERTED = "```console\n$ pkdsl convert one.pkd --to pkd\n{}\n```\n"


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    """A newcomer's folder and home, so that no snippet reads or changes the real ones."""
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("COLUMNS", "80")
    for name in [name for name in os.environ if name.startswith("XDG_") or name in ("FORCE_COLOR", "IPYTHONDIR")]:
        monkeypatch.delenv(name)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_page(page):
    run_page(page.read_text(encoding="utf-8"), page.relative_to(ROOT))


def test_the_readme_shows_the_market_that_it_solves():
    shown = [block.text for block in blocks((ROOT / "README.md").read_text(encoding="utf-8")) if block.kind == "pkd"]
    assert shown == [(ROOT / "examples/plots.pkd").read_text(encoding="utf-8")]


def test_examples_are_shown_as_they_are():
    titled = [block for page in PAGES for block in blocks(page.read_text(encoding="utf-8")) if block.options]
    shown = {block.options.split('"')[1]: block.text for block in titled if '"examples/' in block.options}
    assert shown and shown == {name: (ROOT / name).read_text(encoding="utf-8") for name in shown}


@pytest.mark.parametrize(
    "page",
    [
        CONVERTED.format("item A\n\nbuyer x: A = 3"),
        CONVERTED.format("...\nbuyer x: A = 3\n..."),
        "```console\n$ pkdsl check nothing.pkd\n...\n$ echo $?\n2\n```",
        "```console\n$ pkdsl fmt - < one.pkd | tail -n 1\nbuyer x: A = 3\n```",
        "```pycon\n>>> a = 1\n```\n```pycon\n>>> a + 1\n2\n```",
        '```csv title="b.csv"\nbuyer,package,value\ny,A,4\n```\n```pycon\n>>> pkdsl.solve(Path("b.csv")).welfare\n'
        "Fraction(4, 1)\n```",
        "```pkd invalid\nbuyer x: A = 3\n```",
    ],
)
def test_a_true_page_passes(page):
    run_page(MARKET + page, "page")


@pytest.mark.parametrize(
    ("page", "complaint"),
    [
        (CONVERTED.format("item A\n\nbuyer x: A = 4"), r"\+buyer x: A = 3"),
        (CONVERTED.format("item A"), r"\+buyer x: A = 3"),
        (CONVERTED.format("...\nbuyer x: A = 3\n...\nitem A\n..."), "printed"),
        (CONVERTED.format("...\nA = 3"), "printed"),
        ("```console\n$ pkdsl convert one.pkd -o two.pkd\n```", r"\+Wrote two.pkd"),
        ("```console\n$ echo oops >&2\n```", r"\+oops"),
        ("```console\n$ pkdsl check nothing.pkd\n...\n```", "exits with 2"),
        ("```console\npkdsl check one.pkd\n```", "starts with"),
        ("```pycon\n>>> 1 + 1\n3\n```", "Got:"),
        ("```ipython\n1 / 0\n```", "ZeroDivisionError"),
        ("```pycon\nprint(1)\n```", "needs"),
        ("```pkd\nitem A\nbuyer x: B = 3\n```", "unknown item B"),
        ("```pkd invalid\nitem A\nbuyer x: A = 3\n```", "DID NOT RAISE"),
        ("```pkd\n# bids.pkd\nbuyer x: B = 3\n```", "no later snippet"),
        ('```json title="m.json"\n{}\n```', "no later snippet"),
        ("```pkd skip\nitem A\n```", "unknown option"),
        ("```python\nprint(1)\n```", "is not run"),
        ("\n    pkdsl solve one.pkd\n", "is not run"),
    ],
)
def test_a_false_page_fails(page, complaint):
    with pytest.raises(pytest.fail.Exception, match=rf"(?s)^page:[67]: .*{complaint}"):
        run_page(MARKET + page, "page")
