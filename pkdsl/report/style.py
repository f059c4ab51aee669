"""How a text report is dressed: colour, how much is shown, and how amounts are written."""

from collections.abc import Collection, Container, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Literal

from pkdsl.base.money import decimal_places, format_amount
from pkdsl.base.text import counted, printable

Tone = Literal["good", "bad", "doubt", "strong", "faint"]

_CODES = {"good": "1;32", "bad": "1;31", "doubt": "1;33", "strong": "1", "faint": "2"}
_MOST_DECIMALS = 24
_LARGEST_DENOMINATOR = 999
_ROUNDED_DIGITS = 4


@dataclass
class Style:
    """One report's settings. `complete` shows every row; `rounded` records that some amount was not shown exactly.

    `items` are the market's, which decide whether a name such as AB needs quotes. If the one good is `unnamed`,
    a package is a number of units.
    """

    color: bool = False
    complete: bool = False
    items: Container[str] = ()
    unnamed: bool = False
    rounded: bool = field(default=False, init=False)

    def paint(self, text: str, tone: Tone) -> str:
        return f"\x1b[{_CODES[tone]}m{text}\x1b[0m" if self.color else text

    def name(self, name: str) -> str:
        from pkdsl.market.names import quote_name

        return quote_name(name)

    def package(self, units: Mapping[str, int]) -> str:
        from pkdsl.market.names import write_package  # `pkdsl --help` needs a Style, but no market

        return counted(sum(units.values()), "unit") if self.unnamed else write_package(units, self.items)

    def wording(self, text: str) -> str:
        """A rule, as the language writes it."""
        return text

    def money(self, amount: Fraction) -> str:
        """A sum in a sentence, where a page names its currency."""
        return self.amount(amount)

    def lot(self, units: Mapping[str, int], quantity: int) -> str:
        label = self.package(units) if len(units) == 1 else f"({self.package(units)})"
        return label if quantity == 1 else f"{quantity} of {label}"

    def cell(self, cell: str | int | Fraction | None) -> str:
        return self.amount(cell) if isinstance(cell, Fraction) else "" if cell is None else printable(str(cell))

    def amount(self, amount: Fraction) -> str:
        """Exact where that can be read at a glance, else rounded and marked with `~`."""
        if amount.denominator > _LARGEST_DENOMINATOR:
            places = decimal_places(amount)
            if places is None or places > _MOST_DECIMALS:
                self.rounded = True
                return approximate(amount)
        return format_amount(amount)


def is_unnamed(items: Collection[str]) -> bool:
    """A table of one good need not name it, and it is then called `item`."""
    return len(items) == 1 and "item" in items


def approximate(amount: Fraction) -> str:
    """`~16.3333`: four decimals, or four significant digits if that is more, so that nothing rounds to 0."""
    places = _ROUNDED_DIGITS
    while amount and abs(amount) * 10**places < 10 ** (_ROUNDED_DIGITS - 1):
        places += 1
    return f"~{format_amount(round(amount, places))}"


def percentage(part: Fraction, whole: Fraction) -> str:
    """Rounded up, so that a gap is never understated."""
    hundredths = -(-part * 10_000 // whole)
    return f"{format_amount(Fraction(hundredths, 100))}%"
