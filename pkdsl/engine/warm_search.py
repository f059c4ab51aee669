"""Many searches of parts of one program, which share a basis and a pool of cuts."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from pkdsl.base.job import current_job
from pkdsl.engine.arrays import Integers
from pkdsl.engine.program import Program
from pkdsl.engine.relaxation import Relaxation
from pkdsl.engine.search import branch_and_cut, set_packing
from pkdsl.engine.search.branch_and_cut import simplex, with_binding_cuts
from pkdsl.engine.search.branch_and_cut.separation import cutting_planes
from pkdsl.engine.search.branch_and_cut.solver import Solver
from pkdsl.engine.search.cutoff_search import maximise

# Work is counted for each entry of the matrix. A plain tree may take so much, and then the portfolio takes over.
_MOST_WORK = 10_000
# The cuts are renewed after so much work in trees. They are kept if they close this share of the gap.
_RENEWAL, _ROUNDS, _LEAST_CLOSED = 10_000, 3, 0.4
_SMALL_TREE = 10**6
_MOST_COLUMNS = 20_000


class _Start(NamedTuple):
    """The program with its cuts as further rows, and a basis for it. A small set packing has a search of its own."""

    program: Program
    status: Integers
    packing: set_packing.SetPacking | None


class Found(NamedTuple):
    """An optimum, the work of its tree, and any basis that it leaves for the `start` that it had."""

    x: Integers
    work: int
    start: _Start
    status: Integers | None = None


class WarmSearch:
    """The gains may change between searches. Any thread may run a task, and one thread makes them and hears them."""

    def __init__(self, program: Program) -> None:
        self._program, self._width, self._height = program, program.matrix.width, program.matrix.height
        self._is_packing = current_job().method == "auto" and set_packing.suits(program)
        self._start = self._uncut = self._started(program, _origin(program))
        self._work, self._renewal = 0, _RENEWAL * len(program.matrix.rows)

    def task(self, gains: Integers, lower: Integers, upper: Integers) -> Callable[[], Found]:
        """The search for the best point within these bounds, of which `lower` must be one."""
        start = self._start
        # The portfolio gains only by its cuts, so a tree gets longer each time that cuts prove of no use.
        patience = self._renewal if start is self._uncut else 0
        general = partial(self._searched, start, start.status.copy(), gains, lower, upper, patience)
        if start.packing is None or len(taken := np.flatnonzero(lower)) != 1:
            return general
        most = max(_MOST_WORK * len(self._program.matrix.rows), patience)
        if (search := start.packing.task(gains * upper, int(taken[0]), most)) is None:
            return general

        def run() -> Found:
            columns, proven, work = search()
            x = lower.copy()
            x[columns[(gains[columns] > 0) & (upper[columns] > 0)]] = 1
            return Found(self._program.checked(x), work, start) if proven else general(x)._replace(work=work)

        return run

    def heard(self, found: Found) -> Integers:
        """Later tasks start from its basis."""
        self._work += max(found.work - _SMALL_TREE, 0)
        if found.status is not None:
            found.start.status[:] = found.status
        return found.x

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
            self._start = self._started(solver.program, solver.lp.status)
        else:
            self._start, self._renewal = self._uncut, 2 * self._renewal

    def _started(self, program: Program, status: Integers) -> _Start:
        return _Start(program, status, set_packing.SetPacking(program, self._height) if self._is_packing else None)

    def _searched(
        self,
        start: _Start,
        status: Integers,
        gains: Integers,
        lower: Integers,
        upper: Integers,
        patience: int,
        incumbent: Integers | None = None,
    ) -> Found:
        """By a plain tree, and then by the portfolio. With an `incumbent`, a tree has been tried already."""
        if self._program.matrix.entries.min(initial=0) >= 0:
            full = self._program.slack(lower) == 0
            upper = np.where(self._program.matrix.priced(full * 1) > 0, lower, upper)
        part = replace(start.program, objective=gains).restrict(lower, upper)
        program = part.program
        if not program.matrix.height:
            return Found(part.postsolve(np.where(program.objective > 0, program.upper, 0)), 0, start)
        found = [(lower if incumbent is None else incumbent)[part.columns] - lower[part.columns]]
        proven, work, basis = False, 0, None
        if incumbent is None and _suits_kernel(program):
            places = np.concatenate([part.columns, self._width + part.rows])
            solver = Solver(program, 1, int(np.searchsorted(part.rows, self._height)), status[places])
            most = max(_MOST_WORK * len(program.matrix.rows), patience)
            proven = solver.run(most, found.append, _checkpoint, root=True)
            basis, at_root = _origin(start.program), solver.work
            basis[places] = solver.lp.status
            proven = proven or solver.run(most, found.append, _checkpoint)
            work = solver.work - at_root
        if not proven:
            found.append(maximise(Relaxation(program), found[-1]))
        return Found(part.postsolve(program.checked(found[-1])), work, start, basis)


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
