"""Exact amounts: as text, and scaled to whole numbers."""

from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from math import gcd, lcm


def integer_scale(weights: Sequence[Fraction]) -> Fraction:
    """The least positive factor that makes every weight a whole number."""
    return Fraction(lcm(*(w.denominator for w in weights)), gcd(*(w.numerator for w in weights)))


def decimal_places(amount: Fraction) -> int | None:
    """How many decimals write the amount exactly, or None if its decimal never ends."""
    rest = amount.denominator
    twos = (rest & -rest).bit_length() - 1
    rest >>= twos
    fives = 0
    while rest % 5 == 0:
        rest //= 5
        fives += 1
    return max(twos, fives) if rest == 1 else None


def format_amount(amount: Fraction) -> str:
    """`24.5` where the decimal ends, else `49/3`. `Fraction` reads both."""
    if amount.denominator == 1:
        return _digits(amount.numerator)
    places = decimal_places(amount)
    if places is None:
        return f"{_digits(amount.numerator)}/{_digits(amount.denominator)}"
    digits = _digits(abs(amount.numerator) * 10**places // amount.denominator).rjust(places + 1, "0")
    return f"{'-' if amount < 0 else ''}{digits[:-places]}.{digits[-places:]}"


def _digits(number: int) -> str:
    # str() refuses integers past 4,300 digits, which the optimum of a dense relaxation can reach.
    return str(number) if number.bit_length() < 10_000 else format(Decimal(number), "f")
