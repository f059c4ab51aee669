"""Exact amounts and whole quantities within the limits, written plainly or in a local style."""

import re
from decimal import Decimal
from fractions import Fraction
from functools import cache
from typing import NamedTuple

from pkdsl.base.currency import CURRENCY
from pkdsl.base.limits import MAX_AMOUNT_DIGITS, MAX_AMOUNT_EXPONENT, MAX_QUANTITY
from pkdsl.base.money import decimal_places, format_amount
from pkdsl.base.text import clip

Amount = int | str | float | Decimal | Fraction

AMOUNT_HINT = "amounts are written like 12, 10.25, 1_000_000 or 2.5e6"

_DIGITS = r"[0-9]++(?:_[0-9]++)*+"
_DECIMAL = re.compile(rf"([+-]?)(?=\.?[0-9])({_DIGITS})?(?:\.({_DIGITS})?)?(?:[eE]([+-]?)([0-9]++))?")
_TOO_LONG = f"a number can have at most {MAX_AMOUNT_DIGITS} digits"

MINUSES = "−–—‐‑"
_TWO_WAYS = re.compile(r"[1-9][0-9]{0,2},[0-9]{3}")
_PLAIN = str.maketrans(dict.fromkeys(MINUSES, "-") | dict.fromkeys("’\xa0\u2007\u2009\u202f ", "'"))
_LONGEST = 1000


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


@cache
def number_form(mark: str, lakhs: bool) -> re.Pattern[str]:
    """Digits in groups of three, or with `lakhs` in India's groups of two before the last three.

    It captures the whole part, the sign between its groups, the decimals or a dash for none, and the exponent.
    """
    point, group = ".," if mark == "point" else ",."
    wholes = rf"[0-9]*|[1-9][0-9]{{0,2}}([{group} '_])[0-9]{{3}}(?:\2[0-9]{{3}})*"
    wholes += r"|[1-9][0-9]?(?:,[0-9]{2})+,[0-9]{3}" if lakhs else ""
    return re.compile(rf"(?=[{point}]?[0-9])({wholes})(?:[{point}]([0-9]*|--?|–))?([eE][+-]?[0-9]+)?")


def plain_decimal(sign: str, number: re.Match[str]) -> str:
    """A match of `number_form`, as `read_amount` takes it."""
    return f"{sign}{re.sub(r'[^0-9]', '', number[1]) or 0}.{(number[3] or '').strip('-–')}{number[4] or ''}"


def without_currency(text: str) -> str:
    """Amounts with a plain minus, and with no currency and no dash for the decimals."""
    bare = re.sub(rf"\s?{CURRENCY}\s?", "", re.sub(f"[{MINUSES}]", "-", text))
    return re.sub(r"(?<=[0-9])\.--?", "", bare)


def read_written(text: str, decimal: str | None = None) -> ParsedAmount:
    """A plain decimal always has a point. `decimal`, "point" or "comma", settles the other forms."""
    if text.replace(".", "", 1).isdigit():
        return ParsedAmount(read_amount(text))
    currency = re.search(rf"\s*({CURRENCY})\s*", text) if len(text) < _LONGEST else None
    bare = text
    if currency and (currency.end() == len(text) or not text[: currency.start()].strip(f"+-{MINUSES}")):
        bare = text[: currency.start()] + text[currency.end() :]
    bare, unit = re.sub(r"(?<=[0-9][.,])--?$", "0", bare.translate(_PLAIN)), currency[1] if currency else None
    if "," not in bare and "'" not in bare and bare.count(".") < 2:
        return ParsedAmount(read_amount(bare), unit)
    sign, digits = (bare[0], bare[1:]) if bare[0] in "+-" else ("", bare)
    if decimal is None and _TWO_WAYS.fullmatch(digits):
        whole, fraction = bare.replace(",", ""), bare.replace(",", ".")
        hint = f"write one of those, or give --decimal point for {whole} or --decimal comma for {fraction}"
        raise NumberError(f"`{text}` is ambiguous: it could be {whole} or {fraction}", hint)
    for mark in ("comma", "point") if decimal == "comma" else ("point", "comma"):
        if (match := number_form(mark, lakhs=True).fullmatch(digits)) and match[1] and match[3] != "":
            has_comma = mark == "comma" and (match[2] == "." or match[3] is not None)
            return ParsedAmount(read_amount(plain_decimal(sign, match)), unit, has_comma)
    raise NumberError(f"`{clip(text)}` is not an amount", AMOUNT_HINT)
