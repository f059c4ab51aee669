"""What a spreadsheet's cell can hold without changing it or acting on it."""

import re
from fractions import Fraction

from pkdsl.base.money import format_amount
from pkdsl.base.text import escape, printable

# A spreadsheet keeps 15 significant digits, and shows at most 30 decimals.
_DIGITS = 15
_LONGEST_NUMBER = 30
_FORMULA = re.compile(r"\s*[=+\-@＝＋－＠]")
_NOT_XML = re.compile("[\ufffe\uffff]")


def written_number(number: int | Fraction) -> tuple[str, bool]:
    """The exact number, and whether a numeric cell would give back those very digits."""
    text = format_amount(Fraction(number))
    digits = text.lstrip("-").replace(".", "")
    return text, "/" not in text and len(digits) <= _LONGEST_NUMBER and len(digits.strip("0")) <= _DIGITS


def visible(text: str) -> str:
    """With escapes for control characters, which would break a row, a workbook or the terminal that shows a CSV."""
    return _NOT_XML.sub(lambda match: escape(match[0]), printable(text))


def looks_like_formula(text: str) -> bool:
    return _FORMULA.match(text) is not None
