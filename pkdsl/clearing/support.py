"""All equilibrium prices: those at which the agents and the seller are content with an efficient allocation.

The seller has too many partitions to list, so her constraints are added as trial prices violate them.
"""

from dataclasses import replace

import numpy as np

from pkdsl.clearing.demand import NOTHING, Switches
from pkdsl.clearing.lottery import Conflict
from pkdsl.clearing.seller import Deviation, Seller
from pkdsl.engine.arrays import Indices, Integers, Rationals, integers, largest
from pkdsl.engine.linear import solve_exactly
from pkdsl.engine.matrix import Matrix
from pkdsl.engine.program import Program
from pkdsl.engine.welfare import WelfareModel
from pkdsl.errors import EngineError


class SupportingPrices:
    def __init__(self, model: WelfareModel, won: Integers) -> None:
        self.switches = Switches(model, won)
        self.seller = Seller(model.supply, model.partition(won))
        self.deviations: list[Deviation] = []
        self._ceiling = largest(model.values) + 1
        self._penalty = 1 << 10

    def find(self) -> Rationals | Conflict:
        """Equilibrium prices, high for what is sold and low for the rest, or the proof that there are none."""
        while True:
            trial = self._trial()
            if isinstance(trial, Conflict):
                return trial
            if not self.switches.all_unattractive(trial):
                raise EngineError("trial prices failed their exact check")
            paying = self.seller.deviations(trial)
            if not paying:
                return trial
            self.deviations += paying

    def _trial(self) -> Rationals | Conflict:
        """The best prices under the constraints known so far. A last column, at a penalty, excuses the seller."""
        partition = self.seller.partition
        named = [package for deviation in self.deviations for package in deviation.change]
        priced = np.union1d(np.flatnonzero(partition), integers(named))
        program, switches = self._program(priced)
        while True:
            penalty = integers([-self._penalty * (largest(partition) + 1)])
            optimum = solve_exactly(replace(program, gains=np.append(partition[priced], penalty)))
            if not optimum.x.numerators[-1]:
                prices = np.zeros(len(partition), dtype=optimum.x.numerators.dtype)
                prices[priced] = optimum.x.numerators[:-1]
                return self.switches.cheapened(Rationals(prices, optimum.x.denominator), partition == 0)
            least_excuse = solve_exactly(program)
            if least_excuse.value < 0:
                weights = least_excuse.duals.fractions()
                flows = zip(switches.tolist(), weights, strict=False)
                chances = zip(self.deviations, weights[len(switches) :], strict=True)
                return Conflict({switch: flow for switch, flow in flows if flow}, [pair for pair in chances if pair[1]])
            self._penalty <<= 6

    def _program(self, priced: Indices) -> tuple[Program, Indices]:
        """A column for each of these packages and one for the excuse; a row for each switch and deviation."""
        column_of = np.full(len(self.seller.partition) + 1, NOTHING)
        column_of[priced] = np.arange(len(priced))
        target = self.switches.target
        switches = np.flatnonzero((target == NOTHING) | (column_of[target] >= 0))
        columns = column_of[np.concatenate([self.switches.source[switches], target[switches]])]
        rows, signs = np.tile(np.arange(len(switches)), 2), np.repeat([1, -1], len(switches))
        real, width = columns >= 0, len(priced) + 1
        matrix = Matrix.from_triples(len(switches), width, rows[real], columns[real], signs[real])
        changes = [
            {int(column_of[package]): copies for package, copies in deviation.change.items()} | {len(priced): -1}
            for deviation in self.deviations
        ]
        extra_costs = integers([deviation.extra_cost for deviation in self.deviations])
        most_moved = max((sum(map(abs, change.values())) for change in changes), default=0)
        upper = integers([self._ceiling] * len(priced) + [self._ceiling * most_moved + largest(extra_costs) + 1])
        gains = np.append(np.zeros(len(priced), dtype=np.int64), -1)
        limits = np.concatenate([self.switches.loss[switches], extra_costs])
        return Program(gains, upper, matrix.above(Matrix.from_columns(width, changes).transposed), limits), switches


def dual_prices(model: WelfareModel, node_prices: Rationals, switches: Switches) -> Rationals:
    """Proposition 2's nested sums. A package that cannot be supplied is made dear enough that nobody asks for it."""
    nested = Rationals(np.maximum(model.supply.steps.priced(node_prices.numerators), 0), node_prices.denominator)
    raised = np.maximum(nested.numerators, switches.floors(nested))
    prices = Rationals(np.where(model.supply.most > 0, nested.numerators, raised), nested.denominator)
    if not switches.all_unattractive(prices):
        raise EngineError("the dual prices failed their exact check")
    return prices
