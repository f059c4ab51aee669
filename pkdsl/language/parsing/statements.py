"""Where each statement starts and ends."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from pkdsl.base.diagnostics import lines_of
from pkdsl.language.lexical import NAME, blank_out, plain_keyword

KEYWORDS = (
    "item", "items", "cost", "edge", "graph", "buyer", "reserve", "values",
    "need", "needs", "supplier", "ceiling", "fee", "discount", "rule", "set", "group", "scenario",
)  # fmt: skip

_KEYWORD = re.compile(rf"\s*({'|'.join(KEYWORDS)})\b", re.IGNORECASE)
# No statement goes on with a keyword and a name, or with two names and a colon, so an open one ends before them.
# The exception is an item that is named as a keyword, before a word that can follow an item: `set supply 2`.
_AFTER_ITEM = r"(?:supply|steps?|quantity|exactly|for)\b"
# It is slow to compile, and most files never need it.
_FRESH = rf"(?i){_KEYWORD.pattern}\s+(?!{_AFTER_ITEM}){NAME}|\s*(?!x?or\b){NAME}\s+{NAME}\s*:"
_OPEN_ENDS = {"rule": ",+:", "scenario": ",:", "set": ",=", "group": ",=", "discount": ",="}
_LEADING_JOIN = re.compile(r"\s*x?or\b", re.IGNORECASE)
_TRAILING_JOIN = re.compile(r"(?::|\bx?or)$", re.IGNORECASE)


class Extent(NamedTuple):
    """The offsets of a statement, and the keyword that opens it: in lower case, or empty if there is none."""

    keyword: str
    start: int
    end: int


def has_keyword(text: str) -> bool:
    return any(_KEYWORD.match(line) for _, line in lines_of(text))


def split_statements(text: str) -> Iterator[Extent]:
    keyword, start, end = "", -1, -1
    takes_bids = unfinished = False
    depth = 0
    for offset, line in lines_of(text):
        code = (blank_out(line) if "#" in line or '"' in line or not line.isascii() else line).rstrip()
        if not code:
            continue
        if not ((takes_bids and _LEADING_JOIN.match(code)) or (unfinished and not re.match(_FRESH, code))):
            if start >= 0:
                yield Extent(keyword, start, end)
            match = _KEYWORD.match(code)
            keyword, start, depth = plain_keyword(match[1]) if match else "", offset, 0
            # A line with no keyword may be a misspelt buyer, whose further lines are not further mistakes.
            takes_bids = keyword in ("buyer", "supplier", "")
        end = offset + len(code)
        depth += code.count("(") - code.count(")")
        unfinished = (
            depth > 0
            or code[-1] in _OPEN_ENDS.get(keyword, ",+")
            or (takes_bids and _TRAILING_JOIN.search(code[-4:]) is not None)
        )
    if start >= 0:
        yield Extent(keyword, start, end)
