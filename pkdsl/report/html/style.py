"""How names, amounts and table cells are written on a page, where they need not read back as the language."""

import re
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from markupsafe import Markup, escape

from pkdsl.base.money import decimal_places, format_amount
from pkdsl.base.text import printable
from pkdsl.market.names import quote_name
from pkdsl.report.layout import Cell, Column, Grid
from pkdsl.report.style import Style, approximate

_WHOLE_PART = re.compile(r"(?<![.\d])\d{4,}")
_LETTERS = "\u0590-\u08ff\ufb1d-\ufdff\ufe70-\ufefc\U00010800-\U00010fff\U0001e800-\U0001efff"
_RIGHT_TO_LEFT = re.compile(f"[{_LETTERS}]+(?:[ \u200c\u200d]+[{_LETTERS}]+)*")
MOST_ROWS = 50_000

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


class PageTable(NamedTuple):
    """Each row is its `td` elements: a template would take seconds over the cells of a large market."""

    columns: Sequence[Column]
    rows: list[Markup]
    total: Markup | None
    left_out: int


def page_table(grid: Grid, style: Style, most: int = MOST_ROWS) -> PageTable:
    shown = grid.rows[:most]
    cells = [*map(grid.cells, shown), *([grid.total] if grid.total else [])]
    columns = [_column(column, [row[at] for row in cells], style) for at, column in enumerate(grid.columns)]
    rows = [Markup("".join(row)) for row in zip(*columns, strict=True)]
    return PageTable(grid.columns, rows[: len(shown)], rows[-1] if grid.total else None, len(grid.rows) - len(shown))


def _column(column: Column, cells: list[Cell], style: Style) -> list[str]:
    if not column.numeric:
        return [f"<td>{escape(sanitised(str(cell)))}</td>" for cell in cells]
    denominators = {cell.denominator for cell in cells if not isinstance(cell, str)}
    places = [decimal_places(Fraction(1, denominator)) for denominator in denominators]
    padded = max((count for count in places if count and count <= _MOST_PADDED_PLACES), default=0)
    return [_number(cell, padded, style) for cell in cells]


def _number(cell: Cell, places: int, style: Style) -> str:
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
