"""Winner determination: the efficient allocation, and the best one so far if the search is cut short."""

from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from fractions import Fraction
from threading import RLock
from typing import Generic, TypeVar

import numpy as np

from pkdsl.base.errors import EngineError
from pkdsl.base.job import current_job
from pkdsl.engine.arrays import Integers
from pkdsl.engine.heuristics.annealer import Annealer
from pkdsl.engine.packing import Packing
from pkdsl.engine.relaxation import Relaxation, trivial_bound
from pkdsl.engine.search.cutoff_search import optimum
from pkdsl.engine.search.interface import Callbacks
from pkdsl.formulation.offers import AwardModel
from pkdsl.formulation.welfare import WelfareModel
from pkdsl.results.result import Status

Model = TypeVar("Model", bound=AwardModel, covariant=True)


class BestAward(Generic[Model]):
    """`welfare` and `bound` are in the model's units, and hold at every moment. `x` is an award once `found`."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.relaxation = Relaxation(model.program)
        self.x: Integers = np.zeros(model.program.matrix.width, dtype=np.int64)
        self.bound = trivial_bound(model.program)
        self.found = bool((model.program.rhs >= 0).all())
        self.proven = False
        self._job = current_job()
        self._annealing = False
        self._lock = RLock()

    @property
    def welfare(self) -> int:
        return self.model.program.value(self.x)

    @property
    def status(self) -> Status:
        return "stopped" if not self.proven else "optimal" if self.found else "infeasible"

    def money(self, value: int) -> Fraction:
        """A value of the program as welfare, or as a tender's cost."""
        return Fraction(-value if self.model.market.tender else value, self.model.scale)

    @contextmanager
    def annealing(self) -> Iterator[None]:
        """If the block lasts long, local search improves `x` meanwhile. A proven answer owes nothing to it."""
        self._annealing = True
        program = self.model.program
        try:
            with (
                Annealer(program, lambda: self.x, self._on_annealed) if isinstance(program, Packing) else nullcontext()
            ):
                yield
        finally:
            with self._lock:
                self._annealing = False

    def search(self) -> None:
        with self.annealing():
            self._job.enter("allocation")
            start = np.zeros_like(self.x) if self.found else None
            best = optimum(self.relaxation, Callbacks(self._update_incumbent, self._update_bound), start)
        if best is None:
            self.proven = True
            return
        with self._lock:
            self.x, self.found = (
                best,
                True,
            )  # even if another of equal worth came first, since that is a matter of timing
        self._update_incumbent(best)
        if self.bound < self.welfare:
            raise EngineError("a bound on the welfare failed its exact check")
        self._update_bound(self.welfare)
        self.proven = True

    def ensure_incumbent(self) -> None:
        """After a stop: make sure that something is sold, even if no solver got that far."""
        if not self.proven and not self.x.any() and isinstance(self.model.program, Packing):
            self._update_incumbent(self.model.program.greedy())

    def _on_annealed(self, x: Integers) -> None:
        with self._lock:
            if self._annealing:
                self._update_incumbent(x)

    def _update_incumbent(self, x: Integers) -> None:
        program = self.model.program
        x = program.tightened(x)
        with self._lock:
            if not self.found or program.value(x) > self.welfare:
                self.x, self.found = x, True
            self._job.welfare = self.money(self.welfare)

    def _update_bound(self, bound: int) -> None:
        self.bound = min(self.bound, bound)
        self._job.bound = self.money(self.bound)


class WinnerDetermination(BestAward[WelfareModel]):
    """The best award of a sale."""

    @property
    def won(self) -> Integers:
        """The copies of each bid that win."""
        return self.model.won(self.x)
