"""How names, amounts and table cells are written on a page, where they need not read back as the language."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

from markupsafe import Markup, escape

from pkdsl.base.currency import SYMBOL, currency_code
from pkdsl.base.money import decimal_places, format_amount
from pkdsl.base.text import printable
from pkdsl.report.plain_names import plain_name, unquoted
from pkdsl.report.style import Style, approximate
from pkdsl.report.table import Cell, Column, Table

_WHOLE_PART = re.compile(r"(?<![.\d])\d{4,}")
_NUMBER_CELL = re.compile(r'<td class="n"[^>]*>(.*?)</td>')
_LONG_WORD = re.compile(r"[^ ]{24}")
_CODE = re.compile(r"`(pkdsl [a-z -]+)`|(?<= )--[a-z][a-z-]+")
_LETTERS = "\u0590-\u08ff\ufb1d-\ufdff\ufe70-\ufefc\U00010800-\U00010fff\U0001e800-\U0001efff"
_RIGHT_TO_LEFT = re.compile(f"[{_LETTERS}]+(?:[ \u200c\u200d]+[{_LETTERS}]+)*")

_SAMPLED_ROWS = 500
# In digits.
_PHONE_LINE = 40
_MOST_PADDED_PLACES = 6
_LONGEST_UNBROKEN = 24


@dataclass
class PageStyle(Style):
    currency: str | None = None

    def name(self, name: str) -> str:
        return plain_name(name)

    def package(self, units: Mapping[str, int]) -> str:
        return unquoted(super().package(units))

    def wording(self, text: str) -> str:
        return unquoted(text)

    def amount(self, amount: Fraction) -> str:
        """In a currency, 12.5 is 12.50."""
        cents = self.currency is not None and amount.denominator in (2, 5, 10)
        return typeset(super().amount(amount)) + "0" * cents

    def money(self, amount: Fraction) -> str:
        """A sign or code comes first, and words such as `million EUR` after."""
        number, currency = self.amount(amount), self.currency
        if currency is None:
            return number
        if currency_code(currency) is None and not re.fullmatch("[A-Z]{3}", currency):
            return f"{number}\xa0{currency}"
        return f"{currency}{number}" if re.fullmatch(SYMBOL, currency[-1]) else f"{currency}\xa0{number}"


def typeset(number: str) -> str:
    """With a true minus, commas between thousands, and no tilde, which in small type passes for a minus."""
    if len(number) > 3:
        number = _WHOLE_PART.sub(lambda digits: ",".join(re.findall("..?.?", digits[0][::-1]))[::-1], number)
    return number.replace("-", "−").replace("~", "≈")


def sanitised(text: str) -> str:
    """Text that cannot hide or reorder its neighbours. A mark after Hebrew or Arabic keeps numbers in their place."""
    text = printable(text)
    return text if text.isascii() else _RIGHT_TO_LEFT.sub("\\g<0>\u200e", text)


def with_code(text: str) -> Markup:
    """A sentence whose commands and flags are set as code, so that no line breaks after a flag's hyphens."""
    return Markup(_CODE.sub(lambda code: f"<code>{code[1] or code[0]}</code>", escape(sanitised(text))))


def html_rows(table: Table, style: Style) -> list[Markup]:
    """The `td` elements of each row, and last of the total: a template would take seconds over a large market."""
    cells = table.values(total=True)
    columns = [_column(column, [row[at] for row in cells], style) for at, column in enumerate(table.columns)]
    rows = [Markup("".join(row)) for row in zip(*columns, strict=True)]
    beside = _numbers_beside(table, rows)
    below = [at for at, column in enumerate(table.columns) if column.numeric][beside:] if beside else []
    for at in below:
        label = f'<td class="n" data-label="{escape(table.columns[at].title)}"'
        columns[at] = [cell.replace('<td class="n"', label, 1) for cell in columns[at]]
    return [Markup("".join(row)) for row in zip(*columns, strict=True)] if below else rows


def stacking(table: Table, rows: Sequence[Markup]) -> str:
    """The classes that let a phone give a row's words lines of their own, and its numbers as many as they need."""
    beside = _numbers_beside(table, rows)
    return f" stacked n{beside}" if beside else ""


def _numbers_beside(table: Table, rows: Sequence[Markup]) -> int:
    """How many numbers share a line on a phone, or 0 if rows stay whole. Each of the rest gets a labelled line."""
    numbers = sum(column.numeric for column in table.columns)
    if not 2 <= numbers <= 6 or len(table.columns) <= 3 or table.columns[0].numeric:
        return 0
    sample = [_NUMBER_CELL.findall(row) for row in (*rows[:_SAMPLED_ROWS], *rows[-1:])]
    widths = [max(map(len, column)) + 1 for column in zip(*sample, strict=True)]
    return next((n for n in range(numbers, 1, -1) if sum(widths[:n]) <= _PHONE_LINE), 1)


def html_figures(values: Sequence[Cell], style: Style) -> list[Markup]:
    """A `td` element for each number. A count is not padded with the decimals of the amounts beside it."""
    values = [f"{value:,}" if type(value) is int else value for value in values]
    return [Markup(cell) for cell in _column(Column(kind=Fraction), values, style)]


def _column(column: Column, values: Sequence[Cell], style: Style) -> list[str]:
    cells = ["" if value is None else value for value in values]
    if not column.numeric:
        return [_words(sanitised(str(cell))) for cell in cells]
    denominators = {cell.denominator for cell in cells if not isinstance(cell, str)}
    places = [decimal_places(Fraction(1, denominator)) for denominator in denominators]
    padded = max((count for count in places if count and count <= _MOST_PADDED_PLACES), default=0)
    if padded == 1 and isinstance(style, PageStyle) and style.currency:
        padded = 2
    return [_number(cell, padded, style) for cell in cells]


def _words(text: str) -> str:
    """Only a cell with a very long word may break inside one, so that `Lot 1204` never does."""
    return f'<td class="w">{escape(text)}</td>' if _LONG_WORD.search(text) else f"<td>{escape(text)}</td>"


def _number(cell: str | int | Fraction, places: int, style: Style) -> str:
    """Decimals are padded with zeros, so that a column lines up. A rounded amount carries the exact one."""
    if isinstance(cell, str):
        return f'<td class="n">{"–" if cell == "-" else escape(sanitised(cell).replace("~", "≈"))}</td>'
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
