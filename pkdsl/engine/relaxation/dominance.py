"""The relaxation of a market in which most offers are outbid by offers for single units, solved without them."""

from dataclasses import replace

import numpy as np

from pkdsl.engine.backends.glop import Estimate, estimate
from pkdsl.engine.packing import Packing
from pkdsl.engine.program import Basis, Program

_FEWEST_DROPPED = 200


def thinned_estimate(program: Packing) -> Estimate | None:
    """An estimate in terms of the whole program."""
    outbid = np.flatnonzero(program.outbid())
    if len(outbid) < _FEWEST_DROPPED:
        return estimate(program)
    width = program.matrix.width
    kept = np.delete(np.arange(width), outbid)
    # A bound that its row implies is eased, or it would absorb the price that keeps the dropped offers out.
    upper = program.upper.copy()
    upper[program.insatiable()] += 1
    inner = estimate(Program(program.gains[kept], upper[kept], program.matrix.take_columns(kept), program.limits))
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
