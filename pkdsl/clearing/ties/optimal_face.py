"""The efficient allocations, as a program far smaller than the market's own."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pkdsl.base.errors import EngineError
from pkdsl.clearing.winner_determination import Allocation
from pkdsl.engine.arrays import Integers
from pkdsl.engine.program import Program, Restriction


class Face(NamedTuple):
    """The points of `part.program` that are worth as much as `start` are the efficient allocations."""

    allocation: Allocation
    part: Restriction
    start: Integers

    @property
    def offers(self) -> int:
        """How many of the columns, which come first, are bids."""
        return int(np.searchsorted(self.part.columns, self.allocation.model.program.offers))

    def restore(self, x: Integers) -> Integers:
        """The point of the market's program, checked to be efficient. Columns added to the face are dropped."""
        program = self.allocation.model.program
        whole = program.completed(self.part.restore(x[: len(self.start)])[: program.offers])
        if not program.allows(whole) or program.value(whole) != self.allocation.welfare:
            raise EngineError("a tied allocation failed its exact check")
        return whole


def optimal_face(allocation: Allocation) -> Face:
    """Fix every column that the duals show no efficient allocation can move. The allocation must be proven."""
    assert allocation.proven
    relaxation, welfare = allocation.relaxation, allocation.welfare
    program: Program = allocation.model.program
    bound = relaxation.bound
    if bound.value - welfare <= bound.value >> 20:
        bound = relaxation.exact_bound
        if bound.allowance(welfare) == 0:
            # With no gap, a point in the box is efficient just if it fills every priced row. Money then drops out.
            priced = np.flatnonzero(relaxation.exact.duals.numerators)
            rows = program.matrix.take_rows(priced)
            program = Program(
                np.zeros(program.matrix.width, dtype=np.int64),
                program.upper,
                program.matrix.above(replace(rows, entries=-rows.entries)),
                np.concatenate([program.limits, -program.limits[priced]]),
            )
    part = program.within(*bound.box(bound.allowance(welfare)))
    return Face(allocation, part, (allocation.x - part.lower)[part.columns])
