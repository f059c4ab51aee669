"""The statements that the grammar takes as one token, since large files are made of little else."""

import re
from dataclasses import dataclass

from pkdsl.language.parsing import syntax

# These only cut up a token that the grammar has accepted.
_NAME = re.compile(r"buyer +(\w+) *: *")
_STEPS = re.compile(r"cost +(.+) +steps? +([0-9]+)(?:(\.\.)([0-9]+)?)? *= *(.+)")
# The package, the amount, and the word that joins the next bid.
BID = re.compile(r"([^=]*[^= ]) *+= *+([0-9.]++)(?: ++(x?or) ++)?")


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
    return match and syntax.PlainBuyer(piece("NAME", match, 1), text, match.end())


def plain_steps(text: str) -> syntax.CostSteps | None:
    if (match := _STEPS.fullmatch(text)) is None:
        return None
    package, start = match[1].rstrip(), match.start(1)
    return syntax.CostSteps(
        Piece("PACKAGE", package, start, start + len(package)),
        piece("NUMBER", match, 2),
        piece("THROUGH", match, 3) if match[3] else None,
        piece("NUMBER", match, 4) if match[4] else None,
        piece("AMOUNT", match, 5),
    )
