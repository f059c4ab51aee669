"""An algorithm portfolio for the integer optimum. It chooses by structure and by counts of work, never by the clock."""

import math
from collections.abc import Callable
from contextlib import ExitStack
from functools import partial
from importlib import import_module

import numpy as np

from pkdsl.base.errors import EngineError
from pkdsl.base.job import current_job
from pkdsl.engine.arrays import Integers, largest
from pkdsl.engine.components import independent_parts
from pkdsl.engine.packing import Packing
from pkdsl.engine.parallel import in_thread
from pkdsl.engine.program import Program, Subproblem
from pkdsl.engine.search.interface import Callbacks, SearchMethod, SearchResult
from pkdsl.engine.variable_bounds import VariableBounds

# Each is a module here, which is imported on first use.
METHODS = {
    "enumeration": "enumeration",
    "clique": "clique",
    "branch-and-cut": "branch_and_cut",
    "indicators": "indicator_branching",
    "cpsat": "big_coefficients",
}

_SILENT = Callbacks()
_FEWEST_ROWS_TO_SPLIT = 40
_WIDEST = 2**22
# Branch and cut meets its rivals after so much work, and again each time that its work has tripled.
_FIRST_TRIAL, _FIRST_CPSAT_TRIAL = 0.015, 0.4
# Their budgets, relative to its work so far.
_CLIQUE_SHARE, _CPSAT_SHARE = 10, 0.4


def search(
    program: Program, cutoff: int | None = None, callbacks: Callbacks = _SILENT, work_limit: float = math.inf
) -> SearchResult:
    """The best point worth `cutoff` or more, checked exactly. Without a work limit the answer is proven."""
    current_job().checkpoint()
    least, most = program.value_range
    cutoff = least if cutoff is None else max(cutoff, least)
    if cutoff > most:
        return SearchResult(None, proven=True)
    if program.is_feasible(best := np.where(program.objective > 0, program.upper, 0)):
        return SearchResult(best, proven=True)
    if not program.matrix.width:
        return SearchResult(None, proven=True)
    result = _portfolio(program, cutoff, callbacks, work_limit)
    if result.x is not None and not (program.is_feasible(result.x) and program.value(result.x) >= cutoff):
        raise EngineError("a search gave a solution that fails the exact check")
    if not result.proven and math.isinf(work_limit):
        raise EngineError("a search gave up on the program")
    return result


def mostly_conflicts(program: Program) -> bool:
    """Whether this is a set packing of large bids that overlap, whose relaxation is slow to solve and says little."""
    matrix = program.matrix
    if current_job().method != "auto" or matrix.height < 200 or not matrix.width or matrix.lengths.min() < 5:
        return False
    shared_rows = (np.bincount(matrix.rows).astype(np.float64) ** 2).sum() / matrix.width**2
    return bool(shared_rows >= 0.7) and _method("clique").supports(program)


def mostly_indicators(program: Program) -> bool:
    """Whether many rows tie columns to a few indicators."""
    return current_job().method == "auto" and not isinstance(program, Packing) and VariableBounds(program).dominant


def _too_wide(program: Program) -> bool:
    """Whether a column has so wide a range that one unit is lost in the simplex method's tolerances."""
    return largest(program.upper) > _WIDEST and _method("cpsat").supports(program)


def _method(name: str) -> SearchMethod:
    return import_module(f"{__name__}.{METHODS[name]}")


def _portfolio(program: Program, cutoff: int, callbacks: Callbacks, work_limit: float) -> SearchResult:
    if (chosen := current_job().method) != "auto":
        if _method(chosen).supports(program):
            return _method(chosen).search(program, cutoff, callbacks, work_limit)
    elif _method("enumeration").supports(program):
        return _method("enumeration").search(program, cutoff, callbacks, work_limit)
    elif mostly_conflicts(program):
        return _method("clique").search(program, cutoff, callbacks, work_limit)
    elif math.isinf(work_limit) and mostly_indicators(program):
        return _method("indicators").search(program, cutoff, callbacks, work_limit)
    elif program.matrix.height >= _FEWEST_ROWS_TO_SPLIT and (parts := independent_parts(program)):
        return _by_parts(program, parts, cutoff, callbacks, work_limit)
    elif _method("branch-and-cut").supports(program) and not _too_wide(program):
        return _Race(program, cutoff, callbacks).run(work_limit)
    if not _method("cpsat").supports(program):
        raise EngineError("the quantities in this market are too large for CP-SAT: count in larger lots")
    return _method("cpsat").search(program, cutoff, callbacks, work_limit)


def _by_parts(
    program: Program, parts: list[Subproblem], cutoff: int, callbacks: Callbacks, work_limit: float
) -> SearchResult:
    """Each part's own optimum. The last and largest must make up the cutoff."""
    x, proven = np.zeros_like(program.upper), True
    for part in parts[:-1]:
        result = search(part.program, work_limit=work_limit / len(parts))
        if result.x is None:
            return result
        x[part.columns], proven = result.x, proven and result.proven
    last = parts[-1]._replace(lower=x, offset=program.value(x))
    callbacks = callbacks.of_part(last, cutoff - 1)
    result = search(last.program, cutoff - last.offset, callbacks if proven else callbacks.without_bounds(), work_limit)
    return SearchResult(None if result.x is None else last.postsolve(result.x), proven and result.proven)


def _if_it_splits(program: Program, cutoff: int, work_limit: float) -> SearchResult | None:
    parts = independent_parts(program) if program.matrix.height >= _FEWEST_ROWS_TO_SPLIT else []
    return _by_parts(program, parts, cutoff, _SILENT, work_limit) if parts else None


class _RivalWon(Exception):
    pass


class _Race:
    """Branch and cut, with trials of other methods at fixed points in its work.

    A spare worker runs CP-SAT's trial meanwhile. Its result is taken at the same point either way.
    """

    def __init__(self, program: Program, cutoff: int, callbacks: Callbacks) -> None:
        self._program, self._cutoff, self._callbacks = program, cutoff, callbacks
        self._best: Integers | None = None
        self._bound = math.inf
        self._work, self._next_trial = 0.0, _FIRST_TRIAL
        self._job, self._threads = current_job(), ExitStack()
        self._pending: Callable[[], SearchResult] | None = None

    def run(self, work_limit: float) -> SearchResult:
        from pkdsl.engine.search import branch_and_cut  # it loads compiled code

        callbacks = Callbacks(self._on_solution, self._on_bound, self._on_work)
        by_parts = _if_it_splits if math.isinf(work_limit) else None
        with self._threads:
            try:
                proven = branch_and_cut.search(self._program, self._cutoff, callbacks, work_limit, by_parts).proven
            except _RivalWon:
                proven = True
        if not proven and math.isinf(work_limit):  # its tree outgrew the memory that it may take
            found, proven = _method("cpsat").search(self._program, self._cutoff, self._callbacks, work_limit)
            self._best = self._best if found is None else found
        return SearchResult(self._best, proven)

    def _on_solution(self, x: Integers) -> None:
        if (value := self._program.value(x)) >= self._cutoff:
            self._best, self._cutoff = x, value + 1
            self._callbacks.on_solution(x)

    def _on_bound(self, bound: int) -> None:
        self._bound = min(self._bound, bound)
        self._callbacks.on_bound(bound)

    def _on_work(self, work: float) -> None:
        self._work += work
        if self._work < self._next_trial or (math.isinf(self._bound) and self._work < _FIRST_CPSAT_TRIAL):
            return
        self._next_trial = 3 * self._work
        if self._pending is not None:
            self._take(self._pending())
            self._pending = None
        program, cutoff = self._program, self._cutoff
        if 0 < 5 * cutoff < 4 * self._bound and _method("clique").supports(program):
            self._take(_method("clique").search(program, cutoff, _SILENT, _CLIQUE_SHARE * self._work))
        elif self._work >= _FIRST_CPSAT_TRIAL:
            trial = partial(_method("cpsat").search, program, cutoff, _SILENT, _CPSAT_SHARE * self._work)
            self._pending = self._threads.enter_context(in_thread(trial)).wait if self._job.workers > 1 else trial

    def _take(self, result: SearchResult) -> None:
        if result.x is not None:
            self._on_solution(result.x)
        if result.proven:
            raise _RivalWon
