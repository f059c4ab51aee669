"""Presolve of dominated columns: a packing's relaxation, solved without the bids that bids on single units beat."""

from dataclasses import replace

import numpy as np

from pkdsl.engine.backends.glop import FloatSolution, solve_approximately
from pkdsl.engine.packing import Packing
from pkdsl.engine.program import Basis, Program

_FEWEST_DROPPED = 200


def solve_without_dominated(program: Program) -> FloatSolution | None:
    """A solution in terms of the whole program."""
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
