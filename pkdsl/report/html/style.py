"""How names and amounts are written on a page, where they need not read back as the language."""

import re
from fractions import Fraction

from pkdsl.base.text import printable
from pkdsl.market.names import quote_name
from pkdsl.report.style import Style

_WHOLE_PART = re.compile(r"(?<![.\d])\d{4,}")
_LETTERS = "\u0590-\u08ff\ufb1d-\ufdff\ufe70-\ufefc\U00010800-\U00010fff\U0001e800-\U0001efff"
_RIGHT_TO_LEFT = re.compile(f"[{_LETTERS}]+(?:[ \u200c\u200d]+[{_LETTERS}]+)*")


class PageStyle(Style):
    def name(self, name: str) -> str:
        """Without quotes, unless it could then pass for another name."""
        plain = name.isprintable() and name == " ".join(name.split()) and not name.startswith(('"', "("))
        return name if name and plain else quote_name(name)

    def amount(self, amount: Fraction) -> str:
        return typeset(super().amount(amount))


def typeset(number: str) -> str:
    """With a true minus, commas between thousands, and no tilde, which in small type passes for a minus."""
    if len(number) > 3:
        number = _WHOLE_PART.sub(lambda digits: ",".join(re.findall("..?.?", digits[0][::-1]))[::-1], number)
    return number.replace("-", "−").replace("~", "≈")


def sanitised(text: str) -> str:
    """Text that cannot hide or reorder its neighbours. A mark after Hebrew or Arabic keeps numbers in their place."""
    text = printable(text)
    return text if text.isascii() else _RIGHT_TO_LEFT.sub("\\g<0>\u200e", text)
