"""The pages of the manual, as blocks, links and anchors."""

import re
from collections import Counter
from pathlib import Path
from typing import NamedTuple

from markdown_it import MarkdownIt

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
_MARKDOWN = MarkdownIt().enable("table")


class Block(NamedTuple):
    line: int
    kind: str
    options: str
    text: str


def blocks(markdown):
    """Fenced blocks, and indented ones, which have no kind."""
    for token in _MARKDOWN.parse(markdown):
        if token.type in ("fence", "code_block"):
            kind, _, options = token.info.partition(" ")
            yield Block(token.map[0] + 1, kind, options.strip(), token.content)


def links(markdown):
    for token in _MARKDOWN.parse(markdown):
        for child in token.children or ():
            if child.type in ("link_open", "image"):
                yield child.attrs.get("href", child.attrs.get("src"))


def anchors(markdown):
    """As GitHub makes them from headings."""
    tokens, seen = _MARKDOWN.parse(markdown), Counter()
    for index, token in enumerate(tokens):
        if token.type == "heading_open":
            title = "".join(child.content for child in tokens[index + 1].children)
            slug = re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-")
            yield f"{slug}-{seen[slug]}" if seen[slug] else slug
            seen[slug] += 1
