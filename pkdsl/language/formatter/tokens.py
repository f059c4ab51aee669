"""A parsed statement as the formatter sees it: every token in its plain spelling, with the comments before it."""

import re
from collections.abc import Iterator
from typing import NamedTuple, cast

from pkdsl.base.currency import CURRENCY
from pkdsl.language.lexical import NAME, QUOTES, TIMES, plain_keyword, read_name
from pkdsl.language.parsing.syntax import Cost, Lexeme, Mistake, Statement
from pkdsl.market.construction.parse_numbers import MINUSES
from pkdsl.market.names import in_quotes

# What the syntax tree leaves out is keywords and punctuation.
_BETWEEN = re.compile(rf"(?P<comment>#.*)|(?P<line>\n)|[^\W\d]+|[-{MINUSES}]+>|\.\.|\S")
_IN_PACKAGE = re.compile(
    rf"(?P<comment>#.*)|(?P<line>\n)|(?P<units>[+-]?[0-9.][0-9_.]*+(?:[eE][+-]?[0-9]++)?(?=(?:\s|#.*)*+{TIMES}))"
    rf"|(?P<name>{NAME})|\S"
)
_TIGHT_LIST = re.compile(
    rf"(?:(?<![0-9.])|(?<=[rR]\.))[0-9][0-9.]*+(?:,[0-9][0-9.]*+)*+(?=[-{MINUSES}]*+(?:\s?{CURRENCY})?(?:,\s|$))"
)
_ONE_AMOUNT = re.compile(r"[0-9.]+,[0-9.]+|[0-9]{1,3}(?:,[0-9]{2,3})+,[0-9]{3}(?:\.[0-9]*)?")
_AMOUNT_TYPES = ("AMOUNT", "LISTED", "THRESHOLD", "LOW", "NUMBER", "COUNT")
_PLAIN = str.maketrans(
    dict.fromkeys(MINUSES, "-")
    | dict.fromkeys("→⇒⟶➔\uf0e0", "->")
    | dict.fromkeys("×∗·⋅", "*")
    | dict.fromkeys("…‥", "..")
)


class Comment(NamedTuple):
    text: str
    alone: bool


class Token(NamedTuple):
    """The `kind` of a keyword or a sign is its text. That of a name or a number is empty.

    A comma that must stay without spaces is "glue".
    """

    kind: str
    text: str
    comments: tuple[Comment, ...] = ()
    opens_line: bool = False


def tokens_of(text: str, statement: Statement) -> list[Token]:
    """The tree tells names from keywords: `buyer OR` is somebody's name."""
    tokens: list[Token] = []
    comments: list[Comment] = []
    opens_line = False
    for kind, piece in _pieces(text, statement):
        if kind == "line":
            opens_line = True
        elif kind == "comment":
            comments.append(Comment(piece.rstrip(), opens_line))
        else:
            if opens_line and tokens and tokens[-1].kind in ("or", "xor"):
                # The break, with its comments, moves in front of the word that joins.
                join = tokens[-1]
                tokens[-1] = join._replace(comments=(*join.comments, *comments), opens_line=True)
                comments, opens_line = [], False
            tokens.append(Token(kind, piece, tuple(comments), opens_line))
            comments, opens_line = [], False
    return tokens


def meaning(node: object) -> object:
    """The tree without its places and spellings."""
    if isinstance(node, list | tuple):
        return type(node).__name__, *map(meaning, node)
    if node is None:
        return None
    return tuple(_name_meant(piece) for kind, piece in _leaf(cast(Lexeme, node)) if kind not in ("line", "comment"))


def _name_meant(piece: str) -> tuple[bool, str]:
    # Quotes matter: AB can be two items, and "AB" cannot.
    return (True, read_name(piece)) if piece[0] == '"' else (False, piece)


def _pieces(text: str, statement: Statement) -> Iterator[tuple[str, str]]:
    done, doubtful = 0, _doubtful_commas(text) if isinstance(statement, Cost) else set()
    for leaf in sorted(_leaves(statement), key=lambda leaf: leaf.start_pos):
        if leaf.start_pos - done == 1 and done in doubtful:
            yield "glue", ","
        else:
            # Outside a package, `*` follows a range, and has spaces around it.
            between = _between(text[done : leaf.start_pos])
            yield from (("times" if kind == "*" else kind, piece) for kind, piece in between)
        yield from _leaf(leaf)
        done = leaf.end_pos
    yield from _between(text[done:])


def _doubtful_commas(text: str) -> set[int]:
    """`cost A = 1,500` may be meant as one amount. A space after its comma would hide that doubt from the reader."""
    runs = (run for run in _TIGHT_LIST.finditer(text) if _ONE_AMOUNT.fullmatch(run[0]))
    return {offset for run in runs for offset in range(*run.span()) if text[offset] == ","}


def _leaves(node: object) -> Iterator[Lexeme]:
    if isinstance(node, list | tuple):
        for child in node:
            yield from _leaves(child)
    elif node is not None:
        yield cast(Lexeme, node)


def _between(text: str) -> Iterator[tuple[str, str]]:
    for match in _BETWEEN.finditer(text):
        plain = plain_keyword(match[0].translate(_PLAIN)).replace("-->", "->")
        yield (match.lastgroup, match[0]) if match.lastgroup else (plain, plain)


def _leaf(leaf: Lexeme) -> Iterator[tuple[str, str]]:
    if leaf.type in _AMOUNT_TYPES:
        yield "", leaf.value.translate(_PLAIN)
    elif leaf.type == "NAME":
        yield "", _name(leaf.value, leaf.start_pos)
    elif leaf.type == "PACKAGE":
        for match in _IN_PACKAGE.finditer(leaf.value):
            if match.lastgroup == "name":
                yield "", _name(match[0], leaf.start_pos + match.start())
            elif match.lastgroup == "units":
                yield "", match[0]
            else:
                yield from _between(match[0])
    else:
        plain = plain_keyword(leaf.value.translate(_PLAIN))
        yield plain, plain


def _name(written: str, start: int) -> str:
    try:
        name = read_name(written)
    except Mistake as mistake:
        raise Mistake(str(mistake), start + mistake.start, start + mistake.end, mistake.hint) from None
    return in_quotes(name) if written[0] in QUOTES and written[0] != '"' else written
