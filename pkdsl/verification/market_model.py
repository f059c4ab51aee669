"""The market's bids and costs, worked out afresh from its schedules and its graph (Definitions 5 to 7)."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from fractions import Fraction
from functools import cached_property
from itertools import chain, islice, pairwise
from math import lcm
from typing import NamedTuple

from pkdsl.base.job import with_checkpoints
from pkdsl.market import CostRun, Market, Package
from pkdsl.market.names import cite_name, cite_package
from pkdsl.market.tender import QuantityRange, Tender
from pkdsl.verification.errors import ClaimFailed, figure
from pkdsl.verification.rules import Quantity, RuleBook, Who

_NAMED_PACKAGES = 10


class Demand(NamedTuple):
    values: dict[Package, Fraction]
    copies: int
    ranges: tuple[QuantityRange, ...] = ()


class Node(NamedTuple):
    """An item or a costed package. After each of `rises`' numbers of steps, a step costs so much more.

    Amounts are in units of 1/`MarketModel.scale`. `limit` is the most steps that the supply and a cap allow.
    """

    package: Package
    first: int
    rises: list[tuple[int, int]]
    limit: Quantity

    def cost(self, steps: Quantity) -> Quantity:
        total = self.first * steps
        for after, rise in self.rises:
            if steps <= after:
                break
            total += rise * (steps - after)
        return total


class PackageUsage(NamedTuple):
    """What one copy takes of each node, how many copies could be made, and what one alone costs."""

    steps: list[tuple[int, int]]
    max_copies: int
    alone: Quantity


class MarketModel:
    """In a tender, `supply` has the needs. In a sale, `terms` are empty."""

    def __init__(self, market: Market) -> None:
        self.market = market
        self.supply = dict(market.items)
        self.is_tender, self.terms = market.tender is not None, market.tender or Tender()
        self.bidder = "supplier" if self.is_tender else "buyer"
        self.rules = RuleBook(market)
        self.agents: dict[Who, Demand] = {
            (name, number): Demand(dict(agent.bids), agent.copies, self.terms.ranges.get((name, number), ()))
            for name, agents in with_checkpoints(market.buyers)
            for number, agent in enumerate(agents, 1)
        }
        if market.reserves:
            self.agents[None, 1] = Demand(dict(market.reserves), 1)
        self._room = self._most_units() if self.is_tender else self.supply
        self.scale = lcm(*{run.amount.denominator for schedule in market.costs for run in schedule.runs})
        runs = {Package.single(item): (CostRun(1, None, Fraction(0)),) for item in self.supply}
        listed = runs | {schedule.package: schedule.runs for schedule in market.costs}
        self.nodes = [self._node(package, steps) for package, steps in with_checkpoints(listed.items())]
        self.item_nodes = {item: number for number, item in enumerate(self.supply)}
        self._bundle_nodes = {node.package: n for n, node in enumerate(self.nodes) if n >= len(self.supply)}
        self._bundles_with: defaultdict[str, list[Package]] = defaultdict(list)
        for bundle in self._bundle_nodes:
            self._bundles_with[bundle[-1][0]].append(bundle)
        self._edges: defaultdict[Package, list[Package]] = defaultdict(list)
        for source, target in market.graph.edges:
            self._edges[source].append(target)
        offered = dict.fromkeys(package for demand in self.agents.values() for package in demand.values)
        self.offered = {package: self._usage(package) for package in with_checkpoints(offered)}

    def cost(self, partition: Mapping[Package, Quantity]) -> Fraction:
        """The cost of so many copies of packages on offer. Raises ClaimFailed if the supply or a cap forbids them."""
        used: defaultdict[int, Quantity] = defaultdict(int)
        for package, copies in with_checkpoints(partition.items()):
            for number, steps in self.usage(package).steps:
                used[number] += steps * copies
        # Items first: a package's limit is its cap only where its items have not run out.
        for number, taken in sorted(used.items()):
            if taken > (node := self.nodes[number]).limit:
                what = f"{figure(taken)} of {self.cite(node.package)} are {'bought' if self.is_tender else 'needed'}"
                capped = not node.package.is_item or node.limit < self._room[node.package[0][0]]
                takers = {p: int(n) for p, n in partition.items() if number in dict(self.usage(p).steps)}
                whole = all(partition[package] == copies for package, copies in takers.items())
                limit = "its cap" if capped else "the exact need" if self.is_tender else "the supply"
                message = f"{what}, and {limit} is {figure(node.limit)}"
                raise ClaimFailed(message, partition=takers if whole else None)
        return Fraction(sum(self.nodes[number].cost(taken) for number, taken in used.items()), self.scale)

    def usage(self, package: Package) -> PackageUsage:
        """Also of a package that only a range offers."""
        return self.offered.get(package) or self._usage(package)

    def stretches(self, offer: QuantityRange) -> Iterator[QuantityRange]:
        """The range in parts, within each of which every quantity reaches the same costed packages."""
        high = min(offer.high, int(self.nodes[self.item_nodes[offer.item]].limit))
        starts = {offer.low, high + 1, *(n for n in self._breaks[offer.item] if offer.low < n <= high)}
        for start, end in pairwise(sorted(starts) if offer.low <= high else ()):
            yield offer._replace(low=start, high=end - 1)

    @cached_property
    def _breaks(self) -> defaultdict[str, set[int]]:
        breaks: defaultdict[str, set[int]] = defaultdict(set)
        for (item, units), *others in [*self._bundle_nodes, *self._edges]:
            if not others:
                breaks[item] |= {units, units + 1}
        return breaks

    def _most_units(self) -> dict[str, int]:
        """A need is no upper limit unless it is exact, so the limit is all that is offered."""
        most = dict.fromkeys(self.supply, 0)
        for values, copies, ranges in with_checkpoints(self.agents.values()):
            for item, units in [*chain.from_iterable(values), *((offer.item, offer.high) for offer in ranges)]:
                most[item] += units * copies
        return most | {item: self.supply[item] for item in self.terms.exact}

    def cite(self, package: Package) -> str:
        return cite_package(package, self.supply) or "nothing"

    def cite_partition(self, partition: Mapping[Package, int]) -> str:
        lots = islice(partition.items(), _NAMED_PACKAGES)
        named = ", ".join(self.cite(package) if n == 1 else f"{n} of {self.cite(package)}" for package, n in lots)
        rest = len(partition) - _NAMED_PACKAGES
        return f"{{{named} and {rest:,} more}}" if rest > 0 else f"{{{named}}}" if named else "nothing"

    def cite_agent(self, who: Who) -> str:
        buyer, number = who
        if buyer is None:
            return "the seller's reserve agent"
        only = number == 1 and (buyer, 2) not in self.agents
        return self.cite_bidder(buyer) if only else f"agent {number} of {self.cite_bidder(buyer)}"

    def cite_bidder(self, name: str) -> str:
        return f"{self.bidder} {cite_name(name)}"

    def _node(self, package: Package, runs: tuple[CostRun, ...]) -> Node:
        room = min(Fraction(self._room[item], units) for item, units in package)
        cap = runs[-1].last if runs else 0
        limit = room if cap is None else min(room, Fraction(cap))
        amounts = [int(run.amount * self.scale) for run in runs] or [0]
        rises = [(runs[n].first - 1, amounts[n] - amounts[n - 1]) for n in range(1, len(runs))]
        return Node(package, amounts[0], rises, int(limit) if limit.denominator == 1 else limit)

    def _usage(self, package: Package) -> PackageUsage:
        steps = [(self.item_nodes[item], units) for item, units in package]
        if self._bundle_nodes:
            steps += [(self._bundle_nodes[bundle], 1) for bundle in self._bundles_reached(package)]
        most = min(self.nodes[number].limit // taken for number, taken in steps)
        alone = sum(self.nodes[number].cost(taken) for number, taken in steps) if self.market.costs else 0
        return PackageUsage(steps, most, alone)

    def _bundles_reached(self, package: Package) -> list[Package]:
        if self.market.graph.complete:
            units = dict(package)
            candidates = (bundle for item in units for bundle in self._bundles_with.get(item, ()))
            return [bundle for bundle in candidates if all(n <= units.get(item, 0) for item, n in bundle)]
        reached, waiting = {package}, [package]
        while waiting:
            fresh = set(self._edges.get(waiting.pop(), ())) - reached
            reached |= fresh
            waiting += fresh
        return sorted(node for node in reached if node in self._bundle_nodes)


def package_of(units: Mapping[str, int]) -> Package:
    return Package(sorted(units.items()))
