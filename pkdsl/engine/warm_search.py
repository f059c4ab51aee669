"""Many searches of parts of one program, which share a basis and a pool of cuts."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pkdsl.base.job import current_job
from pkdsl.engine.arrays import Integers
from pkdsl.engine.program import Program, Subproblem
from pkdsl.engine.relaxation import Relaxation
from pkdsl.engine.search import branch_and_cut
from pkdsl.engine.search.branch_and_cut import simplex, with_binding_cuts
from pkdsl.engine.search.branch_and_cut.separation import cutting_planes
from pkdsl.engine.search.branch_and_cut.solver import Solver
from pkdsl.engine.search.cutoff_search import maximise

# Work is counted for each entry of the matrix. A plain tree may take so much, and then the portfolio takes over.
_MOST_WORK = 10_000
# The cuts are renewed after so much work in trees. They are kept if they close this share of the gap.
_RENEWAL, _ROUNDS, _LEAST_CLOSED = 10_000, 3, 0.4
_MOST_COLUMNS = 20_000


class _Start(NamedTuple):
    """The program with its cuts as further rows, and a basis for it."""

    program: Program
    status: Integers


class WarmSearch:
    """The gains may change between searches. Threads may share one, if it does not matter which optimum they get."""

    def __init__(self, program: Program) -> None:
        self._program, self._width, self._height = program, program.matrix.width, program.matrix.height
        self._start = self._uncut = _Start(program, _origin(program))
        self._work, self._renewal = 0, _RENEWAL * len(program.matrix.rows)

    def optimum(self, gains: Integers, lower: Integers, upper: Integers) -> Integers:
        """The best point within these bounds, of which `lower` must be one."""
        start = self._start
        part = replace(start.program, objective=gains).restrict(lower, upper)
        program = part.program
        if not program.matrix.height:
            return part.postsolve(np.where(program.objective > 0, program.upper, 0))
        found = [np.zeros(program.matrix.width, dtype=np.int64)]
        if not (_suits_kernel(program) and self._plain_tree(start, part, found)):
            found.append(maximise(Relaxation(program), found[-1]))
        return part.postsolve(program.checked(found[-1]))

    def renew_cuts(self, gains: Integers, best: int) -> None:
        """If the trees have grown large, cut the relaxation of the whole program, whose optimum is `best`."""
        if self._work <= self._renewal:
            return
        self._work, program = 0, replace(self._program, objective=gains)
        if not _suits_kernel(program):
            return
        # With the lowest cutoff no column is fixed, so the cuts hold whatever the gains.
        solver = _solved(Solver(program, program.value_range[0]))
        uncut = solver.value
        for _ in range(_ROUNDS):
            if solver.cutoff > program.value_range[0] or (cuts := cutting_planes(solver)) is None:
                break
            solver = _solved(with_binding_cuts(solver, cuts))
        if uncut - solver.value > _LEAST_CLOSED * (uncut - best):
            solver = with_binding_cuts(solver, None)
            self._start = _Start(solver.program, solver.lp.status)
        else:
            self._start, self._renewal = self._uncut, 2 * self._renewal

    def _plain_tree(self, start: _Start, part: Subproblem, found: list[Integers]) -> bool:
        """Add ever better points to `found`. Returns whether the last is proven best."""
        places = np.concatenate([part.columns, self._width + part.rows])
        solver = Solver(part.program, 1, int(np.searchsorted(part.rows, self._height)), start.status[places])
        # The portfolio gains only by its cuts, so a tree gets longer each time that cuts prove of no use.
        most = max(_MOST_WORK * len(part.program.matrix.rows), self._renewal if start is self._uncut else 0)
        proven = solver.run(most, found.append, _checkpoint, root=True)
        status, at_root = _origin(start.program), solver.work
        status[places] = solver.lp.status
        start.status[:] = status
        proven = proven or solver.run(most, found.append, _checkpoint)
        self._work += solver.work - at_root
        return proven


def _suits_kernel(program: Program) -> bool:
    if current_job().method != "auto" or program.matrix.width > _MOST_COLUMNS:
        return False
    arrays = (program.objective, program.upper, program.rhs, program.matrix.entries)
    return all(array.dtype == np.int64 for array in arrays) and branch_and_cut.supports(program)


def _origin(program: Program) -> Integers:
    return np.repeat([simplex.AT_LOWER, simplex.BASIC], [program.matrix.width, program.matrix.height])


def _solved(solver: Solver) -> Solver:
    solver.run(math.inf, lambda x: None, _checkpoint, root=True)
    return solver


def _checkpoint(work: float) -> None:
    current_job().checkpoint()
