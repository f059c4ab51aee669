"""Nothing public is missing from the manual, and the manual names no flag that does not exist."""

import re

import pytest

import pkdsl
from tests.docs.pages import PAGES, ROOT
from tests.docs.surface import COMMANDS, PROGRAM, flags_of

MANUAL = "\n".join(page.read_text(encoding="utf-8") for page in PAGES)
# Fenced blocks are left out: a name must be described, not only used.
CODE = re.findall(r"`([^`]+)`", re.sub(r"(?ms)^```.*?^```", "", MANUAL))
FLAGS_NAMED = {flag for code in CODE for flag in re.findall(r"(?<![\w-])--[a-z][a-z-]*", code)}
FLAGS = {flag for command in (PROGRAM, *COMMANDS.values()) for flag in flags_of(command) if flag.startswith("--")}


@pytest.mark.parametrize("name", COMMANDS)
def test_a_command_is_listed(name):
    assert re.search(rf"(?m)^\| \[`pkdsl {name}\b", (ROOT / "docs/reference/cli.md").read_text(encoding="utf-8"))


def test_every_flag_is_described():
    assert sorted(FLAGS - FLAGS_NAMED) == []


def test_every_flag_named_exists():
    ours = [code for code in CODE if code.startswith(("pkdsl ", "--", *(f"{name} " for name in COMMANDS)))]
    assert {flag for code in ours for flag in re.findall(r"(?<![\w-])--[a-z][a-z-]*", code)} - FLAGS == set()


def test_every_public_name_is_described():
    named = {match[1] for code in CODE if (match := re.match(r"(?:pkdsl\.)?(\w+)(?:[(.]|$)", code))}
    assert set(pkdsl.__all__) - named == set()
