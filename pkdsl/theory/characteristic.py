"""The characteristic function φ of a cost graph, its dual ψ, and their closed forms (section 3).

φ takes the number of steps used at each node to the partition that uses them. Its transpose ψ takes prices to the part
of each price that arises at the package's own node.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from fractions import Fraction
from heapq import heapify, heappop, heappush
from itertools import product
from math import prod

from pkdsl.base.diagnostics import InputError
from pkdsl.market import Market, Package
from pkdsl.theory.arguments import (
    Amounts,
    Budget,
    Multiset,
    cite,
    read_amounts,
    read_multiset,
    require_market,
    require_sets,
)

_WORK = "connections between packages"


def step_counts(market: Market, partition: Multiset) -> dict[Package, int]:
    """The steps that a partition uses at each node that it reaches: r_S of Definition 7, and the inverse of `phi`.

    Args:
        market: A Market, from `pkdsl.parse` or `pkdsl.load`.
        partition: A list of packages, or a mapping of packages to copies.
    """
    used: defaultdict[Package, int] = defaultdict(int)
    budget = Budget(_WORK)
    for package, copies in read_multiset(partition, market).items():
        for node, steps in {package: 1, **_successors(market, package, budget)}.items():
            used[node] += steps * copies
    return dict(used)


def phi(market: Market, steps: Amounts) -> dict[Package, Fraction]:
    """The copies of each package that use these steps (Algorithm 1). In both, a package that is left out has 0.

    Some copies are negative if no partition uses these steps.

    Args:
        market: A Market, from `pkdsl.parse` or `pkdsl.load`.
        steps: A mapping of packages to the steps used at their nodes.
    """
    require_market(market)
    left, budget = read_amounts(steps, market), Budget(_WORK)
    # Predecessors are larger, so taking the largest node first visits them all before it.
    waiting = [(-package.size, package) for package in left]
    heapify(waiting)
    copies = {}
    while waiting:
        _, package = heappop(waiting)
        if count := left[package]:
            copies[package] = count
            for node, taken in _successors(market, package, budget).items():
                if node not in left:
                    heappush(waiting, (-node.size, node))
                left[node] = left.get(node, 0) - taken * count
    return copies


def psi(market: Market, prices: Amounts) -> dict[Package, Fraction]:
    """The transpose of `phi`: the part of each price that arises at the package's own node.

    Args:
        market: A Market, from `pkdsl.parse` or `pkdsl.load`.
        prices: A mapping of packages to amounts. All that a package is connected to need prices too.
    """
    require_market(market)
    price, budget = read_amounts(prices, market), Budget(_WORK)
    gains: dict[Package, Fraction] = {}
    for package in sorted(price, key=lambda package: package.size):
        successors = _successors(market, package, budget)
        gains[package] = price[package] - sum(n * _at(gains, node, package) for node, n in successors.items())
    return gains


def phi_complete(steps: Amounts, market: Market | None = None) -> dict[Package, Fraction]:
    """`phi` on a complete graph, as an alternating sum over supersets (Proposition 5).

    Args:
        steps: A mapping of packages that repeat no item to the steps used at their nodes.
        market: A Market that fixes the items. Without one, they are those that the keys name.
    """
    used, budget = read_amounts(steps, market), Budget(_WORK)
    require_sets(used, "the closed form")
    copies: defaultdict[Package, Fraction] = defaultdict(Fraction)
    for superset, count in used.items():
        for package in _parts(superset, budget):
            copies[package] += _sign(superset, package) * count
    return {package: count for package, count in copies.items() if count}


def psi_complete(prices: Amounts, market: Market | None = None) -> dict[Package, Fraction]:
    """`psi` on a complete graph, as an alternating sum over subsets (Corollary 3).

    Args:
        prices: A mapping of packages that repeat no item to amounts.
        market: A Market that fixes the items. Without one, they are those that the keys name.
    """
    price, budget = read_amounts(prices, market), Budget(_WORK)
    require_sets(price, "the closed form")
    return {
        package: sum((_sign(package, part) * _at(price, part, package) for part in _parts(package, budget)), Fraction())
        for package in price
    }


def _successors(market: Market, package: Package, budget: Budget) -> dict[Package, int]:
    """R+(package), with the steps that one copy takes of each: one, or as many as it has units of an item."""
    reached = _parts(package, budget) if market.graph.complete else market.graph.reached_by_edges(package)
    steps = dict.fromkeys(reached, 1) | {Package.single(item): units for item, units in package}
    del steps[package]
    return steps


def _parts(package: Package, budget: Budget) -> Iterator[Package]:
    """Every package that fits in this one, itself included."""
    budget.spend(prod(units + 1 for _, units in package))
    for counts in product(*(range(units + 1) for _, units in package)):
        if any(counts):
            yield Package((item, count) for (item, _), count in zip(package, counts, strict=True) if count)


def _sign(whole: Package, part: Package) -> int:
    return -1 if (len(whole) - len(part)) % 2 else 1


def _at(amounts: Mapping[Package, Fraction], node: Package, source: Package) -> Fraction:
    if node not in amounts:
        raise InputError.about(f"{cite(node)} needs a price, because {cite(source)} is connected to it")
    return amounts[node]
