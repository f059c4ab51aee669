"""The constraints of a certificate, and their exact linear combinations.

Arrays hold 64-bit integers where no sum can overflow, and otherwise Python's integers.
"""

from fractions import Fraction
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pkdsl.base.limits import MAX_CERTIFICATE_TERMS
from pkdsl.verification.certificate.statement import Constraint
from pkdsl.verification.certificate.words import InvalidCertificate, over_one_denominator

Array = NDArray[Any]

_ROOM = 2**62
# The columns of the table of constraints.
_START, _LENGTH, _SENSE, _LAST_USE, _ASSUMES, _FRACTIONAL = range(6)
# What a constraint costs to keep, in terms.
_OVERHEAD = 8


class Linear(NamedTuple):
    """`entries · x[columns]` against `rhs`, both over `denominator`. The columns ascend, and no entry is 0."""

    sense: int
    rhs: int
    columns: Array
    entries: Array
    denominator: int = 1

    @property
    def is_absurd(self) -> bool:
        return not len(self.columns) and (self.rhs * self.sense > 0 if self.sense else self.rhs != 0)

    @property
    def is_whole(self) -> bool:
        """Whether its left-hand side is, at whole points."""
        return self.denominator == 1 or not (self.entries.astype(object) % self.denominator).any()

    def has_sum_of(self, other: "Linear") -> bool:
        if self.columns.tobytes() != other.columns.tobytes():
            return False
        ours, theirs = self.entries.tolist(), other.entries.tolist()
        if self.denominator != other.denominator:
            ours, theirs = [each * other.denominator for each in ours], [each * self.denominator for each in theirs]
        return bool(ours == theirs)

    def dominates(self, other: "Linear") -> bool:
        if self.is_absurd:
            return True
        excess = self.rhs * other.denominator - other.rhs * self.denominator
        tighter = excess * other.sense >= 0 if other.sense else excess == 0
        return tighter and self.sense in (0, other.sense) and self.has_sum_of(other)


def as_array(values: list[int]) -> Array:
    try:
        return np.array(values, dtype=np.int64)
    except OverflowError:
        return np.array(values, dtype=object)


class Constraints:
    """All so far, by index, each with the assumptions that it rests on."""

    def __init__(self, given: list[Constraint], width: int) -> None:
        self.count, self._width = len(given), width
        self._table = np.zeros((self.count, 6), dtype=np.int64)
        self._table[:, _LENGTH] = lengths = [len(constraint.terms) for constraint in given]
        self._table[:, _START] = np.cumsum(lengths) - lengths
        self._table[:, _SENSE], self._table[:, _LAST_USE] = [constraint.sense for constraint in given], _ROOM
        terms = as_array(list(chain.from_iterable(term for row in given for term in sorted(row.terms))))
        self._columns, self._entries = terms[0::2].astype(np.int64), terms[1::2].copy()
        self._rhs = as_array([constraint.rhs for constraint in given])
        self._used = self._kept = len(self._columns)
        self._denominators: dict[int, int] = {}
        self._assumptions: dict[int, tuple[int, ...]] = {}

    def add(self, constraint: Linear, assumptions: frozenset[int], last_use: int) -> None:
        """A `last_use` of -1 sets no limit."""
        sense, rhs, columns, entries, denominator = constraint
        index, start, end = self.count, self._used, self._used + len(columns)
        self._kept += len(columns) + len(assumptions) // 2 + _OVERHEAD
        if self._kept > MAX_CERTIFICATE_TERMS:
            raise InvalidCertificate(f"the constraints have more terms than the limit of {MAX_CERTIFICATE_TERMS:,}")
        if index == len(self._rhs):
            self._table, self._rhs = _longer(self._table, index), _longer(self._rhs, index)
        if end > len(self._columns):
            self._columns, self._entries = _longer(self._columns, end), _longer(self._entries, end)
        if abs(rhs) >= _ROOM:
            self._rhs = self._rhs.astype(object, copy=False)
        if entries.dtype == object:
            self._entries = self._entries.astype(object, copy=False)
        last_use = _ROOM if last_use < 0 else last_use
        self._table[index] = start, end - start, sense, last_use, bool(assumptions), denominator > 1
        self._rhs[index], self._columns[start:end], self._entries[start:end] = rhs, columns, entries
        if assumptions:
            self._assumptions[index] = tuple(assumptions)
        if denominator > 1:
            self._denominators[index] = denominator
        self.count, self._used = index + 1, end

    def get(self, index: int) -> Linear:
        start, length, sense, last_use, *_ = self._table[index].tolist()
        if last_use < self.count:
            raise _discarded(index, last_use)
        own = slice(start, start + length)
        rhs, denominator = int(self._rhs[index]), self._denominators.get(index, 1)
        return Linear(sense, rhs, self._columns[own], self._entries[own], denominator)

    def assumptions(self, index: int) -> frozenset[int]:
        return frozenset(self._assumptions.get(index, ()))

    def combination(self, indices: Array, multipliers: Array, denominator: int) -> tuple[Linear, frozenset[int]]:
        """The sum of these constraints times `multipliers / denominator`, none of which is 0, and its assumptions."""
        starts, lengths, senses, last_uses, assumes, fractional = self._table[indices].T
        if len(late := np.flatnonzero(last_uses < self.count)):
            raise _discarded(indices[late[0]], last_uses[late[0]])
        directions = np.where(multipliers > 0, senses, -senses)
        least, most = int(directions.min(initial=0)), int(directions.max(initial=0))
        if least < 0 < most:
            one, other = indices[directions.argmin()], indices[directions.argmax()]
            raise InvalidCertificate(f"the multipliers of constraints {one} and {other} turn them opposite ways")
        if fractional.any():
            each = zip(multipliers.tolist(), indices.tolist(), strict=True)
            whole, common = over_one_denominator([Fraction(k, self._denominators.get(i, 1)) for k, i in each])
            multipliers, denominator = as_array(whole), denominator * common
        ends = np.cumsum(lengths)
        places = np.repeat(starts - ends + lengths, lengths)
        places += np.arange(len(places))
        entries, rhs = self._entries[places], self._rhs[indices]
        if max(_largest(entries), _largest(rhs), 1) * _largest(multipliers) * len(indices) >= _ROOM:
            multipliers = multipliers.astype(object)
        columns, products = self._columns[places], entries * np.repeat(multipliers, lengths)
        names = None
        if 16 * len(columns) < self._width:
            names, columns = np.unique(columns, return_inverse=True)
        sums = np.zeros(self._width if names is None else len(names), dtype=products.dtype)
        np.add.at(sums, columns, products)
        used = np.flatnonzero(sums)
        total = Linear(least + most, int(np.dot(rhs, multipliers)), used if names is None else names[used], sums[used])
        assumptions = frozenset[int]().union(*map(self._assumptions.__getitem__, indices[assumes > 0].tolist()))
        return total._replace(denominator=denominator), assumptions


def _largest(values: Array) -> int:
    return max(int(values.max(initial=0)), -int(values.min(initial=0)))


def _longer(array: Array, least: int) -> Array:
    return np.concatenate([array, np.zeros((least + 64, *array.shape[1:]), dtype=array.dtype)])


def _discarded(index: int, last_use: int) -> InvalidCertificate:
    return InvalidCertificate(f"it uses constraint {index}, which was to be used last by constraint {last_use}")
