"""Takes fixed columns out of a node.

A derivation must cancel every column of the rows that it uses. Rows that are derived once without the fixed columns
therefore shorten all the derivations below.
"""

from dataclasses import replace
from fractions import Fraction

import numpy as np

from pkdsl.engine.arrays import Indices, Integers, dot, integers, largest
from pkdsl.engine.matrix import Matrix
from pkdsl.engine.proof.derivations import Combination, at_most
from pkdsl.engine.proof.node import Box, Inequality, Node, Rows

_FAN_OUT = 12


def without_fixed(node: Node, pinned: Inequality | None = None) -> Node:
    """`pinned` keeps columns at a bound: the lower where its entry is 1, and the upper where it is -1."""
    old, goal = node.box, node.goal
    sides = np.zeros(len(node.variables), dtype=np.int64) if pinned is None else pinned.entries
    lower, upper = np.where(sides < 0, old.upper, old.lower), np.where(sides > 0, old.lower, old.upper)
    box, free = old.copy()._replace(lower=lower, upper=upper), lower < upper
    matrix = node.rows.matrix
    fullest = replace(matrix, entries=np.maximum(matrix.entries, 0)).times(upper - lower) + matrix.times(lower)
    rows = node.rows.take(np.flatnonzero(fullest > node.rows.rhs))
    if goal.entries[~free].any():
        others = [(goal, 1)] + ([] if pinned is None else [(pinned, largest(np.maximum(-goal.entries * sides, 0)))])
        left = np.where(free, goal.entries, 0)
        goal = node.rounded(node.derive(node.combination(None, others, left), left))
    if pinned is not None:
        # A row may need a column's new bound by itself.
        columns = rows.matrix.columns
        if len(wanted := np.unique(columns[rows.matrix.entries * sides[columns] < 0])):
            _single_out(node, box, sides, pinned.index_, np.flatnonzero(sides), wanted)
    kept = np.flatnonzero(free)
    goal = goal._replace(entries=integers(goal.entries[kept]))
    return Node(node.out, node.variables[kept], _rows_on(kept, node, rows, box), box.take(kept), goal)


def _single_out(node: Node, box: Box, sides: Integers, index: int, members: Indices, wanted: Indices) -> None:
    """From a constraint that pins all `members`, derive a bound for each of `wanted`, through ever smaller sets."""
    old, others = node.box, np.setdiff1d(members, wanted, assume_unique=True)
    bounds = np.where(sides[others] > 0, old.lower_indices[others], old.upper_indices[others])
    combination = Combination(np.append(bounds, index), np.append(-sides[others], 1), 0)
    if len(wanted) == 1:
        column = wanted[0]
        sense, indices = ("L", box.upper_indices) if sides[column] > 0 else ("G", box.lower_indices)
        indices[column] = node.out.combine(combination, f"{sense} {box.lower[column]} 1 {node.variables[column]} 1")
        return
    stated = at_most(node.variables[wanted], sides[wanted], dot(sides[wanted], box.lower[wanted]))
    index = node.out.combine(combination, stated)
    for few in np.array_split(wanted, min(_FAN_OUT, len(wanted))):
        _single_out(node, box, sides, index, wanted, few)


def _rows_on(kept: Indices, node: Node, rows: Rows, box: Box) -> Rows:
    """The rows on the columns that are kept, in their least whole numbers."""
    out, free = node.out, box.lower < box.upper
    indices, signs = rows.indices.copy(), rows.signs.copy()
    rhs = (rows.rhs - rows.matrix.times(np.where(free, 0, box.lower))).astype(object)
    matrix, gone = rows.matrix.take_columns(kept), rows.matrix.take_columns(fixed := np.flatnonzero(~free)).transposed
    stays, variables = matrix.transposed, node.variables[kept]
    bounds = np.where(gone.entries > 0, box.lower_indices[fixed[gone.rows]], box.upper_indices[fixed[gone.rows]])
    divisors = np.zeros(matrix.height, dtype=matrix.entries.dtype)
    np.gcd.at(divisors, matrix.rows, matrix.entries)
    divisors = np.maximum(divisors, 1)
    for row in np.flatnonzero((gone.lengths > 0) | (divisors > 1)).tolist():
        own, lost = slice(*stays.starts[row : row + 2]), slice(*gone.starts[row : row + 2])
        columns, entries = variables[stays.rows[own]], stays.entries[own]
        if gone.lengths[row]:
            terms = np.append(bounds[lost], indices[row]), np.append(-gone.entries[lost], signs[row])
            indices[row], signs[row] = (
                out.combine(Combination(*terms, rhs[row]), at_most(columns, entries, rhs[row])),
                1,
            )
        if (divisor := int(divisors[row])) > 1:
            rhs[row] //= divisor
            stated = at_most(columns, entries // divisor, rhs[row])
            indices[row], signs[row] = out.round(indices[row], Fraction(int(signs[row]), divisor), stated), 1
    matrix = Matrix(matrix.height, matrix.starts, matrix.rows, integers(matrix.entries // divisors[matrix.rows]))
    return Rows(indices, matrix, integers(rhs), signs)
