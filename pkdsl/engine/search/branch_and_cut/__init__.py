"""Branch and cut, with iterative deepening on the objective and bounds that are safe in exact arithmetic.

A short dive gives an incumbent, and rounds of cuts tighten the root. Then depth-first searches ask for less and less
below the root's bound, each on the columns that reduced costs leave. The first that finds a point finds the optimum.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pkdsl.base.job import current_job
from pkdsl.base.native import compiled
from pkdsl.engine.arrays import Integers, dot, integers, largest
from pkdsl.engine.components import independent_parts
from pkdsl.engine.matrix import Matrix
from pkdsl.engine.program import Program
from pkdsl.engine.relaxation.reduced_costs import DualBound
from pkdsl.engine.search.branch_and_cut import tree
from pkdsl.engine.search.branch_and_cut.separation import cutting_planes
from pkdsl.engine.search.branch_and_cut.solver import WORK_A_SECOND, Solver
from pkdsl.engine.search.interface import Callbacks, SearchResult

# The inverse of the basis is dense, and every sum must fit in 64 bits with room for the bits of the duals.
_MOST_ROWS, _LARGEST_SUM = 4_000, 2**52
_DIVE = 5 * 10**6
_MOST_ROUNDS, _LEAST_PROGRESS = 20, 0.03
# Each pass should take about so many times the work of the one before.
_GROWTH = 4
# The first pass covers the gap divided by this.
_FIRST_PASS = 24
# With so many rows, or after a pass of so much work, a pass that falls into independent parts is tried part by part.
_ROWS_TO_SPLIT, _WORK_TO_SPLIT = 1500, 10**7
# The search starts again once such a pass has divided the gap by this.
_RESTART = 4

ByParts = Callable[[Program, int, float], SearchResult | None]


class _Finished(Exception):
    def __init__(self, proven: bool) -> None:
        self.proven = proven


class _Root(NamedTuple):
    """A solved relaxation of a part of the program. A point there maps back by `postsolve`, and gains `offset`."""

    program: Program
    model_rows: int
    status: Integers
    bound: DualBound
    offset: int
    postsolve: Callable[[Integers], Integers]


def supports(program: Program) -> bool:
    matrix = program.matrix
    if matrix.height > _MOST_ROWS or dot(np.abs(program.objective) + 1, program.upper + 1) > _LARGEST_SUM:
        return False
    fullest = replace(matrix, entries=np.abs(matrix.entries)).times(program.upper + 1)
    return largest(fullest) + largest(program.rhs) <= _LARGEST_SUM and compiled(tree.search) is not None


def search(
    program: Program, cutoff: int, callbacks: Callbacks, work_limit: float, by_parts: ByParts | None = None
) -> SearchResult:
    """`by_parts` takes a program, a cutoff and a work limit, and gives None if the program does not split."""
    # Values come in steps of this much, so a bound rounds down to one.
    step = int(np.gcd.reduce(program.objective.astype(np.int64))) or 1
    matrix = program.matrix
    slack = program.max_slack
    coarse = Program(
        program.objective.astype(np.int64) // step,
        program.upper.astype(np.int64),
        Matrix(matrix.height, matrix.starts, matrix.rows, matrix.entries.astype(np.int64)),
        program.rhs.astype(np.int64),
        max_slack=None if slack is None else integers(np.where(slack > 2 * _LARGEST_SUM, -1, slack)),
    )
    run = _Search(
        -(-cutoff // step), callbacks.translated(lambda x: x, lambda bound: bound * step), work_limit, by_parts
    )
    try:
        run.solve(coarse)
    except _Finished as finished:
        return SearchResult(run.best, finished.proven)
    return SearchResult(run.best, proven=True)


class _Search:
    def __init__(self, cutoff: int, callbacks: Callbacks, work_limit: float, by_parts: ByParts | None) -> None:
        self.best: Integers | None = None
        self._cutoff, self._callbacks, self._work_left = cutoff, callbacks, work_limit
        self._job, self._by_parts = current_job(), by_parts

    def solve(self, program: Program) -> None:
        solver = Solver(program, self._cutoff)
        root = self._solved_root(solver, 0, lambda x: x)
        self._run(solver, root.offset, root.postsolve, 2 * solver.work + _DIVE)
        while not self._deepen(root := self._with_cuts(root)):
            pass

    def _with_cuts(self, root: _Root) -> _Root:
        """The root after rounds of cuts, if they close enough of the gap to pay for their entries."""
        solver, offset, postsolve, _ = self._restricted(root, self._cutoff, bound_slacks=False)
        self._solved_root(solver, offset, postsolve)
        first, entries = solver.value, len(solver.program.matrix.rows)
        for _ in range(_MOST_ROUNDS):
            if (cuts := cutting_planes(solver)) is None:
                break
            before = solver.value
            solver = with_binding_cuts(solver, cuts)
            self._solved_root(solver, offset, postsolve)
            if before - solver.value < _LEAST_PROGRESS * (before - solver.cutoff):
                break
        closed = (first - solver.value) / max(first - solver.cutoff, 1)
        solver = with_binding_cuts(solver, None)
        if closed <= min(len(solver.program.matrix.rows) / (entries + 1) - 1, 1) / 4:
            return root
        root = self._solved_root(solver, offset, postsolve)
        self._run(solver, offset, postsolve, solver.work + _DIVE)
        return root

    def _deepen(self, root: _Root) -> bool:
        """Whether the search is done. If not, the incumbent is so much better that more cuts should pay."""
        top, width = min(root.bound.value, root.program.value_range[1]) + root.offset, root.program.matrix.width
        losses, trials = np.zeros(2 * width + 4), np.zeros(2 * width, dtype=np.int64)
        # Without an incumbent the cutoff may be far too low to be a guide.
        gap = step = min((top - self._cutoff) / _FIRST_PASS, abs(top) / 50 + 1)
        first_gap, last_work = top - self._cutoff, 0
        large = root.program.matrix.height >= _ROWS_TO_SPLIT
        if large and self._by_parts is not None:
            tried = (first_gap, *(gap / 2**halvings for halvings in range(5)))
            gap = step = next((each for each in tried if self._splits(root, top - int(each))), gap)
        while top >= self._cutoff:
            cutoff = top - int(gap)
            cutoff = self._cutoff if cutoff - self._cutoff < step / 2 else cutoff
            solver, offset, postsolve, columns = self._restricted(root, cutoff, bound_slacks=True)
            heavy = large or last_work >= _WORK_TO_SPLIT
            if heavy and self._solved_by_parts(solver.program, offset, postsolve, last_work):
                if cutoff <= self._cutoff:
                    return True
                self._callbacks.on_bound(cutoff - 1)
                if _RESTART * (top - self._cutoff) < first_gap:
                    return False
                gap, step = 2 * gap + 1, gap + 1
                continue
            # Pseudocosts carry over from pass to pass.
            sides = np.stack([2 * columns, 2 * columns + 1], axis=1).ravel()
            places = np.concatenate([sides, 2 * width + np.arange(4)])
            solver.tree.losses[:], solver.tree.trials[:] = losses[places] / solver.tree.money, trials[sides]
            solver.tree.counts[tree.CREDIT] = _DIVE + 2 * last_work
            if not solver.run(math.inf, self._listener(solver, offset, postsolve), self._on_work):
                raise _Finished(proven=False)
            if cutoff <= self._cutoff:
                return True
            self._callbacks.on_bound(cutoff - 1)
            losses[places], trials[sides] = solver.tree.losses * solver.tree.money, solver.tree.trials
            work = solver.work + _DIVE // 25
            pace = math.log(_GROWTH) / max(math.log(work / last_work), 1e-3) if last_work else 0
            step = max(min(step * min(max(pace, 0.5), 2), 0.6 * gap + 1), 1)
            gap, last_work = gap + step, work
        return True

    @staticmethod
    def _splits(root: _Root, cutoff: int) -> bool:
        program = root.bound.reduced_problem(root.bound.gap(cutoff - root.offset)).program
        return bool(program.matrix.height and independent_parts(program))

    def _solved_by_parts(
        self, program: Program, offset: int, postsolve: Callable[[Integers], Integers], last_work: int
    ) -> bool:
        """It seeks anything that beats the incumbent, since even a point below the pass's cutoff shortens the rest."""
        budget = 0.3 + 2 * _GROWTH * last_work / WORK_A_SECOND
        if self._by_parts is None or (result := self._by_parts(program, self._cutoff - offset, budget)) is None:
            return False
        if result.x is not None:
            self.best, self._cutoff = postsolve(result.x), program.value(result.x) + offset + 1
            self._callbacks.on_solution(self.best)
        if not result.proven:
            self._by_parts = None
        return result.proven

    def _restricted(
        self, root: _Root, cutoff: int, bound_slacks: bool
    ) -> tuple[Solver, int, Callable[[Integers], Integers], Integers]:
        """A solver for the points that reach the cutoff, with its offset, its way back and its columns."""
        if (gap := root.bound.gap(cutoff - root.offset)) < 0:
            raise _Finished(proven=True)
        part = root.bound.reduced_problem(gap)
        status = np.concatenate([root.status[part.columns], root.status[root.program.matrix.width + part.rows]])
        offset, model_rows = root.offset + part.offset, int(np.searchsorted(part.rows, root.model_rows))
        program = part.program if bound_slacks else replace(part.program, max_slack=None)
        solver = Solver(program, cutoff - offset, model_rows, status)
        return solver, offset, lambda x: root.postsolve(part.postsolve(x)), part.columns

    def _solved_root(self, solver: Solver, offset: int, postsolve: Callable[[Integers], Integers]) -> _Root:
        self._run(solver, offset, postsolve, math.inf, root=True)
        bound = solver.dual_bound()
        self._callbacks.on_bound(max(bound.value + offset, self._cutoff - 1))
        return _Root(solver.program, solver.tree.model_rows, solver.lp.status.copy(), bound, offset, postsolve)

    def _run(
        self, solver: Solver, offset: int, postsolve: Callable[[Integers], Integers], work: float, root: bool = False
    ) -> None:
        if solver.run(work, self._listener(solver, offset, postsolve), self._on_work, root):
            raise _Finished(proven=True)

    def _listener(
        self, solver: Solver, offset: int, postsolve: Callable[[Integers], Integers]
    ) -> Callable[[Integers], None]:
        def on_solution(x: Integers) -> None:
            self.best, self._cutoff = postsolve(x), solver.cutoff + offset
            self._callbacks.on_solution(self.best)

        return on_solution

    def _on_work(self, work: float) -> None:
        self._job.checkpoint()
        self._callbacks.on_work(work)
        self._work_left -= work
        if self._work_left <= 0:
            raise _Finished(proven=False)


def with_binding_cuts(solver: Solver, cuts: tuple[Matrix, Integers] | None) -> Solver:
    """A solver without the cuts that are slack, and with these new ones."""
    old, kept = solver.program, solver.binding_rows()
    program = Program(old.objective, old.upper, old.matrix.take_rows(kept), old.rhs[kept])
    program = program if cuts is None else program.with_rows(cuts[0], "<=", cuts[1])
    status = solver.basis_with(kept, program.matrix.height - len(kept))
    return Solver(program, solver.cutoff, solver.tree.model_rows, status)
