"""Rounds of mixed-integer rounding cuts, each proven from the two sides of a split."""

import math
from dataclasses import replace

import numpy as np

from pkdsl.engine.arrays import Integers, Mask, dot, integers
from pkdsl.engine.matrix import Matrix
from pkdsl.engine.proof.derivations import at_most
from pkdsl.engine.proof.node import Inequality, Node, Rows
from pkdsl.engine.proof.tree import TreeSearch
from pkdsl.engine.search.branch_and_cut.separation import rounding_multipliers

_MOST_ROUNDS, _LEAST_PROGRESS = 20, 0.03


def with_cuts(node: Node) -> Node | None:
    """The node with the cuts that bind, or None if they close little of the gap."""
    own_rows, solver = node.rows.matrix.height, (search := TreeSearch(node)).solver
    if search.run(math.inf, root=True):
        return None
    first = solver.value
    for _ in range(_MOST_ROUNDS):
        before = solver.value
        at_upper = 2 * solver.point > node.program.upper
        cuts = [_rounding_cut(node, *found, at_upper) for found in rounding_multipliers(solver)]
        if not (proven := [cut for cut in cuts if cut is not None]):
            break
        kept = solver.binding_rows()
        node = replace(node, rows=_extended(node.rows.take(kept), proven))
        status = solver.basis_with(kept, len(proven))
        solver = (search := TreeSearch(node, own_rows, status)).solver
        if search.run(math.inf, root=True):
            return node
        if before - solver.value < _LEAST_PROGRESS * (before - solver.cutoff):
            break
    if first - solver.value < _LEAST_PROGRESS * (first - solver.cutoff + 1):
        return None
    return replace(node, rows=node.rows.take(solver.binding_rows()))


def _extended(rows: Rows, cuts: list[Inequality]) -> Rows:
    dense = np.stack([cut.entries for cut in cuts])
    (height, width), (lines, columns) = dense.shape, np.nonzero(dense)
    return Rows(
        np.append(rows.indices, [cut.index_ for cut in cuts]),
        rows.matrix.above(Matrix.from_triples(height, width, lines, columns, integers(dense[lines, columns]))),
        integers(np.append(rows.rhs, integers([cut.rhs for cut in cuts]))),
        np.append(rows.signs, [cut.sign for cut in cuts]),
    )


def _rounding_cut(node: Node, multipliers: Integers, divisor: int, at_upper: Mask) -> Inequality | None:
    """The rounding of the rows times `multipliers / divisor`, with each column measured from its nearer bound.

    The kernel has checked that these sums fit in 64 bits.
    """
    _, matrix, rhs, _ = node.rows
    sides, bounds = np.where(at_upper, -1, 1), np.where(at_upper, node.box.upper, node.box.lower)
    entries = matrix.priced(multipliers)
    whole, remainder = divmod(dot(rhs, multipliers) - dot(entries, bounds), divisor)
    if not remainder:
        return None

    def rounded(values: Integers) -> tuple[Integers, Integers]:
        """Their entries in the split, and in the cut."""
        floors, parts = values // divisor, values % divisor
        return floors + (parts > remainder), floors * (divisor - remainder) + np.maximum(parts - remainder, 0)

    (in_split, in_cut), (slacks_in_split, slacks_in_cut) = rounded(sides * entries), rounded(multipliers)
    most = whole + dot(sides * in_split, bounds) - dot(rhs, slacks_in_split)
    below, above = node.split(sides * in_split - matrix.priced(slacks_in_split), most)
    cut, parts = sides * in_cut - matrix.priced(slacks_in_cut), multipliers % divisor
    one = node.combination(np.where(parts > remainder, divisor - parts, 0), [(below, divisor - remainder)], cut)
    other = node.combination(np.where(parts > remainder, 0, parts), [(above, remainder)], cut)
    stated, out = at_most(node.variables, cut, limit := max(one.rhs, other.rhs)), node.out
    index = out.unsplit(out.combine(one, stated), below.index_, out.combine(other, stated), above.index_, stated)
    return node.rounded(Inequality(index, cut, limit))
