"""The statements that the grammar takes as one token, since large files are made of little else."""

import re
from dataclasses import dataclass

from pkdsl.language.parsing import syntax

# These only cut up a token that the grammar has accepted.
_NAME = re.compile(r"(?:buyer|supplier) +(\w+) *: *(?:([0-9]+) of \()?")
_STEPS = re.compile(r"cost +(\w+(?: *[+*] *\w+)*+)(?: +steps? +([0-9]+)(?:(\.\.)([0-9]+)?)?)? *= *(.+)")
_ITEM = re.compile(r"item (\w+)(?: supply (.+))?")
_NEED = re.compile(r"need (\w+)(?: (\w+) (.+))?")
# The package, the amount, and the word that joins the next bid.
BID = re.compile(r"([^=]*[^= ]) *+= *+([0-9.]++)(?:\s++(x?or) ++)?")


@dataclass(slots=True)
class Piece:
    """A lexeme cut from a larger token."""

    type: str
    value: str
    start_pos: int
    end_pos: int


def piece(kind: str, match: re.Match[str], group: int) -> Piece:
    return Piece(kind, match[group], *match.span(group))


def plain_buyer(text: str) -> syntax.PlainBuyer | None:
    match = _NAME.match(text)
    return match and syntax.PlainBuyer(piece("NAME", match, 1), text, match.end(), int(match[2] or 1), text[0] == "s")


def plain_item(text: str) -> syntax.Items | None:
    match = _ITEM.match(text)
    return match and syntax.Items([piece("NAME", match, 1)], piece("AMOUNT", match, 2) if match[2] else None)


def plain_need(text: str) -> syntax.Needs | None:
    if (match := _NEED.match(text)) is None:
        return None
    if match[2] is None:
        return syntax.Needs([piece("NAME", match, 1)], None, None)
    return syntax.Needs([piece("NAME", match, 1)], piece(match[2].upper(), match, 2), piece("AMOUNT", match, 3))


def plain_cost(text: str) -> syntax.Cost | syntax.CostSteps | None:
    if (match := _STEPS.fullmatch(text)) is None:
        return None
    if match[2] is None:
        return syntax.Cost(piece("PACKAGE", match, 1), [piece("LISTED", match, 5)])
    return syntax.CostSteps(
        piece("PACKAGE", match, 1),
        piece("NUMBER", match, 2),
        piece("THROUGH", match, 3) if match[3] else None,
        piece("NUMBER", match, 4) if match[4] else None,
        piece("AMOUNT", match, 5),
    )
