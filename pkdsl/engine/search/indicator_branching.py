"""Best-first branch and bound on the indicators of variable upper bounds, such as which suppliers win anything.

Their many rows make a tight relaxation that needs a sparse LP solver. Once the indicators are fixed those rows are
gone, and the other methods search what is left. GLOP proposes duals, and each bound is computed from them exactly.
"""

import heapq
from dataclasses import replace
from itertools import count
from typing import NamedTuple

import numpy as np

from pkdsl.base.job import current_job
from pkdsl.engine.arrays import Integers, Rationals, largest
from pkdsl.engine.backends.glop import FloatSolution, WarmLp
from pkdsl.engine.parallel import run_in_order
from pkdsl.engine.program import Program, Subproblem
from pkdsl.engine.relaxation import Relaxation
from pkdsl.engine.relaxation.reduced_costs import DualBound
from pkdsl.engine.search import big_coefficients
from pkdsl.engine.search.cutoff_search import optimum
from pkdsl.engine.search.interface import Callbacks, SearchResult
from pkdsl.engine.variable_bounds import VariableBounds

_WHOLE = 1e-6

_AT_ONCE = 2


class _Node(NamedTuple):
    """The bounds of the indicators, and the branch that led here: its direction, its indicator and how far it moved."""

    lower: Integers
    upper: Integers
    parent_bound: int = 0
    side: tuple[int, int] | None = None
    distance: float = 0


def supports(program: Program) -> bool:
    return VariableBounds(program).dominant


def search(program: Program, cutoff: int, callbacks: Callbacks, work_limit: float) -> SearchResult:
    """It counts no work, so it leaves a limited search to CP-SAT."""
    if np.isfinite(work_limit):
        return big_coefficients.search(program, cutoff, callbacks, work_limit)
    return SearchResult(_Tree(program, cutoff, callbacks).run(), proven=True)


class _Tree:
    def __init__(self, program: Program, cutoff: int, callbacks: Callbacks) -> None:
        self._program, self._cutoff, self._callbacks = program, cutoff, callbacks
        self._bounds, self._lps = VariableBounds(program), list[WarmLp]()
        self._indicators = self._bounds.indicators
        self._losses, self._trials = np.zeros((2, 2, len(self._indicators)))
        self._money = largest(program.objective) + 1
        self._best: Integers | None = None
        self._tried: set[bytes] = set()

    def run(self) -> Integers | None:
        """It first dives to a solution, so that a stop has one to return."""
        order, none = count(), np.zeros_like(self._indicators)
        waiting = [(-self._program.value_range[1], next(order), _Node(none, none + 1))]
        diving: list[_Node] = []
        while diving or (waiting and -waiting[0][0] >= self._cutoff):
            current_job().checkpoint()
            if not diving:
                self._callbacks.on_bound(-waiting[0][0])
            nodes, diving = diving, []
            while len(nodes) < _AT_ONCE and waiting and -waiting[0][0] >= self._cutoff:
                nodes.append(heapq.heappop(waiting)[2])
            opened = [(node, part) for node in nodes if (part := self._opened(node))]
            for (node, part), solution in zip(opened, self._relaxed([node for node, _ in opened]), strict=True):
                bound, children = self._branch(part, solution)
                self._learn(node, bound)
                if children and not self._tried and not diving:
                    diving.append(children.pop())
                for child in children:
                    heapq.heappush(waiting, (-bound, next(order), child))
        return self._best

    def _opened(self, node: _Node) -> Subproblem | None:
        """The node's program, unless it needs no branching."""
        part = self._part(node.lower, node.upper)
        if not _could_be_feasible(part.program):
            return None
        if not supports(part.program):
            self._settle(part)
            return None
        return part

    def _relaxed(self, nodes: list[_Node]) -> list[FloatSolution | None]:
        """Each node has an LP solver to itself, whatever the number of workers, so that the duals are the same."""
        self._lps += [WarmLp(self._program) for _ in nodes[len(self._lps) :]]
        for lp, node in zip(self._lps, nodes, strict=False):
            for bounds in zip(self._indicators.tolist(), node.lower.tolist(), node.upper.tolist(), strict=True):
                lp.set_bounds(*bounds)
        solutions: list[FloatSolution | None] = []
        run_in_order([lp.solve for lp in self._lps[: len(nodes)]], solutions.append)
        return solutions

    def _learn(self, node: _Node, bound: int) -> None:
        if node.side is not None and node.distance > _WHOLE:
            self._losses[node.side] += (node.parent_bound - bound) / self._money / node.distance
            self._trials[node.side] += 1

    def _branch(self, part: Subproblem, solution: FloatSolution | None) -> tuple[int, list[_Node]]:
        """The node's bound and its children, of which the last sets an indicator to 1."""
        if solution is None:
            found = big_coefficients.search(part.program, self._cutoff - part.offset, Callbacks(), np.inf).x
            if found is not None:
                self._on_solution(part.postsolve(found))
            return self._cutoff - 1, []
        duals = Rationals(solution.duals.numerators[part.rows], solution.duals.denominator)
        bound = DualBound(part.program, part.program.upper, VariableBounds(part.program).least_duals(duals))
        value, y = bound.value + part.offset, solution.x[self._indicators].clip(0, 1)
        whole = (np.minimum(y, 1 - y) < _WHOLE).all()
        if whole and value >= self._cutoff:
            self._try((y > 0.5).astype(np.int64))
        if (gap := bound.gap(self._cutoff - part.offset)) < 0:
            return value, []
        least, most = (part.postsolve(ends)[self._indicators] for ends in bound.tightened_bounds(gap))
        if (least == most).all():
            self._try(least)
            return value, []
        if not supports((rest := bound.reduced_problem(gap)).program):
            lowest = part.postsolve(rest.lower)
            self._settle(
                Subproblem(
                    rest.program, part.columns[rest.columns], part.rows[rest.rows], lowest, part.offset + rest.offset
                )
            )
            return value, []
        # Pseudocosts: what each branch lost before, for its distance. One that is untried is taken to be average.
        average = (self._losses.sum(axis=1, keepdims=True) + _WHOLE) / (self._trials.sum(axis=1, keepdims=True) + 1)
        distances = np.stack([y, 1 - y])
        expected = (self._losses + average) / (self._trials + 1) * (distances + _WHOLE)
        chosen = int(np.argmax(np.where(least < most, np.abs(expected.prod(axis=0)) * (y + _WHOLE), -1)))
        step = np.arange(len(y)) == chosen
        ends = (least, most - step), (least + step, most)
        return value, [_Node(ends[up][0], ends[up][1], value, (up, chosen), distances[up, chosen]) for up in (0, 1)]

    def _part(self, lower: Integers, upper: Integers) -> Subproblem:
        least, most = np.zeros_like(self._program.upper), self._program.upper.copy()
        least[self._indicators], most[self._indicators] = lower, upper
        return self._program.restrict(least, np.maximum(self._bounds.implied_upper(most), least))

    def _try(self, fixed: Integers) -> None:
        if (key := fixed.astype(bool).tobytes()) not in self._tried:
            self._tried.add(key)
            self._settle(self._part(fixed, fixed))

    def _settle(self, part: Subproblem) -> None:
        callbacks = Callbacks(lambda x: self._on_solution(part.postsolve(x)))
        if (found := optimum(Relaxation(part.program), callbacks, least=self._cutoff - part.offset)) is not None:
            callbacks.on_solution(found)

    def _on_solution(self, x: Integers) -> None:
        if (value := self._program.value(x)) >= self._cutoff:
            self._best, self._cutoff = x, value + 1
            self._callbacks.on_solution(x)


def _could_be_feasible(program: Program) -> bool:
    """Whether each row by itself can be met."""
    relieving = replace(program.matrix, entries=np.minimum(program.matrix.entries, 0))
    return bool((relieving.times(program.upper) <= program.rhs).all())
