"""Values, costs, demand and supply (sections 2.2 and 2.3)."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from pkdsl.base.diagnostics import InputError
from pkdsl.market import Agent, Market, Package
from pkdsl.theory.arguments import (
    Amounts,
    Budget,
    Multiset,
    agents_of,
    cite,
    read_amounts,
    read_multiset,
    require_market,
    require_sale,
)

Counts = dict[Package, int]
Match = tuple[int, Package]


class Demand(NamedTuple):
    """The best choices of one `or` clause.

    Attributes:
        packages: Every best choice. The empty package, which is to buy nothing, is among them if `surplus` is 0.
        surplus: What each choice leaves one agent.
        copies: The number of identical agents.
    """

    packages: tuple[Package, ...]
    surplus: Fraction
    copies: int


class Supply(NamedTuple):
    """The seller's best choices.

    Attributes:
        partitions: Every partition that earns her most, as copies of each package.
        profit: What each earns her.
    """

    partitions: tuple[dict[Package, int], ...]
    profit: Fraction


def value(market: Market, buyer: str | None, packages: Multiset) -> Fraction:
    """The buyer's value for a multiset of packages: their best matching to the buyer's agents (Definition 4).

    Args:
        market: A Market, from `pkdsl.parse` or `pkdsl.load`.
        buyer: A buyer's name, or None for the seller's reserves.
        packages: A list of packages, or a mapping of packages to copies.
    """
    require_market(market)
    require_sale(market, "a buyer's value")
    return _best_matching(agents_of(market, buyer), read_multiset(packages, market))


def cost(market: Market, partition: Multiset) -> Fraction | None:
    """The seller's cost of a partition (Definition 7), or None if the supply or a hard cap forbids it.

    Args:
        market: A Market, from `pkdsl.parse` or `pkdsl.load`.
        partition: A list of packages, or a mapping of packages to copies.
    """
    copies = read_multiset(partition, market)
    return market.cost(copies)


def demand(market: Market, buyer: str | None, prices: Amounts) -> list[Demand]:
    """What each `or` clause of the buyer demands among the packages that it bids on, whatever the supply.

    Args:
        market: A Market, from `pkdsl.parse` or `pkdsl.load`.
        buyer: A buyer's name, or None for the seller's reserves.
        prices: A mapping of packages to amounts. Every package that the buyer bids on needs one.
    """
    require_market(market)
    require_sale(market, "the demand of an `or` clause", market.rules_in_force)
    agents, price = agents_of(market, buyer), read_amounts(prices, market)
    demands = []
    for bids, copies in agents:
        if unpriced := [package for package, _ in bids if package not in price]:
            raise InputError.about(f"{cite(unpriced[0])} is bid on but has no price")
        surplus = {Package(): Fraction(0)} | {package: worth - price[package] for package, worth in bids}
        best = max(surplus.values())
        demands.append(Demand(tuple(package for package in surplus if surplus[package] == best), best, copies))
    return demands


def supply(market: Market, prices: Amounts) -> Supply:
    """The seller's best partitions into the packages that have a price.

    Args:
        market: A Market, from `pkdsl.parse` or `pkdsl.load`.
        prices: A mapping of packages to amounts.
    """
    require_market(market)
    require_sale(market, "the seller's supply", market.rules_without_equilibrium)
    best = Fraction(0)
    partitions: list[Counts] = []
    for partition, profit in _promising_partitions(market, read_amounts(prices, market)):
        if profit > best:
            best, partitions = profit, []
        if profit == best:
            partitions.append(partition)
    return Supply(tuple(partitions), best)


def _promising_partitions(
    market: Market, prices: Mapping[Package, Fraction]
) -> Iterator[tuple[dict[Package, int], Fraction]]:
    """Partitions with their profits, the best included.

    Steps never get cheaper (Assumption 1), so a copy that is forbidden or loses money is so in any larger partition.
    """
    budget = Budget("partitions", "`pkdsl.solve` and `pkdsl.verify` search the seller's choices without listing them")
    steps = {package: market.steps(package) for package in prices}

    def margin(package: Package, used: Mapping[Package, int]) -> Fraction | None:
        left = prices[package]
        for node, taken in steps[package]:
            before = used.get(node, 0)
            if node.is_item and before + taken > market.supply[node[0][0]]:
                return None
            if (schedule := market.schedules.get(node)) is not None:
                if (total := schedule.total(before + taken)) is None:
                    return None
                left -= total - (schedule.total(before) or 0)
        return left if left >= 0 else None

    stack: list[tuple[Counts, Counts, Fraction, list[Package]]] = [({}, {}, Fraction(0), list(prices))]
    while stack:
        partition, used, profit, candidates = stack.pop()
        yield partition, profit
        margins = {package: gain for package in candidates if (gain := margin(package, used)) is not None}
        additions = list(margins)
        budget.spend(len(additions) * (len(additions) + 1) // 2)
        for index, package in reversed(list(enumerate(additions))):
            larger = partition | {package: partition.get(package, 0) + 1}
            taken = used | {node: used.get(node, 0) + count for node, count in steps[package]}
            stack.append((larger, taken, profit + margins[package], additions[index:]))


def _best_matching(agents: Sequence[Agent], copies: Mapping[Package, int]) -> Fraction:
    """The value of a maximum-weight matching, by augmenting paths that move many copies at once."""
    bids = {(n, wanted): value for n, agent in enumerate(agents) for wanted, value in agent.bids if wanted in copies}
    idle, spare = [agent.copies for agent in agents], dict(copies)
    matched: Counter[Match] = Counter()
    budget = Budget("pairs of an agent and a package")
    while path := _best_path(bids, matched, idle, spare, budget):
        made, undone = path[::2], path[1::2]
        package, agent = made[0][1], made[-1][0]
        moved = min(spare[package], idle[agent], *(matched[match] for match in undone))
        spare[package] -= moved
        idle[agent] -= moved
        matched.update(dict.fromkeys(made, moved))
        matched.subtract(dict.fromkeys(undone, moved))
    return sum((bids[match] * count for match, count in matched.items()), Fraction(0))


def _best_path(
    bids: Mapping[Match, Fraction],
    matched: Counter[Match],
    idle: Sequence[int],
    spare: Mapping[Package, int],
    budget: Budget,
) -> list[Match]:
    """Matches to make and undo in turn, from a spare package back to an idle agent. Empty if none gains anything."""
    gain: dict[int | Package, Fraction] = {agent: Fraction(0) for agent, _ in bids if idle[agent]}
    via: dict[int | Package, Match] = {}
    improved = True
    while improved:
        budget.spend(len(bids))
        improved = False
        for match, value in bids.items():
            agent, package = match
            if agent in gain and (package not in gain or gain[agent] + value > gain[package]):
                gain[package], via[package], improved = gain[agent] + value, match, True
            elif matched[match] and package in gain and (agent not in gain or gain[package] - value > gain[agent]):
                gain[agent], via[agent], improved = gain[package] - value, match, True

    ends = [package for package, left in spare.items() if left and gain.get(package, 0) > 0]
    node: int | Package | None = max(ends, key=gain.__getitem__, default=None)
    path = []
    while node is not None and node in via:
        path.append(via[node])
        node = via[node][1] if isinstance(node, int) else via[node][0]
    return path
