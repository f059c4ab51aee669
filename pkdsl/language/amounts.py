"""The amounts of one .pkd file, which must agree on their decimal mark."""

import re
from fractions import Fraction

from pkdsl.base.diagnostics import Place
from pkdsl.base.text import clip
from pkdsl.market.construction.draft import Draft
from pkdsl.market.construction.parse_numbers import NumberError, read_written, without_currency

_POINT_OR_GROUP = re.compile(r"[^0-9.]*+[1-9][0-9]{0,2}\.[0-9]{3}[^0-9eE]*+")


class AmountReader:
    """`1.234` has a decimal point and `cost A = 1,5` two steps, unless decimal commas nearby put that in doubt."""

    def __init__(self, draft: Draft, decimal: str | None) -> None:
        self._draft = draft
        self._decimal = decimal
        self._comma: Place = None
        self._pointed: tuple[str, Place] | None = None
        self._listed: list[tuple[str, int, Place]] = []

    def read(self, text: str, place: Place, money: bool = True) -> Fraction:
        """Raises NumberError."""
        value, currency, has_decimal_comma = read_written(text, self._decimal)
        if currency is not None:
            if not money:
                raise NumberError("a quantity cannot have a currency sign")
            self._draft.use_currency(currency, place)
        if has_decimal_comma:
            self._comma = self._comma or place
        elif self._pointed is None and _POINT_OR_GROUP.fullmatch(without_currency(text) if currency else text):
            self._pointed = (text, place)
        return value

    def doubt_list(self, text: str, steps: int, place: Place) -> None:
        """Note cost steps that look like amounts with decimal commas."""
        self._listed.append((clip(text), steps, place))

    def finish(self) -> None:
        for text, steps, place in self._listed:
            hint = "in a cost list, write decimals with a point, and put a space after each comma"
            self._doubt(text, f"{steps} steps", place, hint)
        if self._pointed is not None and (self._comma or self._decimal == "comma"):
            text, place = self._pointed
            grouped = re.sub(r"(?<=[0-9])\.", "_", text)
            hint = f"write {grouped} for thousands, and use one decimal mark throughout the file"
            self._doubt(text, "having a decimal point", place, hint)

    def _doubt(self, text: str, reading: str, place: Place, hint: str) -> None:
        if self._comma is None:
            self._draft.log.warn(f"{text} is read as {reading}", place, hint)
        else:
            message = f"`{text}` is ambiguous in a file with decimal commas"
            self._draft.log.error(message, place, hint, self._comma, "this amount has a decimal comma")
