"""The search for an optimum, by asking for less and less below the relaxation's bound.

Each pass asks for a point worth some cutoff. The higher the cutoff, the fewer columns could be in such a point, and the
sooner CP-SAT is done. The first pass that has a point has the optimum. Spare workers start on later passes, which
saves time and cannot change the answer: each pass is one repeatable search, and they are heard in order.
"""

from collections import deque
from collections.abc import Callable
from contextlib import ExitStack
from queue import SimpleQueue

import numpy as np

from pkdsl.base.job import Job, current_job
from pkdsl.engine.arrays import Integers
from pkdsl.engine.heuristics.annealer import busy_workers
from pkdsl.engine.packing import Packing
from pkdsl.engine.parallel import POLL_SECONDS, Background
from pkdsl.engine.relaxation.reduced_costs import DualBound
from pkdsl.engine.search.big_coefficients import explore, search
from pkdsl.engine.search.interface import Callbacks

# Counts of columns, beside those that the relaxation is indifferent to.
_FIRST_CORE, _ONE_PASS = 90, 190
_WORK_LIMIT = 0.04
# Work grows with about the fourth power of the gap, so each pass costs some six times the one before.
_RISE = 160
_MOST_PASSES = 12


def cutoff_search(program: Packing, bound: DualBound, best: Integers, callbacks: Callbacks) -> Integers:
    """An optimum. It is `best` unless something is strictly better."""
    losses = np.abs(bound.reduced[bound.upper > 0])
    losses = np.sort(losses[losses > bound.denominator >> 8])
    searched = -1
    if len(losses) > _ONE_PASS and losses[_ONE_PASS] <= bound.gap(program.value(best) + 1):
        gap = int(losses[_FIRST_CORE])
        best, proven = _start_within(program, bound, gap, best, callbacks)
        searched = gap if proven else -1
    gap = bound.gap(program.value(best) + 1)
    if gap <= searched:
        return best
    cutoffs = [program.value(best) + 1]
    while len(losses) > _ONE_PASS and gap >= losses[_ONE_PASS] and len(cutoffs) < _MOST_PASSES:
        gap = gap * 100 // _RISE
        cutoffs.append(-((gap - bound.total) // bound.denominator))
    found = _first_success(
        program, bound, sorted({cutoff for cutoff in cutoffs if cutoff <= bound.value})[::-1], callbacks
    )
    return best if found is None else found


def _start_within(
    program: Packing, bound: DualBound, gap: int, best: Integers, callbacks: Callbacks
) -> tuple[Integers, bool]:
    """A better start from a short search of the most promising columns, and whether that search was complete."""
    part = bound.reduced_problem(gap, bound.gap(program.value(best) + 1))
    news = Callbacks(lambda x: callbacks.on_solution(part.postsolve(x)))
    found, proven = explore(part.program, program.value(best) + 1 - part.offset, news, _WORK_LIMIT)
    if found is not None:
        best = program.completed(part.postsolve(found)[: program.bid_columns])
        callbacks.on_solution(best)
    return best, proven


def _first_success(program: Packing, bound: DualBound, cutoffs: list[int], callbacks: Callbacks) -> Integers | None:
    job, ahead = current_job(), deque[_EarlyPass]()
    with ExitStack() as running:
        for number, cutoff in enumerate(cutoffs):
            if len(cutoffs) == 1 or job.workers == 1:
                found = _pass(program, bound, cutoff, callbacks)
            else:
                for later in cutoffs[number + len(ahead) : number + max(job.workers - busy_workers(), 1)]:
                    ahead.append(_EarlyPass(program, bound, later, job.seed))
                    running.enter_context(ahead[-1].background)
                found = ahead.popleft().outcome(callbacks)
            if found is not None:
                callbacks.on_solution(found)
                return found
            callbacks.on_bound(cutoff - 1)
    return None


def _pass(program: Packing, bound: DualBound, cutoff: int, callbacks: Callbacks) -> Integers | None:
    part = bound.reduced_problem(bound.gap(cutoff))
    found = search(part.program, cutoff - part.offset, callbacks.of_part(part, cutoff - 1))
    return None if found is None else program.completed(part.postsolve(found)[: program.bid_columns])


class _EarlyPass:
    """A pass searched in a thread. Its news waits until its turn comes."""

    def __init__(self, program: Packing, bound: DualBound, cutoff: int, seed: int) -> None:
        self._news: SimpleQueue[Callable[[Callbacks], None]] = SimpleQueue()
        job = Job(workers=1, seed=seed)
        keeper = Callbacks(
            lambda x: self._news.put(lambda callbacks: callbacks.on_solution(x)),
            lambda most: self._news.put(lambda callbacks: callbacks.on_bound(most)),
        )

        def work() -> Integers | None:
            with job.running():
                return _pass(program, bound, cutoff, keeper)

        self.background = Background(work, job.cancel)

    def outcome(self, callbacks: Callbacks) -> Integers | None:
        while True:
            done = self.background.ended_within(POLL_SECONDS)
            while not self._news.empty():
                self._news.get()(callbacks)
            if done:
                return self.background.wait()
            current_job().checkpoint()
