"""Proofs in VIPR 1.0 that a program has no integer point above a bound, or none at all.

The proof assumes such a point and derives an absurdity. Solvers only suggest its multipliers and splits.
"""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from pkdsl.base.errors import EngineError
from pkdsl.engine.arrays import Integers, Rationals, dot, integers, largest
from pkdsl.engine.components import independent_parts
from pkdsl.engine.exact.lp import elastic, solve_exactly
from pkdsl.engine.exact.simplex import InfeasibleError
from pkdsl.engine.program import Program, Subproblem
from pkdsl.engine.proof.derivations import ClaimRefuted, Combination, Derivations, at_most
from pkdsl.engine.proof.node import NOT_WRITTEN, Box, Inequality, Node, Rows
from pkdsl.engine.proof.presolve import without_fixed
from pkdsl.engine.relaxation import Relaxation
from pkdsl.engine.relaxation.reduced_costs import DualBound
from pkdsl.engine.search import search

if TYPE_CHECKING:
    from pkdsl.engine.proof.tree import TreeSearch

_NODES_BEFORE_CUTS = 300
_FEWEST_ROWS_TO_SPLIT = 40
_WIDEST = 2**26


def root(out: Derivations, program: Program, signs: Integers) -> Node:
    """The certificate must start with both bounds of each column in turn, and then the rows times `signs`."""
    columns, nothing = np.arange(program.matrix.width), np.zeros_like(program.upper)
    rows = Rows(2 * len(columns) + np.arange(len(signs)), program.matrix, program.rhs, signs)
    box = Box(nothing, program.upper, 2 * columns, 2 * columns + 1)
    return Node(out, columns, rows, box, _no_goal(len(columns)))


def prove_bound(node: Node, objective: Integers, most: int) -> Inequality:
    """That the objective, which is not 0, is at most so much. The result is in its least whole numbers."""
    divisor = int(np.gcd.reduce(np.abs(objective)))
    below, above = node.split(integers(objective // divisor), most // divisor)
    absurdity, stated = refute(replace(node, goal=above)), at_most(node.variables, below.entries, below.rhs)
    return below._replace(index_=node.out.unsplit(below.index_, below.index_, absurdity, above.index_, stated))


def refute(node: Node, *, compiled: bool = True) -> int:
    """The index of an absurdity. Raises EngineError if a point meets the goal."""
    # The splits whose first side is refuted: that absurdity, its assumption, and the assumption of the other side.
    splits: list[tuple[int, int, int]] = []
    absurdity = _refute(node, splits, compiled)
    for first, assuming, otherwise in reversed(splits):
        absurdity = node.out.unsplit(first, assuming, absurdity, otherwise)
    return absurdity


def _refute(node: Node, splits: list[tuple[int, int, int]], compiled: bool) -> int:
    may_cut, exact = True, False
    while True:
        if (absurdity := _refute_at_once(node)) is not None:
            return absurdity
        relaxation = Relaxation(node.program)
        try:
            duals, bound = _duals(relaxation, node.cutoff, exact)
        except InfeasibleError:
            return _certain(node.refutation(solve_exactly(elastic(node.program)).duals.numerators))
        goal = node.goal, duals.denominator
        if (gap := bound.gap(node.cutoff)) < 0:
            return _certain(node.refutation(duals.numerators, goal))
        # Reduced-cost fixing is one split: either some such column leaves its better bound, or none does.
        sides = np.where(np.abs(bound.reduced) > gap, -np.sign(bound.reduced), 0).astype(np.int64)
        pinned, width = None, len(node.variables)
        if sides.any():
            pinned, moved = node.split(sides, dot(sides, np.where(sides > 0, node.box.lower, node.box.upper)))
            absurdity = _certain(node.refutation(duals.numerators, goal, (moved, gap + 1)))
            splits.append((absurdity, moved.index_, pinned.index_))
        node = without_fixed(node, pinned)
        if (absurdity := _refute_at_once(node)) is not None:
            return absurdity
        if node.rows.matrix.height >= _FEWEST_ROWS_TO_SPLIT and (parts := independent_parts(node.program)):
            if not isinstance(rest := _last_part(node, parts), Node):
                return rest
            node = rest
        elif compiled and (tree := _tree_search(node)):
            from pkdsl.engine.proof.cuts import with_cuts

            if not may_cut or tree.ends_within(_NODES_BEFORE_CUTS) or (stronger := with_cuts(node)) is None:
                return tree.write(lambda leaf: refute(leaf, compiled=False))
            node, may_cut = stronger, False
        elif exact and len(node.variables) == width:
            down, up = node.branches(*_fractional(node, relaxation.exact.x))
            splits.append((refute(up.node, compiled=compiled), up.assumption, down.assumption))
            node = down.node
        else:
            exact = True


def _refute_at_once(node: Node) -> int | None:
    """By one row, or by the goal, with the bounds."""
    if (weights := node.violated_row()) is not None:
        return node.refutation(weights)
    if node.program.value_range[1] < node.cutoff:
        return node.refutation(np.zeros_like(node.rows.signs), (node.goal, 1))
    return None


def _duals(relaxation: Relaxation, cutoff: int, exact: bool) -> tuple[Rationals, DualBound]:
    """They are also exact where the gap is thin enough to be floating point's rounding."""
    bound = relaxation.bound
    if exact or relaxation.approximate is None or 0 <= bound.value - cutoff < abs(bound.value) >> 20:
        return relaxation.exact.duals, relaxation.exact_bound
    return relaxation.approximate.duals, bound


def _tree_search(node: Node) -> "TreeSearch | None":
    from pkdsl.engine.proof.tree import TreeSearch  # it loads compiled code
    from pkdsl.engine.search.branch_and_cut import supports

    program = node.program
    suits = program.matrix.height and largest(program.upper) <= _WIDEST and supports(program)
    return TreeSearch(node) if suits else None


def _fractional(node: Node, x: Rationals) -> tuple[int, int]:
    """A column to branch on, and its value rounded down."""
    floors, parts = x.numerators // x.denominator, x.numerators % x.denominator
    if not parts.any():
        raise ClaimRefuted
    # A narrow column first: a branch on a wide one moves it by less than a unit.
    column = min(np.flatnonzero(parts), key=lambda j: (node.program.upper[j], -abs(node.program.objective[j])))
    return int(column), int(node.box.lower[column]) + int(floors[column])


def _last_part(node: Node, parts: list[Subproblem]) -> Node | int:
    """The last part, with the goal that the others' optima leave it. Or an absurdity, if one of those has no point."""
    goal = node.goal
    indices, multipliers, rhs = [goal.index_], [goal.sign], goal.rhs
    for program, columns, rows, *_ in parts[:-1]:
        part = node.part(columns, rows, _no_goal(len(columns)))
        if (best := search(program).x) is None:
            return refute(part)
        if program.objective.any():
            bound = prove_bound(part, program.objective, program.value(best + part.box.lower))
            weight = largest(program.objective) // largest(bound.entries)
            indices.append(bound.index_)
            multipliers.append(weight)
            rhs += weight * bound.rhs
    last = parts[-1]
    rest = node.part(last.columns, last.rows, goal._replace(entries=goal.entries[last.columns]))
    if len(indices) == 1:
        return rest
    combination = Combination(np.array(indices), integers(multipliers), rhs)
    return replace(rest, goal=rest.rounded(rest.derive(combination, rest.goal.entries)))


def _no_goal(width: int) -> Inequality:
    return Inequality(NOT_WRITTEN, np.zeros(width, dtype=np.int64), 0)


def _certain(absurdity: int | None) -> int:
    if absurdity is None:
        raise EngineError("a step of a proof failed its exact check")
    return absurdity
