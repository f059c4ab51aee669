"""Bound propagation and presolve in exact arithmetic: int64 where no sum can overflow, else Python's integers."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from operator import mul
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pkdsl.base.job import with_checkpoints
from pkdsl.verification.search.program import Program

Array = NDArray[Any]

_ROOM = 2**61
_PROPAGATION_PASSES = 4
_SWITCH_WEIGHT = 10


def holding(most: int, values: Array) -> Array:
    """The values, in a type that can hold numbers as large as `most`."""
    return values.astype(np.int64 if most < _ROOM else object, copy=False)


def largest(values: Array) -> int:
    return int(np.abs(values).max(initial=0))


def dot(left: Array, right: Array) -> int:
    used = np.flatnonzero(right)
    return int(sum(map(mul, left[used].tolist(), right[used].tolist())))


def _sums(places: Array, values: Array, length: int) -> Array:
    sums = np.zeros(length, dtype=values.dtype)
    np.add.at(sums, places, values)
    return sums


class Box(NamedTuple):
    """Bounds on each column, and then on each row's activity."""

    lower: Array
    upper: Array

    def copy(self) -> "Box":
        return Box(self.lower.copy(), self.upper.copy())


class Origin(NamedTuple):
    """A point of the subproblem, added to `base` at `columns`, is a point of `parent`."""

    parent: "Subproblem"
    columns: Array
    base: Array


@dataclass(eq=False)
class Subproblem:
    """Maximise `constant + objective · x` within `box`. The entries of the matrix are listed row by row.

    `weights` say how much each column matters for branching.
    """

    objective: Array
    constant: int
    rows: Array
    columns: Array
    entries: Array
    box: Box
    weights: Array
    origin: Origin | None = None

    @classmethod
    def of(cls, program: Program) -> "Subproblem":
        objective, lower, upper = np.array(program.columns, dtype=object).reshape(-1, 3).T
        terms = np.array([term for row in with_checkpoints(program.rows) for term in row.terms], dtype=object).reshape(
            -1, 2
        )
        rows = np.repeat(np.arange(len(program.rows)), [len(row.terms) for row in program.rows])
        columns, entries = terms[:, 0].astype(np.int64), terms[:, 1]
        beyond = dot(np.abs(entries), (np.abs(lower) + np.abs(upper))[columns])
        box = Box(
            np.array([*lower, *(-beyond if row.lower is None else row.lower for row in program.rows)], dtype=object),
            np.array([*upper, *(beyond if row.upper is None else row.upper for row in program.rows)], dtype=object),
        )
        weights = (np.abs(objective) / max(largest(objective), 1)).astype(np.float64) + 1e-6
        weights[program.switches] = _SWITCH_WEIGHT
        return cls(objective, 0, rows, columns, entries, box, weights)

    @property
    def width(self) -> int:
        return len(self.objective)

    @property
    def height(self) -> int:
        return len(self.box.lower) - self.width

    @cached_property
    def largest_objective(self) -> int:
        return largest(self.objective)

    @cached_property
    def largest_column(self) -> int:
        return largest(_sums(self.columns, np.abs(self.entries), self.width))

    def value_at(self, point: Array) -> int:
        return self.constant + dot(self.objective, point)

    def is_feasible(self, point: Array) -> bool:
        whole = np.concatenate([point, _sums(self.rows, self.entries * point[self.columns], self.height)])
        return bool((self.box.lower <= whole).all() and (whole <= self.box.upper).all())

    def lifted(self, point: Array, ancestor: "Subproblem") -> Array:
        subproblem = self
        while subproblem is not ancestor:
            assert subproblem.origin is not None
            subproblem, columns, base = subproblem.origin
            moves, point = point, base.copy()
            point[columns] += moves.astype(base.dtype)
        return point

    def reduced_costs(self, duals: Array, *, objective: bool = True) -> Array:
        """Of the columns, then of the rows' activities. Whatever the duals, they give every point its objective."""
        most = self.largest_objective + largest(duals) * (self.largest_column + 1) + self.largest_column
        duals = holding(most, duals)
        priced = _sums(self.columns, holding(most, self.entries) * duals[self.rows], self.width)
        return np.concatenate([holding(most, self.objective) - priced if objective else -priced, duals])

    def propagate(self, box: Box) -> bool:
        """Tighten the columns' bounds by what the rows imply. False if no point can lie in the box."""
        lower, upper = box
        for _ in range(_PROPAGATION_PASSES):
            if (lower > upper).any():
                return False
            least, most, spans = self._activities(box)
            above, below = upper[self.width :] - least, most - lower[self.width :]
            room = np.minimum(above, below)
            if (room < 0).any():
                return False
            if not len(tight := np.flatnonzero(spans > room[self.rows])):
                return True
            rows, columns, entries = self.rows[tight], self.columns[tight], self.entries[tight]
            highest = lower[columns] + np.where(entries > 0, above[rows], below[rows]) // np.abs(entries)
            lowest = upper[columns] - np.where(entries > 0, below[rows], above[rows]) // np.abs(entries)
            np.minimum.at(upper, columns, highest)
            np.maximum.at(lower, columns, lowest)
        return not (lower > upper).any()

    def restricted(self, box: Box, duals: Array | None = None) -> "Subproblem":
        """The problem within the box, on its free columns counted from 0 and the rows that can still bind.

        With `duals`, the rows that the box fixes are priced out of the objective. That leaves each feasible
        point its objective, and removes the leading digits that near-ties share.
        """
        width, objective, constant = self.width, self.objective, self.constant
        (base, floors), (tops, ceilings) = np.split(box.lower, [width]), np.split(box.upper, [width])
        if duals is not None:
            duals = np.where(floors == ceilings, duals, 0)
            objective, constant = self.reduced_costs(duals)[:width], constant + dot(duals, floors)
        least, most, spans = self._activities(box)
        free, binding = base < tops, (floors > least) | (ceilings < most)
        kept = free[self.columns] & binding[self.rows]
        rows, entries = (np.cumsum(binding) - 1)[self.rows[kept]], self.entries[kept]
        # A row whose entries share a divisor can have its limits rounded inward.
        divisors = np.zeros(np.count_nonzero(binding), dtype=entries.dtype)
        np.gcd.at(divisors, rows, entries)
        divisors = np.maximum(divisors, 1)
        used = _sums(self.rows, self.entries * base[self.columns], self.height)
        floors = -((used - np.maximum(floors, least))[binding] // divisors)
        ceilings = (np.minimum(ceilings, most) - used)[binding] // divisors
        lower, upper = np.concatenate([0 * base[free], floors]), np.concatenate([(tops - base)[free], ceilings])
        size = 2 * int(spans[kept].sum()) + largest(lower) + largest(upper)
        return Subproblem(
            holding(largest(objective[free]), objective[free]),
            constant + dot(objective, base),
            rows,
            (np.cumsum(free) - 1)[self.columns[kept]],
            holding(size, entries // divisors[rows]),
            Box(holding(size, lower), holding(size, upper)),
            self.weights[free],
            Origin(self, np.flatnonzero(free), base.copy()),
        )

    def lesser_components(self) -> Iterator[tuple[Array, "Subproblem"]]:
        """Each group of columns that shares no row with the rest, except the largest, as a problem of its own."""
        labels = np.arange(self.width)
        while True:
            by_row, merged = np.full(self.height, self.width), labels.copy()
            np.minimum.at(by_row, self.rows, labels[self.columns])
            np.minimum.at(merged, labels[self.columns], by_row[self.rows])
            if ((merged := merged[merged]) == labels).all():
                break
            labels = merged
        sizes = np.bincount(labels[self.columns], minlength=1)
        sizes[sizes.argmax()] = 0
        for label in np.flatnonzero(sizes):
            own, own_rows, kept = labels == label, by_row == label, labels[self.columns] == label
            rows, columns = (np.cumsum(own_rows) - 1)[self.rows[kept]], (np.cumsum(own) - 1)[self.columns[kept]]
            box = Box(*(side[np.concatenate([own, own_rows])] for side in self.box))
            part = Subproblem(self.objective[own], 0, rows, columns, self.entries[kept], box, self.weights[own])
            yield np.flatnonzero(own), part

    def _activities(self, box: Box) -> tuple[Array, Array, Array]:
        """The least and the most of each row within the box, and how far each entry's term can vary."""
        low, high = self.entries * box.lower[self.columns], self.entries * box.upper[self.columns]
        low, high = np.minimum(low, high), np.maximum(low, high)
        return _sums(self.rows, low, self.height), _sums(self.rows, high, self.height), high - low
