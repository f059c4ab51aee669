"""The proven whole-number optimum of a packing: the relaxation first, then CP-SAT on what it leaves open."""

from functools import cached_property

import numpy as np

from pkdsl.base.errors import EngineError
from pkdsl.engine.arrays import Integers, Rationals, approximate, largest
from pkdsl.engine.backends.glop import Estimate
from pkdsl.engine.exact.lp import solve_exactly
from pkdsl.engine.exact.simplex import Optimum
from pkdsl.engine.packing import Packing
from pkdsl.engine.relaxation.dominance import thinned_estimate
from pkdsl.engine.relaxation.reduced_costs import DualBound
from pkdsl.engine.relaxation.sifting import Sieve, worth_sifting
from pkdsl.engine.search.interface import Watcher


class Relaxation:
    """A packing's linear relaxation, solved roughly or exactly as the need arises."""

    def __init__(self, program: Packing) -> None:
        self.program = program

    @cached_property
    def _sieve(self) -> Sieve | None:
        return Sieve(self.program) if worth_sifting(self.program) else None

    @cached_property
    def rough(self) -> Estimate | None:
        return self._sieve.rough if self._sieve else thinned_estimate(self.program)

    @cached_property
    def exact(self) -> Optimum:
        return self._sieve.exact() if self._sieve else solve_exactly(self.program, self.rough)

    @cached_property
    def bound(self) -> DualBound:
        if self.rough is None:
            return self.exact_bound
        return DualBound(self.program, self.program.whole_upper, self.rough.duals)

    @cached_property
    def exact_bound(self) -> DualBound:
        return DualBound(self.program, self.program.whole_upper, self.exact.duals)

    def rounded(self) -> Integers:
        if self.rough is None:
            return self.program.greedy()
        reduced = self.bound.reduced
        return self.program.rounded_down(self.rough.x, approximate(reduced, largest(reduced).bit_length()))


def plain_bound(program: Packing) -> int:
    """A bound that needs no solver: every gainful offer is taken."""
    no_duals = Rationals(np.zeros(program.matrix.height, dtype=np.int64))
    return DualBound(program, program.whole_upper, no_duals).value


def maximise(relaxation: Relaxation, watcher: Watcher | None = None, start: Integers | None = None) -> Integers:
    """An optimum. It is `start`, a known solution, unless something is strictly better."""
    program, watcher = relaxation.program, watcher or Watcher()
    bound = relaxation.bound
    watcher.bounded(bound.value)
    best = relaxation.rounded()
    if start is not None and program.value(start) >= program.value(best):
        best = start
    watcher.found(best)
    if 0 < bound.value - program.value(best) < bound.value >> 20:
        # A gap this thin may be nothing but GLOP's rounding.
        bound = relaxation.exact_bound
        x = relaxation.exact.x
        if not (x.numerators % x.denominator).any() and relaxation.exact.value > program.value(best):
            best = (x.numerators // x.denominator).astype(np.int64)
    if bound.value > program.value(best):
        from pkdsl.engine.search.cutoff_search import climb  # CP-SAT is loaded only when the relaxation leaves a gap

        best = climb(program, bound, best, watcher)
    if not program.allows(best):
        raise EngineError("an allocation failed its exact check")
    return best
