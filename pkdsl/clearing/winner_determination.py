"""Winner determination: the efficient allocation, and the best one so far if the search is cut short."""

from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction
from threading import RLock

import numpy as np

from pkdsl.base.errors import EngineError
from pkdsl.base.job import current_job
from pkdsl.engine.arrays import Integers
from pkdsl.engine.heuristics.annealer import Annealer
from pkdsl.engine.relaxation import Relaxation, trivial_bound
from pkdsl.engine.search.cutoff_search import maximise
from pkdsl.engine.search.interface import Callbacks
from pkdsl.formulation.welfare import WelfareModel


class WinnerDetermination:
    """`welfare` and `bound` are in the model's units, and hold at every moment."""

    def __init__(self, model: WelfareModel) -> None:
        self.model = model
        self.relaxation = Relaxation(model.program)
        self.x: Integers = np.zeros(model.program.matrix.width, dtype=np.int64)
        self.bound = trivial_bound(model.program)
        self.proven = False
        self._job = current_job()
        self._annealing = False
        self._lock = RLock()

    @property
    def welfare(self) -> int:
        return self.model.program.value(self.x)

    @property
    def won(self) -> Integers:
        """The copies of each bid that win."""
        return self.model.won(self.x)

    @contextmanager
    def annealing(self) -> Iterator[None]:
        """If the block lasts long, local search improves `x` meanwhile. A proven answer owes nothing to it."""
        self._annealing = True
        try:
            with Annealer(self.model.program, lambda: self.x, self._on_annealed):
                yield
        finally:
            with self._lock:
                self._annealing = False

    def search(self) -> None:
        with self.annealing():
            self._job.enter("allocation")
            optimum = maximise(
                self.relaxation, np.zeros_like(self.x), Callbacks(self._update_incumbent, self._update_bound)
            )
        with self._lock:
            self.x = optimum  # even if another of equal worth came first, since that is a matter of timing
        self._update_incumbent(optimum)
        if self.bound < self.welfare:
            raise EngineError("a bound on the welfare failed its exact check")
        self._update_bound(self.welfare)
        self.proven = True

    def ensure_incumbent(self) -> None:
        """After a stop: make sure that something is sold, even if no solver got that far."""
        if not self.proven and not self.x.any():
            self._update_incumbent(self.model.program.greedy())

    def _on_annealed(self, x: Integers) -> None:
        with self._lock:
            if self._annealing:
                self._update_incumbent(x)

    def _update_incumbent(self, x: Integers) -> None:
        program = self.model.program
        x = program.tightened(x)
        with self._lock:
            if program.value(x) > self.welfare:
                self.x = x
            self._job.welfare = Fraction(self.welfare, self.model.scale)

    def _update_bound(self, bound: int) -> None:
        self.bound = min(self.bound, bound)
        self._job.bound = Fraction(self.bound, self.model.scale)
