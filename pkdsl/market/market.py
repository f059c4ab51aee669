"""The market: what is on sale, what it costs the seller, and who bids what."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from types import MappingProxyType
from typing import TYPE_CHECKING, Literal, NamedTuple

from pkdsl.base import display
from pkdsl.base.diagnostics import Diagnostic, InputError
from pkdsl.base.gc import collector_paused
from pkdsl.base.text import counted
from pkdsl.market.bid_table import BidTable
from pkdsl.market.costs import CostSchedule
from pkdsl.market.graph import CostGraph
from pkdsl.market.names import cite_name, write_package
from pkdsl.market.package import Package
from pkdsl.market.rules import NamedList, Rule, write_rule
from pkdsl.market.tender import Tender

if TYPE_CHECKING:
    import pandas as pd


class Item(NamedTuple):
    """A kind of good.

    Attributes:
        name: The item's name.
        supply: The units on sale, or in a tender the units needed.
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
        rules: Every rule on the award, in force or not.
        sets: The named sets of items.
        groups: The named groups of bidders. A member need not have bid.
        scenarios: The scenarios, each with the names of its rules.
        scenario: The name of the scenario that is chosen, or None.
        tender: The terms of a purchase, or None in a sale.
        currency: The currency that the input states, such as `EUR` or `$`, or None. It only labels amounts on pages.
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
    rules: tuple[Rule, ...] = ()
    sets: tuple[NamedList, ...] = ()
    groups: tuple[NamedList, ...] = ()
    scenarios: tuple[NamedList, ...] = ()
    scenario: str | None = None
    tender: Tender | None = None
    currency: str | None = field(default=None, compare=False)

    @cached_property
    def rules_in_force(self) -> tuple[Rule, ...]:
        """The rules that no scenario names, and those of the chosen one."""
        optional = {name for scenario in self.scenarios for name in scenario.members}
        optional.difference_update(*(names for name, names in self.scenarios if name == self.scenario))
        return tuple(rule for rule in self.rules if rule.name not in optional)

    @cached_property
    def rules_without_equilibrium(self) -> tuple[Rule, ...]:
        """The rules in force that leave prices no agreed meaning: all but upper limits on one bidder at a time."""
        groups = dict(self.groups)
        return tuple(
            rule
            for rule in self.rules_in_force
            if not (rule.is_upper_limit and (rule.each or (rule.bidders is not None and rule.bidders not in groups)))
        )

    def in_scenario(self, name: str | None) -> "Market":
        """The market with a scenario chosen.

        Args:
            name: The scenario's name. None leaves the market as it is.

        Raises:
            InputError: There is no such scenario.
        """
        if name is None:
            return self
        if name not in (names := [scenario.name for scenario in self.scenarios]):
            hint = f"choose from {', '.join(map(cite_name, names))}" if names else "add one, as in `scenario lean: few`"
            raise InputError.about(f"there is no scenario {cite_name(str(name))}", hint)
        return replace(self, scenario=name)

    def wording(self, rule: Rule) -> str:
        """The rule as the language writes it: `units for each buyer <= 8`.

        Args:
            rule: One of this market's rules.
        """
        return write_rule(rule, self._supply, "supplier" if self.tender else "buyer")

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
            if node.is_item and not self.tender and steps > self._supply[node[0][0]]:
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

        The table of bids holds no rule, range, fee or discount. To keep a whole market, use `pkdsl.convert`.

        Args:
            table: `bids`, `costs`, `edges`, `rules`, `sets`, `groups` or `scenarios`; of a sale also `items` or
                `reserves`; of a tender also `needs`, `ranges`, `fees` or `discounts`. Under a `values` statement, bids
                and reserves are the stated ones.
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
        bids += sum(map(len, self.tender.ranges.values())) if self.tender else 0
        kind, item, bidder = (": tender", "need", "supplier") if self.tender else ("", "item", "buyer")
        rules = f", with {counted(len(self.rules), 'rule')}" if self.rules else ""
        chosen = "" if self.scenario is None else f", in scenario {cite_name(self.scenario)}"
        counts = (len(self.items), item), (len(self.buyers), bidder), (bids, "bid")
        sizes = "{}, {} and {}".format(*(f"{n} {noun}{'' if n == 1 else 's'}" for n, noun in counts))
        return f"<Market{kind} of {sizes}{rules}{chosen}>"


def bid_table(market: Market) -> BidTable:
    """The bids in the order of `Market.agents`."""
    return market._table
