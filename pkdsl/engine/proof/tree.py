"""Writes out the tree of the compiled branch and bound. Every leaf's bound is worked out again as it is written."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import chain, islice
from typing import NamedTuple

import numpy as np

from pkdsl.base.job import current_job
from pkdsl.engine.arrays import Integers, dot
from pkdsl.engine.program import Program
from pkdsl.engine.proof.derivations import ClaimRefuted, ProofTooLarge
from pkdsl.engine.proof.node import Branch, Node
from pkdsl.engine.search.branch_and_cut import simplex, tree
from pkdsl.engine.search.branch_and_cut.solver import Solver

_STRONG_BRANCHING_WORK = 10**9


class _Split(NamedTuple):
    column: int
    most: int
    up_first: bool


class _Leaf(NamedTuple):
    duals: Integers
    goal_weight: int


class TreeSearch:
    """Branch and bound with no propagation and no reduced-cost fixing, so that duals alone close each leaf."""

    def __init__(self, node: Node, own_rows: int | None = None, status: Integers | None = None) -> None:
        self._node, program = node, node.program
        matrix = replace(program.matrix, entries=program.matrix.entries.astype(np.int64))
        objective, upper, rhs = (part.astype(np.int64) for part in (program.objective, program.upper, program.rhs))
        self.solver = Solver(Program(objective, upper, matrix, rhs), node.cutoff, own_rows, status)
        self.solver.tree.counts[[tree.PLAIN, tree.CREDIT]] = True, _STRONG_BRANCHING_WORK
        self._job = current_job()
        self._steps: Iterator[_Split | _Leaf] = self._search()

    def run(self, work: float, root: bool = False) -> bool:
        def refuted(x: Integers) -> None:
            raise ClaimRefuted

        return self.solver.run(work, refuted, lambda work: self._job.checkpoint(), root)

    def ends_within(self, nodes: int) -> bool:
        first = list(islice(self._steps, nodes))
        self._steps = chain(first, self._steps)
        return len(first) < nodes

    def write(self, otherwise: Callable[[Node], int]) -> int:
        """The absurdity at the root. `otherwise` refutes a leaf that its rounded duals do not close."""
        node, lower, absurdity = self._node, self._node.box.lower, 0
        # For each split above: the first side's assumption, the second side, and the first's absurdity once known.
        path: list[tuple[int, Branch, int | None]] = []
        for step in self._steps:
            if isinstance(step, _Split):
                down, up = node.branches(step.column, int(lower[step.column]) + step.most)
                first, second = (up, down) if step.up_first else (down, up)
                path.append((first.assumption, second, None))
                node = first.node
                continue
            closed = node.refutation(step.duals, (node.goal, step.goal_weight))
            absurdity = otherwise(node) if closed is None else closed
            while path:
                assumption, second, earlier = path.pop()
                if earlier is None:
                    path.append((assumption, second, absurdity))
                    node = second.node
                    break
                absurdity = node.out.unsplit(earlier, assumption, absurdity, second.assumption)
        return absurdity

    def _search(self) -> Iterator[_Split | _Leaf]:
        """The nodes, depth first. The kernel pauses after each."""
        solver, state = self.solver, self.solver.tree
        while True:
            depth, work = int(solver.lp.counts[simplex.DEPTH]), solver.work
            exhausted = self.run(work + 1)
            if exhausted or solver.lp.counts[simplex.DEPTH] < depth:
                yield self._leaf()
                if exhausted:
                    return
            elif solver.lp.counts[simplex.DEPTH] > depth:
                column, lower, upper = state.path[3 * depth + 3 : 3 * depth + 6].tolist()
                up_first = bool(upper < solver.lp.lower[column])
                yield _Split(column, upper if up_first else lower - 1, up_first)
            elif solver.work == work:
                raise ProofTooLarge

    def _leaf(self) -> _Leaf:
        """Its duals lose the low bits that the bound can spare, which shortens the certificate by half."""
        counts, duals = self.solver.tree.counts.tolist(), np.maximum(self.solver.tree.duals, 0)
        weight = 0 if counts[tree.RAY] else 1 << counts[tree.SHIFT]
        spare = weight * counts[tree.CUTOFF] - counts[tree.TOTAL] - 1
        bits = (max(spare, 0) // (dot(self._node.row_sizes, np.sign(duals)) + 1)).bit_length() - 1
        bits = min(max(bits, 0), counts[tree.SHIFT])
        return _Leaf(duals >> bits, weight >> bits)
