"""The search for an optimum, by asking for less and less below the relaxation's bound.

Each rung asks for a point worth some floor. The higher the floor, the fewer columns could be in such a point, and the
sooner CP-SAT is done. The first rung that has a point has the optimum. Spare workers start on later rungs, which
saves time and cannot change the answer: each rung is one repeatable search, and they are heard in order.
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
from pkdsl.engine.search.interface import Watcher

# Counts of columns, beside those that the relaxation is indifferent to.
_FIRST_CORE, _ONE_RUNG = 90, 190
_EFFORT = 0.04
# Work grows with about the fourth power of the allowance, so each rung costs some six times the one before.
_RISE = 160
_MOST_RUNGS = 12


def climb(program: Packing, bound: DualBound, best: Integers, watcher: Watcher) -> Integers:
    """An optimum. It is `best` unless something is strictly better."""
    losses = np.abs(bound.reduced[bound.upper > 0])
    losses = np.sort(losses[losses > bound.denominator >> 8])
    searched = -1
    if len(losses) > _ONE_RUNG and losses[_ONE_RUNG] <= bound.allowance(program.value(best) + 1):
        allowance = int(losses[_FIRST_CORE])
        best, proven = _start_within(program, bound, allowance, best, watcher)
        searched = allowance if proven else -1
    allowance = bound.allowance(program.value(best) + 1)
    if allowance <= searched:
        return best
    floors = [program.value(best) + 1]
    while len(losses) > _ONE_RUNG and allowance >= losses[_ONE_RUNG] and len(floors) < _MOST_RUNGS:
        allowance = allowance * 100 // _RISE
        floors.append(-((allowance - bound.total) // bound.denominator))
    found = _first_success(program, bound, sorted({floor for floor in floors if floor <= bound.value})[::-1], watcher)
    return best if found is None else found


def _start_within(
    program: Packing, bound: DualBound, allowance: int, best: Integers, watcher: Watcher
) -> tuple[Integers, bool]:
    """A better start from a short search of the most promising columns, and whether that search was complete."""
    part = bound.core(allowance, bound.allowance(program.value(best) + 1))
    news = Watcher(lambda x: watcher.found(part.restore(x)))
    found, proven = explore(part.program, program.value(best) + 1 - part.offset, news, _EFFORT)
    if found is not None:
        best = program.completed(part.restore(found)[: program.offers])
        watcher.found(best)
    return best, proven


def _first_success(program: Packing, bound: DualBound, floors: list[int], watcher: Watcher) -> Integers | None:
    job, ahead = current_job(), deque[_EarlyRung]()
    with ExitStack() as running:
        for number, floor in enumerate(floors):
            if len(floors) == 1 or job.workers == 1:
                found = _rung(program, bound, floor, watcher)
            else:
                for later in floors[number + len(ahead) : number + max(job.workers - busy_workers(), 1)]:
                    ahead.append(_EarlyRung(program, bound, later, job.seed))
                    running.enter_context(ahead[-1].background)
                found = ahead.popleft().outcome(watcher)
            if found is not None:
                watcher.found(found)
                return found
            watcher.bounded(floor - 1)
    return None


def _rung(program: Packing, bound: DualBound, floor: int, watcher: Watcher) -> Integers | None:
    part = bound.core(bound.allowance(floor))
    found = search(part.program, floor - part.offset, watcher.of_part(part, floor - 1))
    return None if found is None else program.completed(part.restore(found)[: program.offers])


class _EarlyRung:
    """A rung searched in a thread. Its news waits until its turn comes."""

    def __init__(self, program: Packing, bound: DualBound, floor: int, seed: int) -> None:
        self._news: SimpleQueue[Callable[[Watcher], None]] = SimpleQueue()
        job = Job(workers=1, seed=seed)
        keeper = Watcher(
            lambda x: self._news.put(lambda watcher: watcher.found(x)),
            lambda most: self._news.put(lambda watcher: watcher.bounded(most)),
        )

        def work() -> Integers | None:
            with job.running():
                return _rung(program, bound, floor, keeper)

        self.background = Background(work, job.cancel)

    def outcome(self, watcher: Watcher) -> Integers | None:
        while True:
            done = self.background.ended_within(POLL_SECONDS)
            while not self._news.empty():
                self._news.get()(watcher)
            if done:
                return self.background.wait()
            current_job().checkpoint()
