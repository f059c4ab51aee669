"""The tables of the text report, made ready for a page."""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from markupsafe import Markup, escape

from pkdsl.base.money import decimal_places, format_amount
from pkdsl.report.html.style import sanitised, typeset
from pkdsl.report.layout import Cell, Column, Grid
from pkdsl.report.style import Style, approximate

MOST_ROWS = 50_000

_MOST_PADDED_PLACES = 6
_LONGEST_UNBROKEN = 24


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
