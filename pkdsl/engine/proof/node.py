"""A node of a proof by contradiction: rows and bounds, each with its index in the certificate."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from pkdsl.engine.arrays import Indices, Integers, dot, integers, scaled
from pkdsl.engine.matrix import Matrix
from pkdsl.engine.program import Program
from pkdsl.engine.proof.derivations import Combination, Derivations, at_most

NOT_WRITTEN = -1


class Inequality(NamedTuple):
    """`entries · x <= rhs` on a node's columns. With a `sign` of -1 the certificate has its negative, as a `>=`."""

    index_: int
    entries: Integers
    rhs: int
    sign: int = 1


class Rows(NamedTuple):
    """Inequalities, as arrays of those fields."""

    indices: Indices
    matrix: Matrix
    rhs: Integers
    signs: Integers

    def take(self, rows: Indices) -> "Rows":
        return Rows(self.indices[rows], self.matrix.take_rows(rows), self.rhs[rows], self.signs[rows])


class Box(NamedTuple):
    """The bounds of each column, with their indices. The lower ones are written as `>=`."""

    lower: Integers
    upper: Integers
    lower_indices: Indices
    upper_indices: Indices

    def take(self, columns: Indices) -> "Box":
        return Box(*(side[columns] for side in self))

    def copy(self) -> "Box":
        return Box(*(side.copy() for side in self))


@dataclass(frozen=True, eq=False)
class Node:
    """`goal` says that the objective reaches a cutoff. It is what the rows are to contradict."""

    out: Derivations
    variables: Indices
    rows: Rows
    box: Box
    goal: Inequality

    @cached_property
    def program(self) -> Program:
        """Its columns count from their lower bounds."""
        (_, matrix, rhs, _), lower = self.rows, self.box.lower
        return Program(-self.goal.entries, self.box.upper - lower, matrix, integers(rhs - matrix.times(lower)))

    @property
    def cutoff(self) -> int:
        """The least value of `program` that meets the goal."""
        return dot(self.goal.entries, self.box.lower) - self.goal.rhs

    def combination(
        self, weights: Integers | None, others: Sequence[tuple[Inequality, int]], left: Integers | None = None
    ) -> Combination:
        """The rows times `weights`, a few `others`, and the bounds that make the left-hand side `left`, or 0."""
        rows, box = self.rows, self.box
        rest = np.zeros(len(self.variables), dtype=np.int64) if left is None else -left
        indices, multipliers, rhs = [], [], 0
        if weights is not None:
            rest, rhs = rest + rows.matrix.priced(weights), dot(rows.rhs, weights)
            indices, multipliers = [rows.indices], [weights * rows.signs]
        for other, weight in others:
            if other.index_ != NOT_WRITTEN:
                rest, rhs = rest + scaled(other.entries, weight), rhs + weight * other.rhs
                indices.append(np.array([other.index_]))
                multipliers.append(integers([weight * other.sign]))
        from_below = rest > 0
        indices.append(np.where(from_below, box.lower_indices, box.upper_indices))
        rhs -= dot(rest, np.where(from_below, box.lower, box.upper))
        return Combination(np.concatenate(indices), np.concatenate([*multipliers, -rest]), rhs)

    def refutation(self, weights: Integers, *others: tuple[Inequality, int]) -> int | None:
        """The absurdity that this combination gives, if it gives one."""
        combination = self.combination(weights, others)
        return self.out.combine(combination) if combination.rhs < 0 else None

    def derive(self, combination: Combination, entries: Integers) -> Inequality:
        stated = at_most(self.variables, entries, combination.rhs)
        return Inequality(self.out.combine(combination, stated), entries, combination.rhs)

    def rounded(self, inequality: Inequality) -> Inequality:
        """The inequality in its least whole numbers."""
        index, entries, rhs, sign = inequality
        if (divisor := int(np.gcd.reduce(np.abs(entries), initial=0))) <= 1:
            return inequality
        entries, rhs = integers(entries // divisor), rhs // divisor
        stated = at_most(self.variables, entries, rhs)
        return Inequality(self.out.round(index, Fraction(sign, divisor), stated), entries, rhs)

    def split(self, entries: Integers, most: int) -> tuple[Inequality, Inequality]:
        """The assumptions that a sum is at most so much, and that it is more."""
        below, above = self.out.split(self.variables, entries, most)
        return Inequality(below, entries, most), Inequality(above, -entries, -most - 1, -1)

    def branches(self, column: int, most: int) -> tuple["Branch", "Branch"]:
        """The nodes in which a column is at most so much, and more."""
        variable = int(self.variables[column])
        below, above = (
            self.out.add(f"L {most} 1 {variable} 1", "asm"),
            self.out.add(f"G {most + 1} 1 {variable} 1", "asm"),
        )
        box = self.box
        down = box._replace(upper=_with(box.upper, column, most), upper_indices=_with(box.upper_indices, column, below))
        up = box._replace(
            lower=_with(box.lower, column, most + 1), lower_indices=_with(box.lower_indices, column, above)
        )
        return Branch(replace(self, box=down), below), Branch(replace(self, box=up), above)

    def part(self, columns: Indices, rows: Indices, goal: Inequality) -> "Node":
        """Those rows must have no other columns."""
        own = self.rows._replace(matrix=self.rows.matrix.take_columns(columns)).take(rows)
        return Node(self.out, self.variables[columns], own, self.box.take(columns), goal)

    def violated_row(self) -> Integers | None:
        """Weights for a row that no point of the box obeys, if there is one."""
        program = self.program
        least = replace(program.matrix, entries=np.minimum(program.matrix.entries, 0)).times(program.upper)
        if not (violated := least > program.rhs).any():
            return None
        return _with(np.zeros(len(violated), dtype=np.int64), int(violated.argmax()), 1)

    @cached_property
    def row_sizes(self) -> Integers:
        """How far a unit of each row's weight can move the right-hand side of a combination."""
        program = self.program
        sizes = replace(program.matrix, entries=np.abs(program.matrix.entries)).times(program.upper)
        return integers(sizes + np.abs(program.rhs))


class Branch(NamedTuple):
    node: Node
    assumption: int


def _with(values: Integers, place: int, value: int) -> Integers:
    changed = values.copy()
    changed[place] = value
    return changed
