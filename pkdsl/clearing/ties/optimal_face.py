"""The efficient allocations, as a program far smaller than the market's own."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pkdsl.base.errors import EngineError
from pkdsl.clearing.winner_determination import BestAward
from pkdsl.engine.arrays import Indices, Integers, dot, integers, largest, scaled
from pkdsl.engine.program import Program, Subproblem
from pkdsl.engine.relaxation import Relaxation
from pkdsl.engine.search import search
from pkdsl.engine.search.cutoff_search import maximise
from pkdsl.formulation.offers import AwardModel

_WIDE = 2**10


class OptimalFace(NamedTuple):
    """The points of `part.program` that are worth as much as `start` are the efficient allocations."""

    allocation: BestAward[AwardModel]
    part: Subproblem
    start: Integers

    @property
    def bid_columns(self) -> int:
        """How many of the columns, which come first, are bids."""
        return int(np.searchsorted(self.part.columns, len(self.allocation.model.offers.bidders)))

    @property
    def offers(self) -> Indices:
        """The offers that those columns are."""
        return self.part.columns[: self.bid_columns]

    def postsolve(self, x: Integers) -> Integers:
        """The point of the market's program, checked to be efficient. Columns added to the face are dropped."""
        program = self.allocation.model.program
        whole = program.tightened(self.part.postsolve(x[: len(self.start)]))
        if not program.is_feasible(whole) or program.value(whole) != self.allocation.welfare:
            raise EngineError("a tied allocation failed its exact check")
        return whole


def optimal_face(allocation: BestAward[AwardModel]) -> OptimalFace:
    """Fix every column that the duals show no efficient allocation can move. The allocation must be proven."""
    assert allocation.proven
    relaxation, welfare = allocation.relaxation, allocation.welfare
    program: Program = allocation.model.program
    bound = relaxation.bound
    if bound.value - welfare <= abs(bound.value) >> 20:
        bound = relaxation.exact_bound
        if bound.gap(welfare) == 0:
            # With no gap, a point in the box is efficient just if it fills every priced row. Money then drops out.
            priced = np.flatnonzero(relaxation.exact.duals.numerators)
            program = program.with_rows(program.matrix.take_rows(priced), ">=", program.rhs[priced])
            program = replace(program, objective=np.zeros(program.matrix.width, dtype=np.int64))
    part = program.restrict(*bound.tightened_bounds(bound.gap(welfare)))
    return OptimalFace(allocation, part, (allocation.x - part.lower)[part.columns])


def best_among_optima(program: Program, scores: Integers, x: Integers) -> Integers:
    """The point of greatest score among the optima, of which `x` is one."""
    # One unit of money outweighs any difference in score.
    weight = dot(np.abs(scores), program.upper) + 1
    ranked = replace(program, objective=integers(scaled(program.objective, weight) + scores))
    if largest(program.upper) > _WIDE:
        # Among wide columns a search crawls, and the relaxation alone often has the answer.
        return maximise(Relaxation(ranked), x)
    better = search(ranked, ranked.value(x) + 1).x
    return x if better is None else better
