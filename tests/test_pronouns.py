"""No output calls a bidder "he" or "this agent"."""

import ast
import re
from pathlib import Path

import pytest

PACKAGE = Path(__file__).parents[1] / "pkdsl"
UNWANTED = re.compile(r"\b(?:he|him|his|himself|this agent)\b", re.IGNORECASE)


def sayings(path):
    """A template whole, and a module's strings. Only the docstrings that become help or schemas count."""
    source = path.read_text(encoding="utf-8")
    if path.suffix != ".py":
        return [source]
    nodes = list(ast.walk(ast.parse(source)))
    shown = {"api", "cli", "results", "notebook"} & set(path.parts[-3:-1])
    docstrings = set() if shown else {node.value for node in nodes if isinstance(node, ast.Expr)}
    strings = (node for node in nodes if isinstance(node, ast.Constant) and node not in docstrings)
    return [node.value for node in strings if isinstance(node.value, str)]


def unwanted(path):
    return [found[0] for saying in sayings(path) for found in UNWANTED.finditer(" ".join(saying.split()))]


def test_no_message_help_or_template_has_them():
    files = [path for path in PACKAGE.rglob("*") if path.suffix in (".py", ".html", ".js")]
    assert len(files) > 100
    assert {str(path.relative_to(PACKAGE)): words for path in files if (words := unwanted(path))} == {}


@pytest.mark.parametrize(
    ("name", "source", "words"),
    [("a.py", 'x = f"{buyer} pays his bid"', ["his"]), ("a.html", "<p>This\n agent lost</p>", ["This agent"])],
)
def test_they_would_be_found(tmp_path, name, source, words):
    (tmp_path / name).write_text(source)
    assert unwanted(tmp_path / name) == words
