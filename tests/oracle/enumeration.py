"""Costs, partitions, allocations and welfare, by listing every case."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from fractions import Fraction
from functools import lru_cache
from itertools import combinations_with_replacement

from tests.oracle.spec import Package, Spec

Partition = Mapping[Package, int]
Allocation = Mapping[tuple[str | None, int, Package], int]  # (buyer, agent, package) -> copies; None is the seller


def usage(spec: Spec, partition: Partition) -> Counter[Package]:
    """r_S of Definition 7, for every item and for every package that has a cost."""
    used = Counter()
    for sold, copies in partition.items():
        for item in sold:
            used[(item,)] += copies
        for node in spec.costs:
            if len(node) > 1 and _connected(spec, sold, node):
                used[node] += copies
    return used


def _connected(spec: Spec, source: Package, target: Package) -> bool:
    if spec.complete:
        return Counter(target) <= Counter(source)
    return source == target or any(_connected(spec, head, target) for tail, head in spec.edges if tail == source)


def step_cost(spec: Spec, node: Package, step: int) -> Fraction | None:
    """The incremental cost of Definition 6, with None for infinity."""
    if len(node) == 1 and step > spec.supply[node[0]]:
        return None
    return spec.costs[node].amount(step) if node in spec.costs else Fraction(0)


def cost(spec: Spec, partition: Partition) -> Fraction | None:
    """The seller's cost, or None if the supply or a cap forbids the partition."""
    return _cost(spec, frozenset(partition.items()))


@lru_cache(maxsize=2**14)
def _cost(spec: Spec, partition: frozenset[tuple[Package, int]]) -> Fraction | None:
    used = usage(spec, dict(partition))
    amounts = [step_cost(spec, node, step) for node, steps in used.items() for step in range(1, steps + 1)]
    return None if any(amount is None for amount in amounts) else sum(amounts, Fraction(0))


@lru_cache(maxsize=8)
def partitions(spec: Spec) -> list[Partition]:
    """All that the seller could sell of the packages on offer, whether or not anyone wants that many."""
    found = [{}]
    for offered in spec.offered():
        for smaller in list(found):
            copies = 1
            while cost(spec, larger := smaller | {offered: copies}) is not None:
                found.append(larger)
                copies += 1
    return found


def partition_of(allocation: Allocation) -> Counter[Package]:
    sold = Counter()
    for (_, _, won), copies in allocation.items():
        sold[won] += copies
    return sold


@lru_cache(maxsize=8)
def allocations(spec: Spec) -> list[Allocation]:
    """Every way to give each agent at most one package that he bid on."""
    found = [{}]
    for (buyer, number), agent in spec.agents().items():
        lots = [{(buyer, number, won): n for won, n in lot.items()} for lot in _lots(agent.bids, agent.copies)]
        extended = (earlier | lot for earlier in found for lot in lots)
        found = [allocation for allocation in extended if cost(spec, partition_of(allocation)) is not None]
    return found


def _lots(wanted: Collection[Package], copies: int) -> Iterator[Counter[Package]]:
    for winners in range(copies + 1):
        yield from map(Counter, combinations_with_replacement(wanted, winners))


def welfare_of(spec: Spec, allocation: Allocation) -> Fraction:
    agents = spec.agents()
    value = sum(agents[buyer, number].bids[won] * copies for (buyer, number, won), copies in allocation.items())
    return value - cost(spec, partition_of(allocation))


@lru_cache(maxsize=8)
def _scored(spec: Spec) -> list[tuple[Fraction, Allocation]]:
    return [(welfare_of(spec, allocation), allocation) for allocation in allocations(spec)]


def welfare(spec: Spec, coalition: Collection[str] | None = None) -> Fraction:
    """SWP, or the most that the seller, with her reserves, and these buyers can reach alone."""
    present = {None, *(spec.buyers if coalition is None else coalition)}
    return max(score for score, allocation in _scored(spec) if all(buyer in present for buyer, _, _ in allocation))


def efficient_allocations(spec: Spec) -> list[Allocation]:
    best = welfare(spec)
    return [allocation for score, allocation in _scored(spec) if score == best]
