"""Exact amounts and whole quantities within the limits, written plainly or in a local style."""

import re
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from pkdsl.base.limits import MAX_AMOUNT_DIGITS, MAX_AMOUNT_EXPONENT, MAX_QUANTITY
from pkdsl.base.money import decimal_places, format_amount
from pkdsl.base.text import clip

Amount = int | str | float | Decimal | Fraction

AMOUNT_HINT = "amounts are written like 12, 10.25, 1_000_000 or 2.5e6"

_DIGITS = r"[0-9]++(?:_[0-9]++)*+"
_DECIMAL = re.compile(rf"([+-]?)(?=\.?[0-9])({_DIGITS})?(?:\.({_DIGITS})?)?(?:[eE]([+-]?)([0-9]++))?")
_TOO_LONG = f"a number can have at most {MAX_AMOUNT_DIGITS} digits"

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


class NumberError(ValueError):
    """A number that is malformed or out of range. Whoever reads it knows the place."""

    def __init__(self, message: str, hint: str | None = None) -> None:
        super().__init__(message)
        self.hint = hint


def read_amount(text: str) -> Fraction:
    """The exact value of a decimal."""
    whole, _, decimals = text.partition(".")
    digits = whole + decimals
    if digits.isdigit() and digits.isascii() and len(digits) <= MAX_AMOUNT_DIGITS:
        return Fraction(int(digits), 10 ** len(decimals))

    match = _DECIMAL.fullmatch(text)
    if match is None:
        raise NumberError(f"`{clip(text)}` is not an amount", AMOUNT_HINT)
    sign, whole, decimals, exponent_sign, exponent = (part.replace("_", "") for part in match.groups(""))
    digits = whole.lstrip("0") + decimals
    if len(digits) > MAX_AMOUNT_DIGITS:
        raise NumberError(_TOO_LONG)
    exponent = exponent.lstrip("0") or "0"
    if len(exponent) > MAX_AMOUNT_DIGITS or int(exponent) > MAX_AMOUNT_EXPONENT:
        raise NumberError(f"the exponent of `{clip(text)}` is outside -{MAX_AMOUNT_EXPONENT}..{MAX_AMOUNT_EXPONENT}")
    return int(sign + (digits or "0")) * Fraction(10) ** (int(exponent_sign + exponent) - len(decimals))


def exact_amount(amount: Amount) -> Fraction:
    """The exact value of a Python number. A float counts as the decimal that it prints as."""
    if isinstance(amount, float):
        return read_amount(float.__repr__(amount))
    if isinstance(amount, str | Decimal):
        return read_amount(str(amount).strip())
    if isinstance(amount, bool) or not hasattr(amount, "denominator"):
        raise TypeError(f"an amount must be an int, str, float, Decimal or Fraction, not {type(amount).__name__}")
    value = Fraction(int(amount.numerator), int(amount.denominator))
    if max(abs(value.numerator), value.denominator) > 10 ** (MAX_AMOUNT_DIGITS + MAX_AMOUNT_EXPONENT):
        raise NumberError(_TOO_LONG)
    if decimal_places(value) is None:
        raise NumberError(f"{clip(str(value))} is not an exact decimal", "round it, or use a smaller unit of money")
    return value


def whole_quantity(number: Fraction | int, what: str, least: int = 1) -> int:
    """The number as a supply, count, number of units or step, which `what` names."""
    if number.denominator != 1 or number < least:
        shown = clip(format_amount(Fraction(number)))
        raise NumberError(f"{what} must be a whole number, {least} or more, not {shown}")
    if number > MAX_QUANTITY:
        raise NumberError(f"{what} can be at most {MAX_QUANTITY:_}")
    return int(number)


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
