"""What the seller writes at the head of a page: a title, a currency and a date."""

import datetime
import re
from contextlib import suppress
from typing import TYPE_CHECKING, NamedTuple

from pkdsl.base.currency import currency_code, shared_sign
from pkdsl.base.diagnostics import InputError
from pkdsl.base.text import clip, printable

if TYPE_CHECKING:
    from pkdsl.market import Market

_LONGEST = {"currency": 24, "date": 60}
_EXAMPLES = {"title": '"Sale of six parcels"', "currency": "EUR or €", "date": '2027-03-01 or "1 March 2027"'}
_IN_FIGURES = re.compile(r"(\d+)[-./](\d+)[-./](\d+)")


class Heading(NamedTuple):
    """Each part is shown as it was written, and only if it was given. The currency labels amounts and converts none."""

    title: str | None = None
    currency: str | None = None
    date: str | None = None

    def of(self, market: "Market") -> "Heading":
        """With the currency that the bids state, if none was given. Raises InputError if the two differ."""
        stated = market.currency
        if stated is None:
            return self
        if self.currency is None:
            return self._replace(currency=stated)
        given, code = currency_code(self.currency), currency_code(stated)
        if given and code and shared_sign(given) != shared_sign(code):
            hint = "the currency only labels the amounts, and converts none: leave it out, or convert the bids"
            raise InputError.about(f"the bids are in {stated}, not in {self.currency}", hint)
        return self


NO_HEADING = Heading()


def heading_of(title: object = None, currency: object = None, date: object = None) -> Heading:
    """A checked heading. A date is text or a `datetime.date`."""
    if isinstance(date, datetime.date):
        date = f"{date.year:04}-{date.month:02}-{date.day:02}"
    heading = Heading(_line("title", title), _line("currency", currency), _line("date", date))
    if heading.currency is not None and not re.search(r"[^\d\s.,'+-]", heading.currency):
        raise _bad("currency", f"`{printable(heading.currency)}` is not a currency")
    if heading.date is not None and not _is_date(heading.date):
        raise _bad("date", f"`{printable(heading.date)}` is not a date")
    return heading


def _line(part: str, given: object) -> str | None:
    if given is None:
        return None
    if not isinstance(given, str):
        raise TypeError(f"a {part} is text, not {type(given).__name__}")
    text = " ".join(given.split())
    if not text:
        raise _bad(part, f"the {part} is empty")
    # A flag whose value was forgotten swallows the next flag.
    if re.match(r"--[a-z]", text):
        raise _bad(part, f"the {part} is missing before {clip(printable(text))}")
    if len(text) > _LONGEST.get(part, len(text)):
        raise _bad(part, f"the {part} is longer than {_LONGEST[part]} characters")
    return text


def _is_date(text: str) -> bool:
    """Words may be in any language, so they need only a number. Figures must name a day in some usual order."""
    if (figures := _IN_FIGURES.fullmatch(text)) is None:
        return any(map(str.isdigit, text))
    a, b, c = map(int, figures.groups())
    for year, month, day in [(a, b, c)] if len(figures[1]) > 2 else [(c, b, a), (c, a, b)]:
        with suppress(ValueError, OverflowError):
            return bool(datetime.date(year, month, day))
    return False


def _bad(part: str, message: str) -> InputError:
    return InputError.about(message, f"give a {part} such as {_EXAMPLES[part]}")
