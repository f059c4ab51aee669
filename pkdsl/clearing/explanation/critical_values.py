"""The amount at which one bid starts or stops winning, with all other bids unchanged.

Welfare is convex in the bid, and its slope is the number of copies won. The threshold is the first kink from the bid
as made. For one copy, one solve finds it. For several, Newton's method does, in at most one solve a copy.
"""

from collections import defaultdict
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from pkdsl.base.errors import EngineError
from pkdsl.clearing.winner_determination import WinnerDetermination
from pkdsl.engine.arrays import Integers, Rationals, dot, integers, scaled
from pkdsl.engine.matrix import Matrix
from pkdsl.engine.relaxation import Relaxation
from pkdsl.engine.search.cutoff_search import maximise


class Counterfactual(NamedTuple):
    """An allocation that ties with the efficient one when the bid is `amount`. All is in the model's units."""

    amount: Fraction
    change: dict[int, int]
    extra_cost: int
    welfare_lost: int


class CriticalValues:
    def __init__(self, allocation: WinnerDetermination) -> None:
        self._model, self._won, self._welfare = allocation.model, allocation.won, allocation.welfare
        self._cost = self._cost_of(self._won)
        self._bound = allocation.relaxation.bound.value

    def of(self, bid: int) -> Counterfactual:
        """For a bid whose package can be supplied. The amount may be negative."""
        value, held = int(self._model.values[bid]), int(self._won[bid])
        counterfactual = self._counterfactual(bid, self._best(bid, Fraction(value)))
        # An allocation that moves more copies gains faster from a change in the bid, and so may tie sooner.
        most_moved = held or int(min(self._copies(bid), self._model.supply.max_copies[self._model.bid_packages[bid]]))
        if not counterfactual.welfare_lost or abs(counterfactual.change[bid]) == most_moved:
            return counterfactual
        while True:
            nearer = self._counterfactual(bid, self._best(bid, counterfactual.amount))
            if abs(nearer.amount - value) >= abs(counterfactual.amount - value):
                return counterfactual
            counterfactual = nearer

    def _copies(self, bid: int) -> int:
        return int(self._model.copies[self._model.bid_agents[bid]])

    def _best(self, bid: int, value: Fraction) -> Integers:
        """With the bid at this value: the best allocation in which it loses a copy or, if it has none, wins one."""
        model, held = self._model, int(self._won[bid])
        # The bid has the last two columns. The very last is one copy with a bonus that no optimum can forgo.
        bids = np.append(model.column_bids[model.column_bids != bid], [bid, bid])
        owners, packages = model.bid_agents[bids], model.bid_packages[bids]
        upper = model.copies[owners]
        upper[-2:] = (held - 1, 0) if held else (self._copies(bid) - 1, 1)
        bonus = 0
        if not held:
            alone = np.zeros_like(self._won)
            alone[bid] = 1
            raised = (value - int(model.values[bid])) * self._copies(bid)
            bonus = 2 * (self._bound + abs(self._cost_of(alone)) + int(raised) + 1)
        ends = integers([value.numerator, value.numerator + bonus * value.denominator])
        values = integers(np.concatenate([scaled(model.values[bids[:-2]], value.denominator), ends]))
        choosing = np.flatnonzero(np.bincount(owners) > 1)
        rows = Matrix(len(model.agents), np.arange(len(bids) + 1), owners, np.ones_like(owners)).take_rows(choosing)
        program = model.supply.packing(
            packages, Rationals(values, value.denominator), upper, (rows, model.copies[choosing])
        )
        start = self._won[bids]
        start[-2:] = (held - 1, 0) if held else (0, 1)
        if not held:
            touched = self._touches(bid)
            for column in np.flatnonzero(start[:-2]).tolist():
                if not touched.isdisjoint(self._touches(int(bids[column]))):
                    start[column] = 0
        x = maximise(Relaxation(program), program.completed(start))
        won = np.zeros_like(self._won)
        np.add.at(won, bids, x[: len(bids)])
        return won

    def _counterfactual(self, bid: int, other: Integers) -> Counterfactual:
        moved = self._linked(bid, np.flatnonzero(other != self._won).tolist())
        won = self._won.copy()
        won[moved] = other[moved]
        cost = self._cost_of(won)
        lost = self._welfare - (dot(self._model.values, won) - cost)
        change = {each: int(won[each] - self._won[each]) for each in moved}
        if lost < 0 or not change[bid]:
            raise EngineError("the least winning bid failed its exact check")
        return Counterfactual(
            int(self._model.values[bid]) + Fraction(lost, change[bid]), change, cost - self._cost, lost
        )

    def _linked(self, bid: int, moved: list[int]) -> list[int]:
        """The moves that this bid sets off through shared items and agents. The rest only swap tied allocations."""
        sharing = defaultdict(list)
        for each in moved:
            for link in self._touches(each):
                sharing[link].append(each)
        found, waiting = {bid}, [bid]
        while waiting:
            for link in self._touches(waiting.pop()):
                fresh = set(sharing.pop(link, ())) - found
                found |= fresh
                waiting += fresh
        return sorted(found)

    def _touches(self, bid: int) -> set[int | str]:
        """Its agent's number and its items' names."""
        model = self._model
        return {int(model.bid_agents[bid]), *dict(model.supply.packages[model.bid_packages[bid]])}

    def _cost_of(self, won: Integers) -> int:
        cost = self._model.supply.cost(self._model.partition(won))
        if cost is None:
            raise EngineError("an allocation failed its exact check")
        return cost
