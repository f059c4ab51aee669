"""Integer arrays that never overflow: int64 where that is safe, Python integers otherwise."""

from collections.abc import Sequence
from fractions import Fraction
from math import lcm
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Integers = NDArray[Any]
Indices = NDArray[Any]
Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]

# Leaves room to add or subtract a few such numbers in int64.
_SAFE = 2**60


def integers(values: Sequence[int] | Integers) -> Integers:
    try:
        array = np.asarray(values, dtype=np.int64)
    except OverflowError:
        return np.asarray(values, dtype=object)
    return widened(array, largest(array))


def largest(array: Integers) -> int:
    """The greatest magnitude."""
    return max(int(array.max()), -int(array.min())) if array.size else 0


def widened(array: Integers, magnitude: int) -> Integers:
    """The array in a type that holds results of this magnitude."""
    return array.astype(np.int64 if magnitude < _SAFE else object, copy=False)


def scaled(array: Integers, factor: int) -> Integers:
    return widened(array, (largest(array) + 1) * (abs(factor) + 1)) * factor


def dot(left: Integers, right: Integers) -> int:
    used = np.flatnonzero(right)
    left, right = left[used], right[used]
    magnitude = (largest(left) + 1) * largest(right) * len(used)
    return int(np.dot(widened(left, magnitude), widened(right, magnitude)))


def rounded(values: Floats) -> Integers:
    nearest = np.rint(values)
    if not nearest.size or np.abs(nearest).max() < _SAFE:
        return nearest.astype(np.int64)
    return np.array([int(value) for value in nearest], dtype=object)


def to_floats(array: Integers, shift: int) -> Floats:
    """The array over 2**shift, in floats, however large its entries."""
    if array.dtype == object:
        return np.array([value / (1 << shift) for value in array.tolist()], dtype=np.float64)
    return np.ldexp(array.astype(np.float64), -shift)


def segment_sums(values: Integers, starts: Indices) -> Integers:
    """The sum of each slice `starts[i]:starts[i + 1]`. A running total that wraps in int64 cancels out."""
    totals = np.concatenate([np.zeros(1, dtype=values.dtype), np.cumsum(values)])
    return np.diff(totals[starts])


def starts_of(lengths: Indices) -> Indices:
    return np.concatenate([[0], np.cumsum(lengths)]).astype(np.int64)


def spans(firsts: Indices, lengths: Indices) -> Indices:
    """The ranges `first, ..., first + length - 1`, one after another."""
    starts = starts_of(lengths)
    positions: Indices = np.arange(starts[-1]) + np.repeat(firsts - starts[:-1], lengths)
    return positions


class Rationals(NamedTuple):
    """A vector over one positive denominator."""

    numerators: Integers
    denominator: int = 1

    @classmethod
    def of(cls, values: Sequence[Fraction]) -> "Rationals":
        denominator = lcm(*{value.denominator for value in values})
        return cls(integers([value.numerator * (denominator // value.denominator) for value in values]), denominator)

    def at(self, position: int) -> Fraction:
        return Fraction(int(self.numerators[position]), self.denominator)

    def replacing(self, position: int, value: Fraction) -> "Rationals":
        denominator = lcm(self.denominator, value.denominator)
        numerators = self.numerators.astype(object) * (denominator // self.denominator)
        numerators[position] = int(value * denominator)
        return Rationals(integers(numerators), denominator)

    def fractions(self, scale: int = 1) -> list[Fraction]:
        denominator = self.denominator * scale
        return [Fraction(numerator, denominator) for numerator in self.numerators.tolist()]

    def weighted(self, weights: Integers) -> Fraction:
        return Fraction(dot(self.numerators, weights), self.denominator)
