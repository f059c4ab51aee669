"""Simulated annealing beside a long search, so that a stop has a good allocation to return. It proves nothing."""

import math
import time
from collections.abc import Callable
from contextlib import suppress
from threading import Event, Thread
from types import TracebackType
from typing import Self

from pkdsl.base.job import current_job
from pkdsl.engine.arrays import Integers
from pkdsl.engine.packing import Packing

# It takes a core from the proof, so it waits this long, or for this share of a time limit if that is sooner.
_START_AFTER_SECONDS, _START_AFTER_SHARE = 6.0, 0.08
# It rests after this long without progress. A time limit shows that a stop is expected, and earns more patience.
_PATIENCE_SECONDS, _MOST_PATIENCE_SECONDS = 1.0, 10.0

_at_work: set[Thread] = set()


def busy_workers() -> int:
    """How many annealers have a core at this moment."""
    return len(_at_work)


class Annealer:
    """Works in a thread while the `with` block lasts, if that is long and there is a spare worker or a time limit.

    `incumbent` gives the best solution known elsewhere. `found` hears, in that thread, of better ones, checked exactly.
    """

    def __init__(self, program: Packing, incumbent: Callable[[], Integers], found: Callable[[Integers], None]) -> None:
        self._program, self._incumbent, self._found = program, incumbent, found
        self._job = current_job()
        self._stop = Event()
        self._thread = Thread(target=self._run, name="annealer", daemon=True)

    def __enter__(self) -> Self:
        if self._job.workers > 1 or math.isfinite(self._job.deadline):
            with suppress(RuntimeError):  # no memory for a thread
                self._thread.start()
        return self

    def __exit__(self, kind: type | None, error: BaseException | None, traceback: TracebackType | None) -> None:
        self._stop.set()

    def _run(self) -> None:
        if self._stop.wait(min(_START_AFTER_SECONDS, _START_AFTER_SHARE * (self._job.deadline - self._job.started))):
            return
        _at_work.add(self._thread)
        try:
            # The search does not depend on it, so it gives way when memory is short.
            with suppress(MemoryError):
                self._improve()
        finally:
            _at_work.discard(self._thread)

    def _improve(self) -> None:
        from pkdsl.engine.heuristics.annealing import anneal  # only a long search needs it

        greedy = self._program.greedy()  # something to show while the kernel compiles
        if self._program.is_feasible(greedy) and self._program.value(greedy) > self._program.value(self._incumbent()):
            self._found(greedy)
        allowed = self._job.deadline - self._job.started
        patience = _PATIENCE_SECONDS
        if math.isfinite(allowed):
            patience = min(max(patience, allowed / 3), _MOST_PATIENCE_SECONDS)
        rest_at = None
        for better in anneal(self._program, self._incumbent, self._job.seed):
            if self._stop.is_set():
                return
            if better is not None:
                self._found(better)
            if better is not None or rest_at is None:
                rest_at = time.monotonic() + patience
            elif time.monotonic() > rest_at:
                return
