"""Equilibrium prices where every bid is for one unit.

Every constraint then bounds a price or the difference of two. So the prices form a lattice, whose least and greatest
points are lengths of shortest paths.
"""

from collections.abc import Sequence

import numpy as np

from pkdsl.clearing.equilibrium.supporting_prices import SupportingPrices
from pkdsl.engine.arrays import Indices, Integers, Rationals, integers
from pkdsl.engine.exact.shortest_paths import shortest_paths


class PriceLattice:
    """Constraint i is `price[tails[i]] - price[heads[i]] <= limits[i]`. The root stands for nothing, at price 0."""

    def __init__(self, support: SupportingPrices) -> None:
        self._switches, supply, partition = support.switches, support.seller.supply, support.seller.partition
        self._root, self._unsuppliable = len(partition), supply.max_copies == 0
        self._tails, self._heads = self._switches.source % (self._root + 1), self._switches.target % (self._root + 1)
        self._limits = self._switches.loss
        last, following = supply.marginal_costs(partition)
        self._at_least(np.arange(self._root), np.where(partition > 0, np.maximum(last, 0), 0))
        spare = np.flatnonzero(partition < supply.max_copies)
        self._at_most(spare, following[spare])

    def lowest(self) -> Rationals:
        return Rationals(integers(-shortest_paths(self._root, self._heads, self._tails, self._limits).lengths[:-1]))

    def highest(self) -> Rationals:
        """A package that cannot be supplied is as cheap as the other prices allow."""
        greatest = shortest_paths(self._root, self._tails, self._heads, self._limits).lengths[:-1]
        return self._switches.cheapened(Rationals(integers(greatest)), self._unsuppliable)

    def settle(self, first: Sequence[int]) -> None:
        """Fix these prices in turn at their highest, or at their lowest if they cannot be supplied."""
        if not self._unsuppliable[list(first)].any():
            return  # the greatest point has them all at their highest
        for package in first:
            price = (self.lowest() if self._unsuppliable[package] else self.highest()).numerators[[package]]
            self._at_least(np.array([package]), price)
            self._at_most(np.array([package]), price)

    def _at_least(self, packages: Indices, prices: Integers) -> None:
        self._add(np.full(len(packages), self._root), packages, -prices)

    def _at_most(self, packages: Indices, prices: Integers) -> None:
        self._add(packages, np.full(len(packages), self._root), prices)

    def _add(self, tails: Indices, heads: Indices, limits: Integers) -> None:
        self._tails, self._heads = np.concatenate([self._tails, tails]), np.concatenate([self._heads, heads])
        self._limits = np.concatenate([self._limits, limits])
