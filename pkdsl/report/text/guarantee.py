"""Whether Theorem 1 guarantees that a market has an equilibrium."""

from pkdsl.base.limits import MAX_AUCTION_ITEMS
from pkdsl.report.layout import paragraph, section
from pkdsl.report.style import Style
from pkdsl.theory import Guarantee

_SOLVE = "There may be one all the same: `pkdsl solve` decides."


def render_guarantee(guarantee: Guarantee) -> str:
    """Plain text without a final newline."""
    if guarantee.holds:
        texts = ["Theorem 1 guarantees one: one unit of each item, superadditive values and subadditive costs."]
    elif (breach := guarantee.breach) is None:
        texts = [
            f"Whether Theorem 1 guarantees one cannot be told past {MAX_AUCTION_ITEMS} items: `pkdsl solve` decides."
        ]
    else:
        hints = [f"Hint: {breach.hint}."] if breach.hint else []
        texts = [f"Theorem 1 does not guarantee one: {breach.message}.", _SOLVE, *hints]
    return section("Equilibrium", [line for text in texts for line in paragraph(text)], Style(complete=True))
