"""Iterative deepening on the objective: searches under a falling cutoff, each after reduced-cost fixing.

The higher the cutoff, the fewer columns could be in a point that reaches it, and the sooner the search is done. The
first pass that has a point has the optimum. Spare workers start on later passes, which saves time and cannot change
the answer: each pass is one repeatable search, and their results are taken in order.
"""

from collections import deque
from collections.abc import Callable
from contextlib import ExitStack
from queue import SimpleQueue

import numpy as np

from pkdsl.base.job import current_job
from pkdsl.engine.arrays import Integers
from pkdsl.engine.components import independent_parts
from pkdsl.engine.exact.simplex import InfeasibleError
from pkdsl.engine.heuristics.annealer import busy_workers
from pkdsl.engine.parallel import POLL_SECONDS, in_thread
from pkdsl.engine.program import Program
from pkdsl.engine.relaxation import Relaxation
from pkdsl.engine.relaxation.reduced_costs import DualBound
from pkdsl.engine.search import mostly_conflicts, mostly_indicators, search
from pkdsl.engine.search.interface import Callbacks

# The columns in the first short search, and the most that need no passes, beside those with no reduced cost.
# Branch and cut makes passes of its own, so it is given far more than CP-SAT is.
_CPSAT_COLUMNS, _PORTFOLIO_COLUMNS = (90, 190), (500, 3000)
# With so many columns its dense basis would take much memory, and it too is given few.
_VERY_WIDE = 90_000
_WORK_LIMIT = 0.04
# Work grows with about the fourth power of the gap, so each pass costs some six times the one before.
_RISE = 160
_MOST_PASSES = 12
_FEWEST_TO_SPLIT = 300


def maximise(relaxation: Relaxation, start: Integers, callbacks: Callbacks | None = None) -> Integers:
    """An optimum. It is `start`, a known solution, unless something is strictly better."""
    best = optimum(relaxation, callbacks, start)
    assert best is not None
    return best


def optimum(
    relaxation: Relaxation, callbacks: Callbacks | None = None, start: Integers | None = None, least: int | None = None
) -> Integers | None:
    """An optimum, or None if it is proven that the program has no integer point.

    If no point is worth `least`, it may be a lesser one, or None.
    """
    program, callbacks = relaxation.program, callbacks or Callbacks()
    least = program.value_range[0] if least is None else least
    if mostly_conflicts(program) or mostly_indicators(program):
        found = search(program, _next_cutoff(program, least, start), callbacks).x
        return start if found is None else found
    try:
        bound = relaxation.bound
        callbacks.on_bound(bound.value)
        best = max((x for x in (start, relaxation.rounded()) if x is not None), key=program.value, default=None)
        if best is not None:
            callbacks.on_solution(best)
        if 0 <= bound.value - _next_cutoff(program, least, best) < abs(bound.value) >> 20:
            # A gap this thin may be nothing but floating point's rounding.
            bound, x = relaxation.exact_bound, relaxation.exact.x
            if not (x.numerators % x.denominator).any() and relaxation.exact.value >= _next_cutoff(
                program, least, best
            ):
                best = (x.numerators // x.denominator).astype(np.int64)
    except InfeasibleError:
        return None
    if bound.value >= _next_cutoff(program, least, best):
        best = _deepen(program, least, bound, best, callbacks)
    return best if best is None else program.checked(best)


def _next_cutoff(program: Program, least: int, best: Integers | None) -> int:
    return least if best is None else max(least, program.value(best) + 1)


def _deepen(
    program: Program, least: int, bound: DualBound, best: Integers | None, callbacks: Callbacks
) -> Integers | None:
    every_loss = np.sort(np.abs(bound.reduced[bound.upper > 0]))
    losses = every_loss[every_loss > bound.denominator >> 8]
    narrow = current_job().method == "cpsat" or program.matrix.width >= _VERY_WIDE
    first_core, one_pass = _CPSAT_COLUMNS if narrow else _PORTFOLIO_COLUMNS
    searched = -1
    open_columns = int(np.searchsorted(losses, bound.gap(_next_cutoff(program, least, best)), side="right"))
    sizes = (first_core,) if open_columns > one_pass else (open_columns // 4, open_columns // 10)
    for size in sizes if open_columns > min(one_pass, _FEWEST_TO_SPLIT) else ():
        gap = int(losses[min(size, first_core)])
        if open_columns > one_pass or independent_parts(bound.reduced_problem(gap).program):
            best, proven = _start_within(program, least, bound, gap, best, callbacks)
            searched = gap if proven else -1
            break
    cutoffs = [_next_cutoff(program, least, best)]
    gap = bound.gap(cutoffs[0])
    if gap <= searched:
        return best
    columns = np.searchsorted(every_loss, gap, side="right")
    for _ in range(_MOST_PASSES):
        if len(losses) <= one_pass or gap < losses[one_pass]:
            break
        gap = gap * 100 // _RISE
        # A pass over nearly the same columns would repeat the next one's work.
        if (fewer := np.searchsorted(every_loss, gap, side="right")) <= 0.7 * columns:
            cutoffs.append(-((gap - bound.total) // bound.denominator))
            columns = fewer
    falling = sorted({cutoff for cutoff in cutoffs if cutoff <= bound.value}, reverse=True)
    found = _first_success(program, bound, falling, callbacks)
    return best if found is None else found


def _start_within(
    program: Program, least: int, bound: DualBound, gap: int, best: Integers | None, callbacks: Callbacks
) -> tuple[Integers | None, bool]:
    """A better start from a short search of the most promising columns, and whether that search was complete."""
    cutoff = _next_cutoff(program, least, best)
    part = bound.reduced_problem(gap, bound.gap(cutoff))
    solutions_only = Callbacks(lambda x: callbacks.on_solution(part.postsolve(x)))
    found, proven = search(part.program, cutoff - part.offset, solutions_only, _WORK_LIMIT)
    if found is not None:
        best = program.tightened(part.postsolve(found))
        callbacks.on_solution(best)
    return best, proven


def _first_success(program: Program, bound: DualBound, cutoffs: list[int], callbacks: Callbacks) -> Integers | None:
    job, ahead = current_job(), deque[_EarlyPass]()
    with ExitStack() as running:
        for number, cutoff in enumerate(cutoffs):
            if len(cutoffs) == 1 or job.workers == 1:
                found = _pass(program, bound, cutoff, callbacks)
            else:
                for later in cutoffs[number + len(ahead) : number + max(job.workers - busy_workers(), 1)]:
                    ahead.append(_EarlyPass(program, bound, later))
                    running.enter_context(ahead[-1].background)
                found = ahead.popleft().outcome(callbacks)
            if found is not None:
                callbacks.on_solution(found)
                return found
            callbacks.on_bound(cutoff - 1)
    return None


def _pass(program: Program, bound: DualBound, cutoff: int, callbacks: Callbacks) -> Integers | None:
    part = bound.reduced_problem(bound.gap(cutoff))
    found = search(part.program, cutoff - part.offset, callbacks.of_part(part, cutoff - 1)).x
    return None if found is None else program.tightened(part.postsolve(found))


class _EarlyPass:
    """A pass searched in a thread. Its callbacks wait until its turn comes."""

    def __init__(self, program: Program, bound: DualBound, cutoff: int) -> None:
        self._calls: SimpleQueue[Callable[[Callbacks], None]] = SimpleQueue()
        deferred = Callbacks(
            lambda x: self._calls.put(lambda callbacks: callbacks.on_solution(x)),
            lambda most: self._calls.put(lambda callbacks: callbacks.on_bound(most)),
        )
        self.background = in_thread(lambda: _pass(program, bound, cutoff, deferred))

    def outcome(self, callbacks: Callbacks) -> Integers | None:
        while True:
            done = self.background.ended_within(POLL_SECONDS)
            while not self._calls.empty():
                self._calls.get()(callbacks)
            if done:
                return self.background.wait()
            current_job().checkpoint()
