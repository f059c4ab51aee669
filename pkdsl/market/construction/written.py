"""Amounts as people write them: with a currency sign, grouped digits, a decimal comma or a typographic minus."""

import re
from fractions import Fraction
from typing import NamedTuple

from pkdsl.base.text import clip
from pkdsl.market.construction.parse_numbers import AMOUNT_HINT, NumberError, read_amount

MINUSES = "−–—‐‑"
CURRENCY = r"[$£¤¥\u20a0-\u20c0]"

_CURRENCY = re.compile(rf"\s*({CURRENCY})\s*")
_PLAIN = str.maketrans(dict.fromkeys(MINUSES, "-") | dict.fromkeys("’\xa0\u2007\u2009\u202f ", "'"))
_TWO_WAYS = re.compile(r"[+-]?[1-9][0-9]{0,2},[0-9]{3}")
# For each decimal mark: groups of three, or India's groups of two before the last three.
_FORMS = {
    mark: re.compile(
        rf"([+-]?(?:[0-9]++|[1-9][0-9]{{0,2}}(['{group}])(?:[0-9]{{3}}\2)*+[0-9]{{3}}"
        rf"|[1-9][0-9]?(?:,[0-9]{{2}}(?=,))++,[0-9]{{3}}))(?:[{point}]([0-9]++))?([eE][+-]?[0-9]++)?"
    )
    for mark, point, group in (("point", ".", ","), ("comma", ",", "."))
}


class ParsedAmount(NamedTuple):
    value: Fraction
    currency: str | None = None
    has_decimal_comma: bool = False


def read_written(text: str, decimal: str | None = None) -> ParsedAmount:
    """A plain decimal always has a point. `decimal`, "point" or "comma", settles the other forms."""
    currency = _CURRENCY.search(text) if len(text) < 1000 else None
    bare = text
    if currency and (currency.end() == len(text) or not text[: currency.start()].strip(f"+-{MINUSES}")):
        bare = text[: currency.start()] + text[currency.end() :]
    bare, sign = bare.translate(_PLAIN), currency[1] if currency else None
    if "," not in bare and "'" not in bare and bare.count(".") < 2:
        return ParsedAmount(read_amount(bare), sign)
    if decimal is None and _TWO_WAYS.fullmatch(bare):
        whole, fraction = bare.replace(",", ""), bare.replace(",", ".")
        hint = f"write one of those, or give --decimal point for {whole} or --decimal comma for {fraction}"
        raise NumberError(f"`{text}` is ambiguous: it could be {whole} or {fraction}", hint)
    for mark in sorted(_FORMS, key=lambda mark: mark != decimal):
        if match := _FORMS[mark].fullmatch(bare):
            plain = f"{re.sub(r'[^0-9+-]', '', match[1])}.{match[3] or ''}{match[4] or ''}"
            return ParsedAmount(read_amount(plain), sign, mark == "comma" and (match[2] == "." or match[3] is not None))
    raise NumberError(f"`{clip(text)}` is not an amount", AMOUNT_HINT)
