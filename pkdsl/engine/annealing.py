"""Simulated annealing beside a long search, so that a stop has a good allocation to return. It proves nothing."""

import math
import random
import time
from collections.abc import Callable, Iterator
from itertools import count
from threading import Event, Thread
from types import TracebackType
from typing import TYPE_CHECKING, Self

import numpy as np

from pkdsl.engine.arrays import Floats, Integers, starts_of
from pkdsl.engine.packing import Packing
from pkdsl.job import current_job

if TYPE_CHECKING:
    from pkdsl.engine.annealing_kernel import Kernel, Landscape

# It takes a core from the proof, so it waits this long, or for this share of a time limit if that is sooner.
_START_AFTER_SECONDS, _START_AFTER_SHARE = 6.0, 0.08
# It rests after this long without progress. A time limit shows that a stop is expected, and earns more patience.
_PATIENCE_SECONDS, _MOST_PATIENCE_SECONDS = 1.0, 10.0
# A few milliseconds of work, between which a stop is heard.
_SLICE = 400_000
# Each round's first temperature, relative to an average winner's gain, and the share of the rents that it charges.
_ROUNDS = ((0.4, 0.0), (0.4, 0.8), (0.4, 0.4), (0.02, 0.0))
_COOLING, _LAST_HEAT = 0.88, 1e-3
# Moves made for each step of effort. Above this band the walk is aimless, and below it frozen: it lingers within.
_FROZEN, _AIMLESS = 3e-4, 4e-3
_PRICING_STEPS = 150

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
            self._thread.start()
        return self

    def __exit__(self, kind: type | None, error: BaseException | None, traceback: TracebackType | None) -> None:
        # Compiling cannot be interrupted, so the thread is left to end by itself.
        self._stop.set()

    def _run(self) -> None:
        if self._stop.wait(min(_START_AFTER_SECONDS, _START_AFTER_SHARE * (self._job.deadline - self._job.started))):
            return
        _at_work.add(self._thread)
        try:
            self._improve()
        finally:
            _at_work.discard(self._thread)

    def _improve(self) -> None:
        from pkdsl.engine.annealing_kernel import compiled

        greedy = self._program.greedy()  # something to show while the kernel compiles
        if self._program.allows(greedy) and self._program.value(greedy) > self._program.value(self._incumbent()):
            self._found(greedy)
        allowed = self._job.deadline - self._job.started
        patience = _PATIENCE_SECONDS
        if math.isfinite(allowed):
            patience = min(max(patience, allowed / 3), _MOST_PATIENCE_SECONDS)
        rest_at = None
        for better in anneal(self._program, self._incumbent, self._job.seed, compiled()):
            if self._stop.is_set():
                return
            if better is not None:
                self._found(better)
            if better is not None or rest_at is None:
                rest_at = time.monotonic() + patience
            elif time.monotonic() > rest_at:
                return


def anneal(
    program: Packing, incumbent: Callable[[], Integers], seed: int, kernel: "Kernel", effort: int = _SLICE
) -> Iterator[Integers | None]:
    """After each slice of work, a solution that beats the incumbent and all earlier ones, or None."""
    from pkdsl.engine.annealing_kernel import Walk

    if (land := _landscape(program)) is None:
        return
    offers, height, size = program.offers, program.matrix.height, len(land.rows)
    lengths = (offers, height, height, size, size, offers, offers, offers)
    taken, used, held, holders, places, moved, changes, best = (np.zeros(n, dtype=np.int64) for n in lengths)
    walk = Walk(taken, used, held, holders, places, moved, changes, best, np.zeros(2))
    draw, record = random.Random(seed), 0
    best[:], onward = program.greedy()[:offers], np.zeros(0, dtype=np.int64)
    rents, checked = np.zeros(offers), 0.0
    for number in count():
        if number == 1:
            for rents in _rents(land):  # noqa: B007  (the last is wanted; a stop is heard meanwhile)
                yield None
        known = incumbent()
        if program.value(known) > program.value(program.completed(best)):
            best[:] = known[:offers]
        kernel(land, walk, best, rents, 0.0, 0, 1)
        walk.worth[1] = walk.worth[0]
        typical = float(land.gains @ best / best.sum() if best.any() else land.gains.max())
        passes, stage = divmod(number, len(_ROUNDS))
        heat, share = _ROUNDS[stage]
        while heat > _LAST_HEAT:
            made = kernel(
                land, walk, onward, share * rents, heat * typical * (1 - share), effort, draw.randrange(1, 2**31 - 1)
            )
            if made < _FROZEN * effort:
                # Cool fast, and let offers that could not pay their rent fill the holes.
                heat, share = heat / 2, share * _COOLING**3
            else:
                heat *= _COOLING ** (1 if made > _AIMLESS * effort else 1 / (4 + 4 * passes))
            better = None
            if walk.worth[1] > checked:
                checked, x = walk.worth[1], program.completed(best)
                if program.allows(x) and (value := program.value(x)) > record:
                    better, record = x if value > program.value(incumbent()) else None, value
            yield better


def _rents(land: "Landscape") -> Iterator[Floats]:
    """Ever better guesses at what each offer's rows are worth: the price of a row rises while it is overdemanded."""
    offers, capacity = len(land.gains), np.maximum(land.capacity, 1)
    sizes = np.bincount(land.columns, land.entries / capacity[land.rows], offers)
    prices = np.median((land.gains / np.maximum(sizes, 1e-18))[land.gains > 0]) / capacity
    for step in range(_PRICING_STEPS):
        rents = np.bincount(land.columns, land.entries * prices[land.rows], offers).astype(np.float64)
        wanted = np.where(land.gains > rents, land.most, 0)
        demand = np.bincount(land.rows, land.entries * wanted[land.columns], len(capacity)) / capacity
        prices *= np.exp(np.clip(demand - 1, -1, 3) * 0.25 * 0.97**step)
        yield rents


def _landscape(program: Packing) -> "Landscape | None":
    """None if nothing can be gained, or if the quantities are too large for machine integers."""
    from pkdsl.engine.annealing_kernel import Landscape

    matrix, offers = program.matrix, program.offers
    size = int(matrix.starts[offers])
    quantities = (program.most, matrix.entries[:size], program.limits, program.upper[offers:])
    if not (program.gains[:offers] > 0).any() or any(int(part.max(initial=0)) >> 52 for part in quantities):
        return None
    most, entries, limits, room = (part.astype(np.int64) for part in quantities)
    rows, columns, run_rows = matrix.rows[:size], matrix.columns[:size], matrix.rows[size:]
    if (entries * most[columns].astype(np.float64)).sum() + room.sum(dtype=np.float64) > 2**61:
        return None
    gains = (program.gains / int(np.abs(program.gains).max())).astype(np.float64)
    costs, run_starts = -gains[offers:], starts_of(np.bincount(run_rows, minlength=matrix.height))
    steps, totals = starts_of(room), np.concatenate([[0.0], np.cumsum(costs * room)])
    return Landscape(
        gains[:offers],
        np.where(gains[:offers] > 0, most, 0),
        matrix.starts.astype(np.int64),
        rows.astype(np.int64),
        entries,
        columns.astype(np.int64),
        limits + np.diff(steps[run_starts]),
        starts_of(np.bincount(rows, minlength=matrix.height)),
        run_starts,
        limits[run_rows] + steps[:-1] - steps[run_starts[run_rows]],
        costs,
        totals[:-1] - totals[run_starts[run_rows]],
    )
