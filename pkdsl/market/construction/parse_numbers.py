"""Exact amounts and whole quantities, within the limits."""

import re
from decimal import Decimal
from fractions import Fraction

from pkdsl.base.limits import MAX_AMOUNT_DIGITS, MAX_AMOUNT_EXPONENT, MAX_QUANTITY
from pkdsl.base.money import decimal_places, format_amount
from pkdsl.base.text import clip

Amount = int | str | float | Decimal | Fraction

AMOUNT_HINT = "amounts are written like 12, 10.25, 1_000_000 or 2.5e6"

_DIGITS = r"[0-9]++(?:_[0-9]++)*+"
_DECIMAL = re.compile(rf"([+-]?)(?=\.?[0-9])({_DIGITS})?(?:\.({_DIGITS})?)?(?:[eE]([+-]?)([0-9]++))?")
_TOO_LONG = f"a number can have at most {MAX_AMOUNT_DIGITS} digits"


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
