"""Assertions that hold a solve's result against the oracle. Optima tie, so any efficient allocation passes."""

from collections import Counter
from fractions import Fraction

from tests.oracle.enumeration import Allocation, cost, efficient_allocations, partition_of, welfare
from tests.oracle.equilibrium import is_equilibrium, verdict
from tests.oracle.relaxation import swlp
from tests.oracle.spec import Package, Spec, package


def allocation_of(result) -> Allocation:
    """The winning bids, and the reserve that the seller keeps."""
    found = Counter()
    for award in result.allocation:
        found[award.buyer, award.agent, package(award.package)] += award.quantity
    if result.kept is not None:
        found[None, 1, package(result.kept.package)] = 1
    return dict(found)


def prices_of(result) -> dict[Package, Fraction]:
    return {package(entry.package): entry.price for entry in result.prices}


def check_result(spec: Spec, result) -> None:
    check_allocation(spec, result)
    assert result.swlp == swlp(spec)
    expected = verdict(spec)
    assert result.equilibrium.reason == expected
    if expected == "improving_lottery":
        assert result.equilibrium.exists is False
        assert (result.prices, result.seller.revenue, result.seller.profit) == (None, None, None)
        check_lottery(spec, result.equilibrium.lottery)
    else:
        assert result.equilibrium.exists is True
        assert result.equilibrium.lottery is None
        _check_prices(spec, result)


def check_allocation(spec: Spec, result) -> None:
    assert result.status == "optimal"
    assert result.welfare == result.welfare_bound == welfare(spec)
    allocation = allocation_of(result)
    assert allocation in efficient_allocations(spec)
    assert result.seller.cost == cost(spec, partition_of(allocation))
    if result.kept is not None:
        assert result.kept.value == spec.reserves[package(result.kept.package)]
    unsold = Counter(spec.supply)
    for award in result.allocation:
        assert award.value == spec.buyers[award.buyer][award.agent - 1].bids[package(award.package)]
        unsold -= Counter(package(award.package) * award.quantity)
    assert dict(result.unsold) == dict(unsold)


def _check_prices(spec: Spec, result) -> None:
    assert sorted(package(entry.package) for entry in result.prices) == spec.offered()
    prices = prices_of(result)
    assert is_equilibrium(spec, prices, allocation_of(result))
    revenue = sum(prices[package(award.package)] * award.quantity for award in result.allocation)
    kept = 0 if result.kept is None else result.kept.value
    assert result.seller.revenue == revenue
    assert result.seller.profit == revenue - result.seller.cost + kept


def check_lottery(spec: Spec, lottery) -> None:
    """A lottery over real partitions, met by fractions of real bids, must beat SWP."""
    assert sum(draw.weight for draw in lottery.partitions) == 1
    expected_copies, expected_cost = Counter(), 0
    for draw in lottery.partitions:
        assert draw.weight > 0
        partition = Counter()
        for part in draw.packages:
            assert part.quantity == int(part.quantity) > 0
            assert package(part.package) in spec.offered()
            partition[package(part.package)] += int(part.quantity)
        assert cost(spec, partition) is not None
        expected_cost += draw.weight * cost(spec, partition)
        expected_copies.update({sold: draw.weight * copies for sold, copies in partition.items()})
    agents, by_agent, by_package = spec.agents(), Counter(), Counter()
    for bid in lottery.bids:
        assert bid.quantity > 0
        assert bid.value == agents[bid.buyer, bid.agent].bids[package(bid.package)]
        by_agent[bid.buyer, bid.agent] += bid.quantity
        by_package[package(bid.package)] += bid.quantity
    assert all(quantity <= agents[who].copies for who, quantity in by_agent.items())
    assert by_package <= expected_copies
    assert lottery.welfare == sum(bid.value * bid.quantity for bid in lottery.bids) - expected_cost
    assert lottery.welfare > welfare(spec)
