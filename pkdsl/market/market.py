"""The market: what is on sale, what it costs the seller, and who bids what."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from types import MappingProxyType
from typing import TYPE_CHECKING, Literal, NamedTuple

from pkdsl.base import display
from pkdsl.base.diagnostics import Diagnostic
from pkdsl.base.gc import collector_paused
from pkdsl.market.bid_table import BidTable
from pkdsl.market.costs import CostSchedule
from pkdsl.market.graph import CostGraph
from pkdsl.market.names import write_package
from pkdsl.market.package import Package

if TYPE_CHECKING:
    import pandas as pd


class Item(NamedTuple):
    """A kind of good.

    Attributes:
        name: The item's name.
        supply: The units on sale.
    """

    name: str
    supply: int


class Bid(NamedTuple):
    """An offer for a package.

    Attributes:
        package: What is wanted.
        value: What one copy is worth.
    """

    package: Package
    value: Fraction


class Agent(NamedTuple):
    """Identical unit-demand agents: one `or` clause.

    Attributes:
        bids: The bids, of which each agent wins at most one.
        copies: The number of agents.
    """

    bids: tuple[Bid, ...]
    copies: int = 1


class Buyer(NamedTuple):
    """A bidder.

    Attributes:
        name: The buyer's name.
        agents: The `or` clauses, which can win together.
    """

    name: str
    agents: tuple[Agent, ...]


CompletionKind = Literal["monotone", "superadditive"]


class Completion(NamedTuple):
    """A `values` statement, with the bids as they were stated. The market's own are the completed ones."""

    kind: CompletionKind
    buyers: tuple[Buyer, ...]
    reserves: tuple[Bid, ...]


@dataclass(frozen=True, repr=False)
class Market:
    """A checked, immutable market. Make one with `parse`, `load` or `MarketBuilder`: the constructor checks nothing.

    Attributes:
        items: The items on sale, in the order declared.
        buyers: The buyers, with their bids.
        costs: The cost steps of each item and package that has any.
        graph: The connections between packages.
        reserves: What keeping each package is worth to the seller. Together they are one XOR bid.
        warnings: Doubts about the input.
        completion: The `values` statement and the bids as stated, or None.
        notes: How each table of the input was read.
    """

    items: tuple[Item, ...]
    buyers: tuple[Buyer, ...] = ()
    costs: tuple[CostSchedule, ...] = ()
    graph: CostGraph = field(default_factory=CostGraph)
    reserves: tuple[Bid, ...] = ()
    warnings: tuple[Diagnostic, ...] = field(default=(), compare=False)
    completion: Completion | None = None
    # How the files were read, where there was a choice.
    notes: tuple[str, ...] = field(default=(), compare=False)

    @property
    def supply(self) -> Mapping[str, int]:
        return MappingProxyType(self._supply)

    @property
    def schedules(self) -> Mapping[Package, CostSchedule]:
        """The cost schedule of each item and package that has one."""
        return MappingProxyType(self._schedules)

    def agents(self) -> Iterator[tuple[str | None, int, Agent]]:
        """(buyer, number from 1, agent) for every agent. The seller's reserves come last, with None for a buyer."""
        for name, agents in self.buyers:
            for number, agent in enumerate(agents, 1):
                yield name, number, agent
        if self.reserves:
            yield None, 1, Agent(self.reserves)

    @property
    def packages(self) -> tuple[Package, ...]:
        """The packages on offer, which are those bid on: smallest first, then in the order of the items."""
        return self._table.packages

    def steps(self, package: Package) -> list[tuple[Package, int]]:
        """The steps that one copy takes: one a unit of its items, and one of each costed package that it reaches.

        Args:
            package: A Package of this market's items.
        """
        taken = [(Package.single(item), units) for item, units in package]
        return taken + [(node, 1) for node in self.costed_bundles(package)]

    def costed_bundles(self, package: Package) -> list[Package]:
        """The packages of two units or more that have a cost and that this one reaches, itself included.

        Args:
            package: A Package of this market's items.
        """
        if self.graph.complete:
            bundles = self._bundles_by_first_item
            return [node for item, _ in package for node in bundles.get(item, ()) if node.fits_in(package)]
        return [node for node in self.graph.reached_by_edges(package) if node in self._schedules and not node.is_item]

    def usage(self, partition: Mapping[Package, int]) -> Counter[Package]:
        """The steps that a partition takes of each item and costed package: r_S of Definition 7.

        Args:
            partition: The copies of each package.
        """
        used: Counter[Package] = Counter()
        for package, copies in partition.items():
            for node, steps in self.steps(package):
                used[node] += steps * copies
        return used

    def cost(self, partition: Mapping[Package, int]) -> Fraction | None:
        """The seller's cost of so many copies of each package, or None if the supply or a cap forbids them.

        Args:
            partition: The copies of each package.
        """
        total = Fraction(0)
        for node, steps in self.usage(partition).items():
            if node.is_item and steps > self._supply[node[0][0]]:
                return None
            if (schedule := self._schedules.get(node)) is not None:
                if (amount := schedule.total(steps)) is None:
                    return None
                total += amount
        return total

    def units(self, package: Package) -> dict[str, int]:
        """The package's units, in the order in which the items were declared.

        Args:
            package: A Package of this market's items.
        """
        return dict(sorted(package, key=lambda pair: self._position[pair[0]]))

    def label(self, package: Package) -> str:
        """The package as the language writes it: `North + 2*South`.

        Args:
            package: A Package of this market's items.
        """
        return write_package(self.units(package), self._supply)

    def to_frame(self, table: str = "bids", *, floats: bool = False) -> "pd.DataFrame":
        """One table as a pandas frame. `pkdsl.from_frame` reads the bids back.

        Args:
            table: `bids`, `items`, `costs`, `edges` or `reserves`. Under a `values` statement, bids and reserves are
                the stated ones.
            floats: Round amounts for plotting. Otherwise they are Fractions.
        """
        frame: pd.DataFrame = display.load().frame_of(self, table, floats)
        return frame

    def _repr_html_(self) -> str:
        return str(display.load().view_of(self).html())

    @cached_property
    def _table(self) -> BidTable:
        with collector_paused():
            bids = [bid for _, agents in self.buyers for agent in agents for bid in agent.bids]
            return BidTable([*bids, *self.reserves], self._position)

    @cached_property
    def _supply(self) -> dict[str, int]:
        return dict(self.items)

    @cached_property
    def _schedules(self) -> dict[Package, CostSchedule]:
        return {schedule.package: schedule for schedule in self.costs}

    @cached_property
    def _position(self) -> dict[str, int]:
        return {item.name: position for position, item in enumerate(self.items)}

    @cached_property
    def _bundles_by_first_item(self) -> dict[str, list[Package]]:
        bundles = defaultdict(list)
        for package in self._schedules:
            if not package.is_item:
                bundles[package[0][0]].append(package)
        return dict(bundles)

    def __repr__(self) -> str:
        bids = sum(len(agent.bids) for buyer in self.buyers for agent in buyer.agents)
        return f"<Market of {len(self.items)} items, {len(self.buyers)} buyers and {bids} bids>"


def bid_table(market: Market) -> BidTable:
    """The bids in the order of `Market.agents`."""
    return market._table
