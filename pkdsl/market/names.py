"""How names and packages are written so that the language reads them back."""

import re
import unicodedata
from collections.abc import Container, Mapping

from pkdsl.base.text import JOINERS, clip, escape, printable
from pkdsl.market.package import Package

_ENTRY = re.compile(r',((?:"(?:\\.|[^"\\])*"|[^,])*)', re.DOTALL)


def split_list(text: str) -> list[str]:
    """The entries of a comma list. Double quotes protect commas, and are kept."""
    return [entry.strip() for entry in _ENTRY.findall(f",{text}")]


def is_word_character(character: str) -> bool:
    """Whether it is a letter or digit of any script, `_`, or a mark that such a letter can carry."""
    return character.isalnum() or character == "_" or character in JOINERS or unicodedata.category(character)[0] == "M"


def is_run(word: str, items: Container[str]) -> bool:
    """Whether the word reads as several one-letter items, as `AAB` does."""
    return len(word) > 1 and word.isalpha() and all(letter in items for letter in word)


def quote_name(name: str) -> str:
    """The name itself if it is a word, else in double quotes, with anything unprintable escaped."""
    is_word = name.isalnum() or (name != "" and all(map(is_word_character, name)))
    return name if is_word and unicodedata.is_normalized("NFC", name) else in_quotes(name)


def in_quotes(name: str) -> str:
    text = printable(name.replace("\\", "\\\\").replace('"', '\\"'))
    if not unicodedata.is_normalized("NFC", name):
        # The reader normalises what is written out, but leaves escapes as they are.
        text = "".join(c if c.isascii() else escape(c) for c in text)
    return f'"{text}"'


def write_package(units: Mapping[str, int], items: Container[str]) -> str:
    """`North + 2*South`. A name that would also read as a run of these `items` is quoted."""
    parts = []
    for item, count in units.items():
        name = in_quotes(item) if is_run(item, items) else quote_name(item)
        parts.append(name if count == 1 else f"{count}*{name}")
    return " + ".join(parts)


def cite_name(name: str) -> str:
    """The name for use in a message."""
    return clip(quote_name(name))


def cite_package(package: Package, items: Container[str]) -> str:
    """The package for use in a message."""
    return clip(write_package(dict(package), items), 100)
