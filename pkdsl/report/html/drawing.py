"""What figures share: the only step from exact amounts to floats, axes, and labels that fit."""

import re
from fractions import Fraction
from math import ceil, floor
from typing import NamedTuple

from pkdsl.base.money import format_amount
from pkdsl.base.text import display_width
from pkdsl.report.html.style import typeset

# As many as the style sheet has.
COLOURS = 8

_PREFIXES = {0: "", 3: "k", 6: "M", 9: "bn"}


class Scale(NamedTuple):
    low: Fraction | int
    high: Fraction | int

    def across(self, value: Fraction | int) -> float:
        """Percent from the left. Dividing first keeps any amount within a float's range."""
        return round(float(Fraction(value - self.low) * 100 / (self.high - self.low or 1)), 2)

    def down(self, value: Fraction | int) -> float:
        """Percent from the top."""
        return round(100 - self.across(value), 2)


class Tick(NamedTuple):
    at: float
    label: str


def vertical_axis(low: Fraction, high: Fraction, most: int) -> tuple[Scale, list[Tick]]:
    """A scale from one round number to another that takes in 0, with about `most` intervals."""
    low, high = min(low, Fraction()), max(high, Fraction())
    step = round_step((high - low) / most) if high > low else Fraction(1)
    first, last = floor(low / step), ceil(high / step)
    scale = Scale(first * step, last * step)
    return scale, [Tick(scale.down(n * step), tick_label(n * step)) for n in range(first, last + 1)]


def round_step(least: Fraction) -> Fraction:
    """The first of 1, 2, 5, 10 and so on that is at least this much."""
    unit = Fraction(10) ** _exponent(least)
    return next(unit * factor for factor in (1, 2, 5, 10) if unit * factor >= least)


def tick_label(value: Fraction) -> str:
    """A round number, short enough for an axis: 2,500, 40k, 1.5M, 2e15."""
    power = _exponent(abs(value)) if value else 0
    if -3 <= power < 4:
        return typeset(format_amount(value))
    if 0 < power < 12:
        return typeset(format_amount(value / 10 ** (power - power % 3))) + _PREFIXES[power - power % 3]
    return typeset(f"{format_amount(value / Fraction(10) ** power)}e{power}")


def _exponent(value: Fraction) -> int:
    power = (value.numerator.bit_length() - value.denominator.bit_length() - 1) * 30103 // 100_000 - 1
    while Fraction(10) ** (power + 1) <= value:
        power += 1
    return power


def em_width(text: str) -> float:
    """At least the width of the text in the widest of the usual sans-serif fonts."""
    return sum(map(_width, text))


def wrapped(text: str, room: float) -> list[str]:
    """Lines of at most so many ems. They break before a `+` if they can, else between words, else within one."""
    lines = [""]
    for piece in _pieces(text, room, [r"(?= \+ )", "(?= )", ""]):
        if em_width(lines[-1] + piece) <= room:
            lines[-1] += piece
        else:
            lines.append(piece.lstrip())
    return [line for line in lines if line]


def _pieces(text: str, room: float, breaks: list[str]) -> list[str]:
    if em_width(text) <= room or not breaks:
        return [text]
    return [piece for part in re.split(breaks[0], text) for piece in _pieces(part, room, breaks[1:])]


def _width(character: str) -> float:
    if not character.isascii():
        return 1.05 if character.isupper() or character > "\u2000" else 0.75 * display_width(character)
    if character in " iljtf.,:;'!I":
        return 0.38
    return 1.0 if character in "mwMW@%" else 0.66 if character.islower() or character.isdigit() else 0.8
