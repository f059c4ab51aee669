"""Claims about the allocation: that it is real, adds up, and cannot be bettered."""

from collections.abc import Sequence

from pkdsl.base.job import with_checkpoints
from pkdsl.market.names import cite_name
from pkdsl.results import Alternative, Result, TenderAward, TenderResult
from pkdsl.results.verification import ProofKind
from pkdsl.verification.allocation import Allocation
from pkdsl.verification.context import Context
from pkdsl.verification.errors import ClaimFailed, NotChecked, expect, figure
from pkdsl.verification.search import least_sure


def check_bids(context: Context) -> None:
    _ = context.trade


def check_supply(context: Context) -> None:
    _ = context.trade.cost


def check_cost(context: Context) -> None:
    expect("the seller's cost", context.sale.seller.cost, context.trade.cost)


def check_welfare(context: Context) -> None:
    expect("the welfare", context.sale.welfare, context.trade.welfare)


def check_unsold(context: Context) -> None:
    left = dict(context.model.supply)
    for award in with_checkpoints(context.sale.allocation):
        for item, units in award.package.items():
            left[item] -= units * award.quantity
    for item in left | context.sale.unsold:
        if left.get(item, 0) != context.sale.unsold.get(item, 0):
            expect(f"what is left of {cite_name(item)}", context.sale.unsold.get(item, 0), left.get(item, 0))


def has_award(result: Result | TenderResult) -> bool:
    return (result.welfare if isinstance(result, Result) else result.total_cost) is not None


def check_status(context: Context) -> None:
    """That the status agrees with what else the result holds."""
    result = context.result
    infeasible, awarded = result.status == "infeasible", has_award(result)
    if isinstance(result, Result):
        bound, seller = result.welfare_bound, result.seller
        rest = [result.kept, result.prices, result.swlp, seller.cost, seller.revenue, seller.profit]
        stated = any([*rest, seller.payments_total]) or result.unsold not in ({}, context.model.supply)
    else:
        bound, stated = result.cost_bound, any([result.suppliers, result.outside, result.outside_cost, result.own_cost])
    stated = stated or any([result.allocation, result.payments, result.ties])
    conflicts = {
        "an optimal result needs a total": result.status == "optimal" and not awarded,
        "an infeasible result has no total and no bound": infeasible and (awarded or bound is not None),
        "there is no total, yet parts of an award are stated": stated and not awarded,
        "there is a conflict, yet the result is not infeasible": result.conflict is not None and not infeasible,
        "the work was cut short, yet nothing stopped it": result.status == "stopped" and result.stopped_by is None,
    }
    for message, found in conflicts.items():
        if found:
            raise ClaimFailed(message)


def check_bound(context: Context) -> ProofKind:
    """That no award is better than the bound, which for an optimal result is its own total."""
    result, proven = context.result, context.proven
    stated, sign = (result.welfare_bound, 1) if isinstance(result, Result) else (result.cost_bound, -1)
    if result.status == "optimal":
        expect("the bound of an optimal result", stated, sign * context.trade.welfare)
    if stated is None:
        raise NotChecked("the result states no bound")
    if has_award(result) and sign * stated < context.trade.welfare:
        side = "below the welfare" if sign > 0 else "above the cost"
        raise ClaimFailed(f"the bound of {figure(stated)} is {side} of the allocation itself")
    if not context.searcher.by_certificate:
        if "swlp" in proven and (swlp := context.sale.swlp) is not None and swlp <= stated:
            return "arithmetic"
        if "buyers" in proven and "seller" in proven:
            # If nobody can gain at these prices, then all together cannot.
            return least_sure(proven["buyers"], proven["seller"])
    problem = context.problem("allocation", context.question, sign * stated)
    basis = context.searcher.settle(problem)
    if (better := problem.found) is not None:
        beyond = f"which is {'more' if sign > 0 else 'less'} than {figure(stated)}"
        raise ClaimFailed(f"{problem.cite_found()} {problem.cite_worth()}, {beyond}", better.buyers, better.partition)
    return basis


def check_alternatives(context: Context) -> None:
    ties = context.result.ties
    assert ties is not None
    if ties.others and ties.unique is not False:
        raise ClaimFailed("other allocations are listed, yet the result does not say that there are any")
    if ties.unique is False and ties.complete and not ties.others:
        raise ClaimFailed("the allocation is said not to be unique, yet the complete list of others is empty")
    seen = {_identity(context.trade): "the allocation"}
    others: Sequence[Alternative | list[TenderAward]] = ties.others
    for number, other in enumerate(with_checkpoints(others), 1):
        name = f"alternative {number}"
        try:
            if isinstance(other, list):
                trade = Allocation(context.model, other)
                expect("the total cost", -context.trade.welfare, -trade.welfare)
            else:
                trade = Allocation(context.model, other.allocation, other.kept)
                expect("the welfare", context.trade.welfare, trade.welfare)
            trade.check_feasible()
        except ClaimFailed as failure:
            raise failure.within(name) from None
        if (same := seen.setdefault(_identity(trade), name)) != name:
            raise ClaimFailed(f"{name} is the same as {same}")


def decline(context: Context) -> None:
    raise NotChecked


def _identity(trade: Allocation) -> frozenset[object]:
    return frozenset(trade.wins.items())
