"""Claims about the allocation: that it is real, adds up, and cannot be bettered."""

from pkdsl.market.names import cite_name
from pkdsl.results.verification import Basis
from pkdsl.verification.allocation import Trade
from pkdsl.verification.context import Case
from pkdsl.verification.errors import Fault, NotChecked, cite_buyers, expect, figure, paced
from pkdsl.verification.search.problem import Problem


def check_bids(case: Case) -> None:
    _ = case.trade


def check_supply(case: Case) -> None:
    _ = case.trade.cost


def check_cost(case: Case) -> None:
    expect("the seller's cost", case.result.seller.cost, case.trade.cost)


def check_welfare(case: Case) -> None:
    expect("the welfare", case.result.welfare, case.trade.welfare)


def check_unsold(case: Case) -> None:
    left = dict(case.books.supply)
    for award in paced(case.result.allocation):
        for item, units in award.package.items():
            left[item] -= units * award.quantity
    for item in left | case.result.unsold:
        if left.get(item, 0) != case.result.unsold.get(item, 0):
            expect(f"what is left of {cite_name(item)}", case.result.unsold.get(item, 0), left.get(item, 0))


def check_bound(case: Case) -> Basis:
    """That no allocation has more welfare than the bound, which for an optimal result is its own welfare."""
    result, proven = case.result, case.proven
    if result.status == "optimal":
        expect("the bound of an optimal result", result.welfare_bound, case.trade.welfare)
    if result.welfare_bound < case.trade.welfare:
        raise Fault(f"the bound of {figure(result.welfare_bound)} is below the welfare of the allocation itself")
    if "swlp" in proven and result.swlp is not None and result.swlp <= result.welfare_bound:
        return "arithmetic"
    if "buyers" in proven and "seller" in proven:
        # If nobody can gain at these prices, then all together cannot.
        return proven["seller"]
    problem = Problem(case.tariff, case.books.agents, result.welfare_bound)
    basis = case.searcher.settle(problem)
    if (better := problem.found) is not None:
        sale = f"selling {case.books.cite_partition(better.partition)} to {cite_buyers(better.buyers)}"
        message = f"{sale} gives a welfare of {figure(better.worth)}, which is more than {figure(problem.target)}"
        raise Fault(message, better.buyers, better.partition)
    return basis


def check_alternatives(case: Case) -> None:
    ties = case.result.ties
    assert ties is not None
    if ties.others and ties.unique is not False:
        raise Fault("other allocations are listed, yet the result does not say that there are any")
    if ties.unique is False and ties.complete and not ties.others:
        raise Fault("the allocation is said not to be unique, yet the complete list of others is empty")
    seen = {_identity(case.trade): "the allocation"}
    for number, other in enumerate(paced(ties.others), 1):
        name = f"alternative {number}"
        try:
            trade = Trade(case.books, other.allocation, other.kept)
            expect("the welfare", case.trade.welfare, trade.welfare)
        except Fault as fault:
            raise fault.within(name) from None
        if (same := seen.setdefault(_identity(trade), name)) != name:
            raise Fault(f"{name} is the same as {same}")


def decline(case: Case) -> None:
    raise NotChecked


def _identity(trade: Trade) -> frozenset[object]:
    return frozenset((who, *lot) for who, lots in trade.holdings.items() for lot in lots.items())
