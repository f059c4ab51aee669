"""Walrasian equilibrium as section 2.3 of the paper defines it, with demand taken agent by agent."""

from collections import Counter
from collections.abc import Mapping
from fractions import Fraction

from tests.oracle.enumeration import Allocation, cost, efficient_allocations, partition_of, partitions, welfare
from tests.oracle.relaxation import swlp
from tests.oracle.simplex import Inequality, maximise
from tests.oracle.spec import Package, Spec

NOTHING: Package = ()


def price_polytope(spec: Spec, allocation: Allocation | None = None) -> list[Inequality]:
    """The conditions, besides not being negative, on prices that support the allocation. Variables are packages.

    By Proposition 1 every efficient allocation gives the same prices, so one of those is the default.
    """
    if allocation is None:
        allocation = efficient_allocations(spec)[0]
    rows = []
    for who, agent in spec.agents().items():
        values = agent.bids | {NOTHING: Fraction(0)}
        held = {won: copies for (buyer, number, won), copies in allocation.items() if (buyer, number) == who}
        lots = [*held, NOTHING] if sum(held.values()) < agent.copies else held
        for lot in lots:
            rows += [_at_most({lot: 1}, {other: 1}, values[lot] - values[other]) for other in values if other != lot]
    sold = partition_of(allocation)
    return rows + [_at_most(other, sold, cost(spec, other) - cost(spec, sold)) for other in partitions(spec)]


def _at_most(plus: Mapping[Package, int], minus: Mapping[Package, int], bound: Fraction) -> Inequality:
    terms = Counter(plus)
    terms.subtract(minus)
    return Inequality({priced: n for priced, n in terms.items() if n and priced != NOTHING}, bound)


def is_equilibrium(spec: Spec, prices: Mapping[Package, Fraction], allocation: Allocation) -> bool:
    """Whether each agent likes his lot best, and the seller her partition. The allocation must be feasible."""
    return all(price >= 0 for price in prices.values()) and all(
        row.holds(prices) for row in price_polytope(spec, allocation)
    )


def verdict(spec: Spec) -> str:
    """The `equilibrium.reason` of a complete solve."""
    if maximise({}, price_polytope(spec)) is None:
        return "improving_lottery"
    return "lp_tight" if swlp(spec) == welfare(spec) else "supporting_prices"
