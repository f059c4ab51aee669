"""The linear programming relaxation of an integer program, and the bound that it gives."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from pkdsl.engine.arrays import Integers, Rationals, largest, rounded, to_floats
from pkdsl.engine.backends.glop import FloatSolution, solve_approximately
from pkdsl.engine.exact.lp import solve_exactly
from pkdsl.engine.exact.simplex import Optimum
from pkdsl.engine.packing import Packing
from pkdsl.engine.program import Basis, Program
from pkdsl.engine.relaxation.reduced_costs import DualBound
from pkdsl.engine.relaxation.sifting import Sifting, worth_sifting

_FEWEST_DROPPED = 200


class Relaxation:
    """Solved in floating point or exactly, as the need arises. Raises InfeasibleError if it has no point."""

    def __init__(self, program: Program) -> None:
        self.program = program

    @cached_property
    def _sifting(self) -> Sifting | None:
        return Sifting(self.program) if isinstance(self.program, Packing) and worth_sifting(self.program) else None

    @cached_property
    def approximate(self) -> FloatSolution | None:
        return self._sifting.approximate if self._sifting else _solve_without_dominated(self.program)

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

    def rounded(self) -> Integers | None:
        """An integer solution near the relaxation's. A packing always has one."""
        if not isinstance(self.program, Packing):
            x = None if self.approximate is None else rounded(self.approximate.x)
            return x if x is not None and self.program.is_feasible(x) else None
        if self.approximate is None:
            return self.program.greedy()
        reduced = self.bound.reduced
        return self.program.rounded_down(self.approximate.x, to_floats(reduced, largest(reduced).bit_length()))


def trivial_bound(program: Program) -> int:
    """A bound that needs no solver: every column with a gain is at its upper bound."""
    no_duals = Rationals(np.zeros(program.matrix.height, dtype=np.int64))
    return DualBound(program, program.integer_bounds, no_duals).value


def _solve_without_dominated(program: Program) -> FloatSolution | None:
    """Presolve of dominated columns: the bids that bids on single units beat are left out, and priced out after."""
    dominated = np.flatnonzero(program.dominated()) if isinstance(program, Packing) else ()
    if not isinstance(program, Packing) or len(dominated) < _FEWEST_DROPPED:
        return solve_approximately(program)
    width = program.matrix.width
    kept = np.delete(np.arange(width), dominated)
    # A bound that its row implies is eased, or it would absorb the price that keeps the dropped offers out.
    upper = program.upper.copy()
    upper[program.saturating_columns()] += 1
    inner = solve_approximately(
        Program(program.objective[kept], upper[kept], program.matrix.take_columns(kept), program.rhs)
    )
    if inner is None:
        return None

    def basis() -> Basis:
        assert inner.basis is not None
        part, whole = inner.basis(), Basis.origin(program)
        whole.basic[kept], whole.at_upper[kept], whole.tight = part.basic, part.at_upper, part.tight
        return whole

    x = np.zeros(width)
    x[kept] = inner.x
    return replace(inner, x=x, basis=basis)
