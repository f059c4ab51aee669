"""Claims about the allocation: that it is real, adds up, and cannot be bettered."""

from pkdsl.base.job import with_checkpoints
from pkdsl.market.names import cite_name
from pkdsl.results.verification import ProofKind
from pkdsl.verification.allocation import Allocation
from pkdsl.verification.context import Context
from pkdsl.verification.errors import ClaimFailed, NotChecked, cite_buyers, expect, figure
from pkdsl.verification.search.problem import Problem


def check_bids(context: Context) -> None:
    _ = context.trade


def check_supply(context: Context) -> None:
    _ = context.trade.cost


def check_cost(context: Context) -> None:
    expect("the seller's cost", context.result.seller.cost, context.trade.cost)


def check_welfare(context: Context) -> None:
    expect("the welfare", context.result.welfare, context.trade.welfare)


def check_unsold(context: Context) -> None:
    left = dict(context.model.supply)
    for award in with_checkpoints(context.result.allocation):
        for item, units in award.package.items():
            left[item] -= units * award.quantity
    for item in left | context.result.unsold:
        if left.get(item, 0) != context.result.unsold.get(item, 0):
            expect(f"what is left of {cite_name(item)}", context.result.unsold.get(item, 0), left.get(item, 0))


def check_bound(context: Context) -> ProofKind:
    """That no allocation has more welfare than the bound, which for an optimal result is its own welfare."""
    result, proven = context.result, context.proven
    if result.status == "optimal":
        expect("the bound of an optimal result", result.welfare_bound, context.trade.welfare)
    if result.welfare_bound < context.trade.welfare:
        raise ClaimFailed(f"the bound of {figure(result.welfare_bound)} is below the welfare of the allocation itself")
    if "swlp" in proven and result.swlp is not None and result.swlp <= result.welfare_bound:
        return "arithmetic"
    if "buyers" in proven and "seller" in proven:
        # If nobody can gain at these prices, then all together cannot.
        return proven["seller"]
    problem = Problem(context.dual, context.model.agents, result.welfare_bound)
    basis = context.searcher.settle(problem)
    if (better := problem.found) is not None:
        sale = f"selling {context.model.cite_partition(better.partition)} to {cite_buyers(better.buyers)}"
        message = f"{sale} gives a welfare of {figure(better.worth)}, which is more than {figure(problem.target)}"
        raise ClaimFailed(message, better.buyers, better.partition)
    return basis


def check_alternatives(context: Context) -> None:
    ties = context.result.ties
    assert ties is not None
    if ties.others and ties.unique is not False:
        raise ClaimFailed("other allocations are listed, yet the result does not say that there are any")
    if ties.unique is False and ties.complete and not ties.others:
        raise ClaimFailed("the allocation is said not to be unique, yet the complete list of others is empty")
    seen = {_identity(context.trade): "the allocation"}
    for number, other in enumerate(with_checkpoints(ties.others), 1):
        name = f"alternative {number}"
        try:
            trade = Allocation(context.model, other.allocation, other.kept)
            expect("the welfare", context.trade.welfare, trade.welfare)
        except ClaimFailed as failure:
            raise failure.within(name) from None
        if (same := seen.setdefault(_identity(trade), name)) != name:
            raise ClaimFailed(f"{name} is the same as {same}")


def decline(context: Context) -> None:
    raise NotChecked


def _identity(trade: Allocation) -> frozenset[object]:
    return frozenset((who, *lot) for who, lots in trade.holdings.items() for lot in lots.items())
