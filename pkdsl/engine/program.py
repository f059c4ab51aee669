"""The integer program that every method is given."""

from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple

import numpy as np

from pkdsl.base.errors import EngineError
from pkdsl.engine.arrays import Indices, Integers, Mask, dot, integers
from pkdsl.engine.matrix import Matrix

Relation = Literal["<=", ">=", "="]


@dataclass(frozen=True, eq=False)
class Program:
    """Maximise `objective · x` subject to `matrix x <= rhs` and `0 <= x <= upper`. All data are integers.

    `with_rows` brings `>=` and `=` into this form. Entries have any sign, and there need not be a feasible point.
    """

    objective: Integers
    upper: Integers
    matrix: Matrix
    rhs: Integers
    # If known: the most slack that each row has at any point worth seeking, or -1. It only helps CP-SAT to prune.
    max_slack: Integers | None = field(default=None, kw_only=True)

    @property
    def integer_bounds(self) -> Integers:
        """Upper bounds that every integer point obeys. They may be tighter than those of the relaxation."""
        return self.upper

    @property
    def value_range(self) -> tuple[int, int]:
        """The least and the greatest value within the bounds, whatever the rows."""
        return dot(np.minimum(self.objective, 0), self.upper), dot(np.maximum(self.objective, 0), self.upper)

    def tightened(self, x: Integers) -> Integers:
        """The point without what it pays for and does not need, where the program's structure shows that."""
        return x

    def checked(self, x: Integers) -> Integers:
        if not self.is_feasible(x):
            raise EngineError("an allocation failed its exact check")
        return x

    def value(self, x: Integers) -> int:
        return dot(self.objective, x)

    def slack(self, x: Integers) -> Integers:
        slack: Integers = self.rhs - self.matrix.times(x)
        return slack

    def is_feasible(self, x: Integers) -> bool:
        return bool((x >= 0).all() and (x <= self.upper).all() and (self.slack(x) >= 0).all())

    def with_rows(self, rows: Matrix, relation: Relation, rhs: Integers) -> "Program":
        matrix, all_rhs = self.matrix, self.rhs
        if relation != ">=":
            matrix, all_rhs = matrix.above(rows), np.concatenate([all_rhs, rhs])
        if relation != "<=":
            matrix, all_rhs = matrix.above(replace(rows, entries=-rows.entries)), np.concatenate([all_rhs, -rhs])
        return Program(self.objective, self.upper, matrix, integers(all_rhs))

    def with_row(self, entries: Integers, relation: Relation, rhs: int) -> "Program":
        columns = np.flatnonzero(entries)
        row = Matrix.from_triples(1, len(entries), np.zeros_like(columns), columns, entries[columns])
        return self.with_rows(row, relation, integers([rhs]))

    def with_column(self, gain: int, upper: int, entries: dict[int, int]) -> "Program":
        return Program(
            np.append(self.objective, integers([gain])),
            np.append(self.upper, integers([upper])),
            self.matrix.beside(Matrix.from_columns(self.matrix.height, [entries])),
            self.rhs,
        )

    def restrict(self, lower: Integers, upper: Integers) -> "Subproblem":
        """The program left by tighter bounds: its columns start from 0, and rows that cannot bind are gone."""
        free = np.flatnonzero(upper > lower)
        room = (upper - lower)[free]
        matrix, limits = self.matrix.take_columns(free), self.slack(lower)
        fullest = Matrix(matrix.height, matrix.starts, matrix.rows, np.maximum(matrix.entries, 0)).times(room)
        binding = np.flatnonzero(fullest > limits)
        inner = Program(self.objective[free], room, matrix.take_rows(binding), integers(limits[binding]))
        return Subproblem(inner, free, binding, lower, self.value(lower))


class Subproblem(NamedTuple):
    """A part of a program, with the way back to the whole."""

    program: Program
    columns: Indices
    rows: Indices
    lower: Integers
    offset: int

    def postsolve(self, x: Integers) -> Integers:
        whole = self.lower.copy()
        whole[self.columns] += x
        return whole


@dataclass(eq=False)
class Basis:
    """A vertex: the `basic` columns are set by the `tight` rows, and the other columns sit at a bound."""

    basic: Mask
    at_upper: Mask
    tight: Mask

    @classmethod
    def origin(cls, program: Program) -> "Basis":
        width, height = program.matrix.width, program.matrix.height
        return cls(np.zeros(width, dtype=bool), np.zeros(width, dtype=bool), np.zeros(height, dtype=bool))
