"""Separation of the seller's constraints: other partitions that would pay her better at given prices."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from math import ceil
from operator import mul
from typing import NamedTuple

import numpy as np

from pkdsl.base.errors import EngineError
from pkdsl.engine.arrays import Integers, Rationals, integers, largest
from pkdsl.engine.components import connected_components
from pkdsl.engine.exact.lp import solve_exactly
from pkdsl.engine.lattice import combinations
from pkdsl.engine.relaxation import Relaxation
from pkdsl.engine.search import mostly_conflicts, search
from pkdsl.engine.search.cutoff_search import maximise
from pkdsl.engine.search.interface import Callbacks
from pkdsl.formulation.supply import Supply

_MOST_ITEMS, _MOST_PACKAGES, _MOST_UNITS = 100, 5_000, 1_000
_STAPLES_AN_ITEM = 3
_PLENTY = 8


class Holding(NamedTuple):
    """The copies of each bid that a capped buyer holds."""

    buyer: str
    bids: dict[int, int]


class Cut(NamedTuple):
    """A feasible change to the partition sold. It does not pay while `change · prices <= extra_cost`.

    With a `holding`, it is a capped buyer's move to that: `change` is what is given up, and `extra_cost` its value.
    """

    change: dict[int, int]
    extra_cost: int
    holding: Holding | None = None

    def gain(self, prices: Rationals) -> int:
        """The gain from it, over the prices' denominator."""
        revenue = sum(copies * int(prices.numerators[package]) for package, copies in self.change.items())
        return revenue - self.extra_cost * prices.denominator


class SellerSeparation:
    def __init__(self, supply: Supply, partition: Integers) -> None:
        self.supply, self.partition = supply, partition
        cost = supply.cost(partition)
        assert cost is not None
        self.cost = cost
        # Changes to which a package's price has been raised, until she was indifferent.
        self.tight: list[Cut] = []

    def cuts(self, prices: Rationals) -> list[Cut]:
        """Changes that pay at these prices. An empty list is a proof that none does."""
        program = self.supply.at_prices(prices)
        relaxation, present = Relaxation(program), program.completed(self.partition)
        best = None if mostly_conflicts(program) else relaxation.rounded()
        if best is None or program.value(best) <= program.value(present):
            best = maximise(relaxation, present)
        return self._paying_parts(best[: program.bid_columns] - self.partition, prices)

    def cuts_within(self, prices: Rationals, work_limit: float) -> tuple[list[Cut], bool]:
        """The changes that pay which a limited search meets, and whether that search was complete."""
        program, met = self.supply.at_prices(prices), list[Integers]()
        if mostly_conflicts(program):
            return self.cuts(prices), True
        cutoff, bound = program.value(program.completed(self.partition)) + 1, Relaxation(program).bound
        if bound.value < cutoff:
            return [], True
        part = bound.reduced_problem(bound.gap(cutoff))
        best, proven = search(part.program, cutoff - part.offset, Callbacks(met.append), work_limit)
        points = [part.postsolve(x)[: program.bid_columns] for x in (*met, best) if x is not None]
        return [cut for x in points for cut in self._paying_parts(x - self.partition, prices)], proven

    def sparse_cut(self, change: dict[int, int]) -> Cut | None:
        """The cut of this change, or None if it does not fit."""
        dense = np.zeros_like(self.partition)
        dense[list(change)] = list(change.values())
        return self._cut(dense)

    def tempting_price(self, package: int, most_revenue: int) -> int:
        """A price at which she would rather sell one copy of this package alone. It must be one she can supply."""
        alone = np.zeros_like(self.partition)
        alone[package] = 1
        cost = self.supply.cost(alone)
        assert cost is not None
        return most_revenue + cost + 1

    def indifferent_price(self, prices: Rationals, package: int) -> Fraction:
        """The highest price of an unsold package at which it does not tempt her, if nothing else does."""
        price = Fraction(self.tempting_price(package, ceil(prices.weighted(self.partition))))
        while True:
            trial = prices.replacing(package, price)
            program = self.supply.at_prices(trial)
            present = program.completed(self.partition)
            best = maximise(Relaxation(program), present)
            gain, copies = program.value(best) - program.value(present), int(best[package])
            if gain:
                price -= Fraction(gain, trial.denominator * copies)
                self.note_tight(best[: program.bid_columns], prices.replacing(package, price))
            # The fall in price costs a partition with more copies more, so only one with fewer could still pay.
            if copies <= 1:
                return price

    def note_tight(self, partition: Integers, prices: Rationals) -> None:
        """It pays as well as her own at these prices."""
        moved = np.flatnonzero(partition != self.partition)
        change = dict(zip(moved.tolist(), (partition[moved] - self.partition[moved]).tolist(), strict=True))
        revenue = sum(map(mul, change.values(), prices.numerators[moved].tolist()))
        self.tight.append(Cut(change, revenue // prices.denominator))

    def parts(self, change: dict[int, int]) -> list[dict[int, int]]:
        """Parts of a change that share no item are deviations of their own, and say more than their sum."""
        moved = list(change)
        groups = connected_components(
            [rows for rows, _ in self.supply.matrix.take_columns(integers(moved)).each_column()]
        )
        return [{moved[place]: change[moved[place]] for place in group} for group in groups]

    def supporting_duals(self, prices: Rationals) -> Rationals | None:
        """Step prices that prove her partition best at these prices, if the relaxation of her problem has such."""
        program = self.supply.at_prices(prices)
        # Without bounds of their own, the offers leave all of the prices to the rows.
        loose = np.concatenate(
            [program.integer_upper + (program.integer_upper > 0), program.upper[program.bid_columns :]]
        )
        optimum = solve_exactly(replace(program, upper=loose))
        if optimum.value > program.value(program.completed(self.partition)):
            return None
        duals, denominator = optimum.duals
        return self.supply.node_prices(Rationals(duals, denominator * prices.denominator))

    def initial_cuts(self) -> list[Cut]:
        """Feasible changes that keep nearly the same units on sale. They hold whatever the prices."""
        changes = (self._cut(change) for change in lattice_changes(self.supply, self.partition))
        return [cut for cut in changes if cut is not None]

    def _paying_parts(self, change: Integers, prices: Rationals) -> list[Cut]:
        moved, paying = np.flatnonzero(change), []
        for part in self.parts(dict(zip(moved.tolist(), change[moved].tolist(), strict=True))):
            if (cut := self.sparse_cut(dict(sorted(part.items())))) is None:
                raise EngineError("a part of the seller's best partition failed its exact check")
            if cut.gain(prices) > 0:
                paying.append(cut)
        return paying

    def _cut(self, change: Integers) -> Cut | None:
        partition = self.partition + change
        if not change.any() or (partition < 0).any() or (partition > self.supply.max_copies).any():
            return None
        if (cost := self.supply.cost(partition)) is None:
            return None
        return Cut({package: int(change[package]) for package in np.flatnonzero(change).tolist()}, cost - self.cost)


def lattice_changes(supply: Supply, partition: Integers) -> Iterator[Integers]:
    """Changes to the partition, which may or may not be feasible, found at once by lattice reduction.

    A seller of many copies of many packages is near indifferent among countless partitions: too many for one a round.
    Each trades one package, or one spare unit of an item, for the best-selling packages that hold the same units.
    """
    items = sum(node.is_item for node in supply.nodes)
    contents, sold = supply.steps.take_rows(np.arange(items)), np.flatnonzero(partition)
    if not items < len(sold) or items > _MOST_ITEMS or len(partition) > _MOST_PACKAGES:
        return
    if largest(contents.entries) > _MOST_UNITS:
        return
    units = np.zeros((len(partition), items), dtype=np.int64)
    units[contents.columns, contents.rows] = contents.entries
    # A package whose own cost rises from step to step cannot be traded both ways at one price.
    bundle_rows = supply.matrix.take_rows(np.flatnonzero(supply.row_nodes >= items))
    plenty = np.where(bundle_rows.lengths > 0, 0, np.minimum(partition, _PLENTY * _PLENTY))
    staples = sold[np.argsort(-plenty[sold], kind="stable")[: _STAPLES_AN_ITEM * items]]
    weights = np.where(plenty[staples] > 0, 1 + _PLENTY // np.maximum(plenty[staples], 1), _PLENTY * _PLENTY)
    others = np.setdiff1d(np.arange(len(partition)), staples)
    idle, equivalent = combinations(units[staples], weights, np.vstack([units[others], np.eye(items, dtype=np.int64)]))
    changes = np.zeros((len(equivalent) + len(idle), len(partition)), dtype=np.int64)
    changes[:, staples] = np.vstack([equivalent, idle])
    changes[np.arange(len(others)), others] = -1
    for change in changes:
        yield change
        yield -change
