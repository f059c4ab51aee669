"""How names, amounts and table cells are written on a page, where they need not read back as the language."""

import re
from fractions import Fraction

from markupsafe import Markup, escape

from pkdsl.base.money import decimal_places, format_amount
from pkdsl.base.text import printable
from pkdsl.market.names import quote_name
from pkdsl.report.style import Style, approximate
from pkdsl.report.table import Cell, Column, Table

_WHOLE_PART = re.compile(r"(?<![.\d])\d{4,}")
_LETTERS = "\u0590-\u08ff\ufb1d-\ufdff\ufe70-\ufefc\U00010800-\U00010fff\U0001e800-\U0001efff"
_RIGHT_TO_LEFT = re.compile(f"[{_LETTERS}]+(?:[ \u200c\u200d]+[{_LETTERS}]+)*")

_MOST_PADDED_PLACES = 6
_LONGEST_UNBROKEN = 24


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


def html_rows(table: Table, style: Style) -> list[Markup]:
    """The `td` elements of each row, and last of the total: a template would take seconds over a large market."""
    cells = table.values(total=True)
    columns = [_column(column, [row[at] for row in cells], style) for at, column in enumerate(table.columns)]
    return [Markup("".join(row)) for row in zip(*columns, strict=True)]


def _column(column: Column, values: list[Cell], style: Style) -> list[str]:
    cells = ["" if value is None else value for value in values]
    if not column.numeric:
        return [f"<td>{escape(sanitised(str(cell)))}</td>" for cell in cells]
    denominators = {cell.denominator for cell in cells if not isinstance(cell, str)}
    places = [decimal_places(Fraction(1, denominator)) for denominator in denominators]
    padded = max((count for count in places if count and count <= _MOST_PADDED_PLACES), default=0)
    return [_number(cell, padded, style) for cell in cells]


def _number(cell: str | int | Fraction, places: int, style: Style) -> str:
    """Decimals are padded with zeros, so that a column lines up. A rounded amount carries the exact one."""
    if isinstance(cell, str):
        return f'<td class="n">{"–" if cell == "-" else escape(sanitised(cell))}</td>'
    if cell.denominator == 1:
        text = f"{cell.numerator:,}".replace("-", "−")
    else:
        text = style.amount(Fraction(cell))
        if text.startswith("≈"):
            return f'<td class="n" data-exact="{(exact := format_amount(Fraction(cell)))}" title="{exact}">{text}</td>'
        if "/" in text:
            return f'<td class="n" title="{typeset(approximate(Fraction(cell)))}">{text}</td>'
    if places:
        whole, _, decimals = text.partition(".")
        text = f"{whole}.{decimals.ljust(places, '0')}"
    return f'<td class="n">{text.replace(",", ",<wbr>") if len(text) > _LONGEST_UNBROKEN else text}</td>'
