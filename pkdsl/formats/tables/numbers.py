"""Numbers as spreadsheets write them. One decimal mark and one currency hold for a whole table."""

import re
import unicodedata
from collections.abc import Callable, Iterable
from fractions import Fraction

from pkdsl.base.currency import CURRENCY, currency_code
from pkdsl.base.diagnostics import Place
from pkdsl.base.money import format_amount
from pkdsl.base.text import clip
from pkdsl.formats.tables.grid import CellErrors, Float, Number, Unusable, tidy
from pkdsl.formats.tables.options import DecimalMark
from pkdsl.market.construction.parse_numbers import NumberError, number_form, plain_decimal, read_amount

_MONEY = re.compile(rf"([+-]?) *({CURRENCY})? *([+-]?) *(.*?) *({CURRENCY})?", re.DOTALL)
_LONGEST = 400
_ROUNDING_ERROR = re.compile(r"[0-9]+\.[0-9]*(?:0{7}|9{7})[0-9]{1,3}")
_FORMS: dict[DecimalMark, re.Pattern[str]] = {"point": number_form("point", True), "comma": number_form("comma", False)}


def readings(cell: str) -> tuple[dict[DecimalMark, str], str | None]:
    """The plain decimal that the cell is under each mark that it allows, and its currency."""
    text = tidy(cell)
    if len(text) > _LONGEST:
        return {}, None
    if not text.isascii():
        # Only wide forms and spaces are narrowed: `10²` must not become 102.
        text = "".join(unicodedata.normalize("NFKC", c) if c >= "\uff00" or c.isspace() else c for c in text)
        text = text.replace("−", "-").replace("’", "'")
    money = _MONEY.fullmatch(text.removeprefix("'"))
    if money is None or (money[1] and money[3]):
        return {}, None
    signs = {currency_code(sign) for sign in (money[2], money[5]) if sign}
    found: dict[DecimalMark, str] = {}
    for mark, form in _FORMS.items():
        if len(signs) < 2 and (match := form.fullmatch(money[4])):
            found[mark] = plain_decimal(money[1] or money[3], match)
    return found, next(iter(signs), None)


class NumberReader:
    """Reads the numbers of one table. `cells` goes through them all, if an early one needs the evidence of the rest."""

    def __init__(
        self,
        given: DecimalMark | None,
        comma_separated: bool,
        cells: Callable[[], Iterable[tuple[str, Place]]],
        errors: CellErrors,
    ) -> None:
        self.mark = given
        self.assumed_point = False
        self.currency: tuple[str, Place] | None = None
        self._comma_separated = comma_separated
        self._cells = cells
        self._errors = errors
        self._evidence: Place = None
        self._searched = False

    def read(self, cell: str, place: Place, *, money: bool) -> Fraction | None:
        """The number, or None once the mistake is reported."""
        try:
            if isinstance(cell, Number):
                self.use_currency(cell.currency if money else None, place)
                if len(cell) > 16 and money and type(cell) is Float and _ROUNDING_ERROR.fullmatch(cell):
                    message = f"{cell} is read as it stands, but seems to hold a float's rounding error"
                    self._errors.warn("float", message, place, "round computed amounts, as an error can break a tie")
                return read_amount(cell)
            if cell.isdigit() and cell.isascii():
                return read_amount(cell)
            whole, _, decimals = cell.partition(".")
            if self.mark == "point" and whole.isdigit() and decimals.isdigit() and cell.isascii():
                return read_amount(cell)
            plain = self._plain(cell, place, money)
            return None if plain is None else read_amount(plain)
        except NumberError as error:
            self._errors.error(str(error), place, error.hint)
            return None

    def use_currency(self, code: str | None, place: Place) -> None:
        if code is None:
            return
        self.currency = self.currency or (code, place)
        first, there = self.currency
        if code != first:
            message, hint = f"the bids mix currencies: {clip(code)} and {clip(first)}", "convert them to one currency"
            self._errors.error(message, place, hint, there, f"{clip(first)} is used here")

    def _plain(self, cell: str, place: Place, money: bool) -> str | None:
        if isinstance(cell, Unusable):
            raise NumberError(f"expected a number, found {cell}")
        found, currency = readings(cell)
        shown = clip(tidy(cell))
        if not found or (currency and not money):
            hint = "numbers are written like 1250, 1,250.50, 1.250,50 or 2.5e6"
            raise NumberError(f"`{shown}` is not a number" if shown else "expected a number, found an empty cell", hint)
        self.use_currency(currency, place)
        if len(set(found.values())) == 1 and len(found) == 2:
            return found["point"]
        if self.mark is None and len(found) == 1:
            self.mark, self._evidence = next(iter(found)), place
        if self.mark is None and not self._searched:
            self._search()
        if self.mark is None:
            if self._comma_separated and "." in cell:
                self.assumed_point = True
                return found["point"]
            point, comma = (format_amount(read_amount(found[mark])) for mark in _FORMS)
            message = f"`{shown}` is {point} with a decimal point and {comma} with a decimal comma"
            raise NumberError(
                message, "no other number in the file tells which: give --decimal point or --decimal comma"
            )
        if self.mark not in found:
            cause = "as elsewhere in the file" if self._evidence else "as --decimal says"
            message = f"`{shown}` is not a number if the decimal mark is a {self.mark}, {cause}"
            self._errors.error(
                message, place, "use one decimal mark", self._evidence, f"this has a decimal {self.mark}"
            )
        return found.get(self.mark)

    def _search(self) -> None:
        self._searched = True
        for cell, place in self._cells():
            if type(cell) is str and ("," in cell or "." in cell) and len(found := readings(cell)[0]) == 1:
                self.mark, self._evidence = next(iter(found)), place
                return
