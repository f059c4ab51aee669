"""The proven whole-number optimum of a packing: the relaxation first, then CP-SAT on what it leaves open."""

from functools import cached_property

import numpy as np

from pkdsl.base.errors import EngineError
from pkdsl.engine.arrays import Integers, Rationals, largest, to_floats
from pkdsl.engine.backends.glop import FloatSolution
from pkdsl.engine.exact.lp import solve_exactly
from pkdsl.engine.exact.simplex import Optimum
from pkdsl.engine.packing import Packing
from pkdsl.engine.relaxation.dominance import solve_without_dominated
from pkdsl.engine.relaxation.reduced_costs import DualBound
from pkdsl.engine.relaxation.sifting import Sifting, worth_sifting
from pkdsl.engine.search.interface import Callbacks


class Relaxation:
    """A packing's linear relaxation, solved roughly or exactly as the need arises."""

    def __init__(self, program: Packing) -> None:
        self.program = program

    @cached_property
    def _sifting(self) -> Sifting | None:
        return Sifting(self.program) if worth_sifting(self.program) else None

    @cached_property
    def approximate(self) -> FloatSolution | None:
        return self._sifting.approximate if self._sifting else solve_without_dominated(self.program)

    @cached_property
    def exact(self) -> Optimum:
        return self._sifting.exact() if self._sifting else solve_exactly(self.program, self.approximate)

    @cached_property
    def bound(self) -> DualBound:
        if self.approximate is None:
            return self.exact_bound
        return DualBound(self.program, self.program.integer_bounds, self.approximate.duals)

    @cached_property
    def exact_bound(self) -> DualBound:
        return DualBound(self.program, self.program.integer_bounds, self.exact.duals)

    def rounded(self) -> Integers:
        if self.approximate is None:
            return self.program.greedy()
        reduced = self.bound.reduced
        return self.program.rounded_down(self.approximate.x, to_floats(reduced, largest(reduced).bit_length()))


def trivial_bound(program: Packing) -> int:
    """A bound that needs no solver: every gainful offer is taken."""
    no_duals = Rationals(np.zeros(program.matrix.height, dtype=np.int64))
    return DualBound(program, program.integer_bounds, no_duals).value


def maximise(relaxation: Relaxation, callbacks: Callbacks | None = None, start: Integers | None = None) -> Integers:
    """An optimum. It is `start`, a known solution, unless something is strictly better."""
    program, callbacks = relaxation.program, callbacks or Callbacks()
    bound = relaxation.bound
    callbacks.on_bound(bound.value)
    best = relaxation.rounded()
    if start is not None and program.value(start) >= program.value(best):
        best = start
    callbacks.on_solution(best)
    if 0 < bound.value - program.value(best) < bound.value >> 20:
        # A gap this thin may be nothing but GLOP's rounding.
        bound = relaxation.exact_bound
        x = relaxation.exact.x
        if not (x.numerators % x.denominator).any() and relaxation.exact.value > program.value(best):
            best = (x.numerators // x.denominator).astype(np.int64)
    if bound.value > program.value(best):
        from pkdsl.engine.search.cutoff_search import (
            cutoff_search,  # CP-SAT is loaded only when the relaxation leaves a gap
        )

        best = cutoff_search(program, bound, best, callbacks)
    if not program.is_feasible(best):
        raise EngineError("an allocation failed its exact check")
    return best
