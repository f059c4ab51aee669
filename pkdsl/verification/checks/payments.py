"""Claims about what buyers pay, and what that leaves the seller."""

from collections import defaultdict
from collections.abc import Mapping
from fractions import Fraction

from pkdsl.base.job import current_job, with_checkpoints
from pkdsl.market.names import cite_name
from pkdsl.results import Coalition
from pkdsl.results.verification import ProofKind
from pkdsl.verification.allocation import Allocation, worth
from pkdsl.verification.context import Context
from pkdsl.verification.errors import ClaimFailed, cite_buyers, expect, figure
from pkdsl.verification.search import least_sure
from pkdsl.verification.search.problem import Problem


def check_account(context: Context) -> None:
    """The account is kept at the prices, whatever the payment rule."""
    result = context.result
    revenue = None
    if result.prices is not None:
        revenue = sum((worth(lots, context.prices) for lots in context.trade.bought.values()), Fraction(0))
    expect("the revenue", result.seller.revenue, revenue)
    kept = result.kept.value if result.kept else 0
    expect("the profit", result.seller.profit, None if revenue is None else revenue - context.trade.cost + kept)
    if result.seller.payments_total is not None:
        paid = revenue if result.payments is None else sum(result.payments.values(), Fraction(0))
        expect("the total of the payments", result.seller.payments_total, paid)


def check_payments(context: Context) -> ProofKind:
    rule, payments, trade = context.result.payment_rule, context.result.payments, context.trade
    if rule is None or payments is None:
        raise ClaimFailed("the result names no rule for its payments" if rule is None else "the result has no payments")
    surplus = _surpluses(context, payments)
    if rule == "vcg":
        return _check_vcg(context, surplus)
    if rule == "core":
        return _check_unblocked(context, surplus)
    if rule == "equilibrium" and context.result.prices is None:
        raise ClaimFailed("there are no prices to pay")
    for buyer, lots in with_checkpoints(trade.bought.items()):
        due = trade.values[buyer] if rule == "bid" else worth(lots, context.prices)
        if payments[buyer] != due:
            expect(f"what buyer {cite_name(buyer)} owes", payments[buyer], due, buyer)
    return "arithmetic"


def check_core_choice(context: Context) -> ProofKind:
    """The conditions of CoreEvidence, which are those of Karush, Kuhn and Tucker for its two programs."""
    evidence = context.result.evidence.core
    if evidence is None:
        raise ClaimFailed("the result has no coalitions to prove it")
    surplus = _surpluses(context, context.result.payments or {})
    revenue_weights: defaultdict[str, Fraction] = defaultdict(Fraction)
    distance_weights: defaultdict[str, Fraction] = defaultdict(Fraction)
    for number, coalition in enumerate(with_checkpoints(evidence.coalitions), 1):
        try:
            _check_binding(context, coalition, surplus)
        except ClaimFailed as failure:
            raise failure.within(f"coalition {number}") from None
        for buyer in set(coalition.outsiders):
            revenue_weights[buyer] += coalition.revenue_weight
            distance_weights[buyer] += coalition.distance_weight
    try:
        vcg = _surpluses(context, evidence.vcg)
        for buyer, has in surplus.items():
            weight, name = revenue_weights[buyer], f"buyer {cite_name(buyer)}"
            if (has < vcg[buyer] and weight < 1) or (has > 0 and weight > 1):
                raise ClaimFailed(f"the weights on {name} do not show that the revenue is least", [buyer])
            if has != min(max(vcg[buyer] - distance_weights[buyer] + evidence.level, Fraction(0)), vcg[buyer]):
                raise ClaimFailed(f"the weights on {name} do not show that his payment is nearest to VCG", [buyer])
        return least_sure(_check_vcg(context, vcg), context.proven["payments"])
    except ClaimFailed as failure:
        raise failure.within("the evidence") from None


def _surpluses(context: Context, payments: Mapping[str, Fraction]) -> dict[str, Fraction]:
    """What each winner is left with. No rule charges a loser, or a winner more than he bid."""
    values = context.trade.values
    for buyer, paid in with_checkpoints(payments.items()):
        if (buyer, 1) not in context.model.agents:
            raise ClaimFailed(f"buyer {cite_name(buyer)} is not in the market", [buyer])
        if buyer not in values and paid:
            raise ClaimFailed(f"buyer {cite_name(buyer)} wins nothing, yet pays {figure(paid)}", [buyer])
    for buyer, value in with_checkpoints(values.items()):
        if buyer not in payments:
            raise ClaimFailed(f"buyer {cite_name(buyer)} wins, yet has no payment", [buyer])
        if payments[buyer] > value:
            raise ClaimFailed(
                f"buyer {cite_name(buyer)} pays {figure(payments[buyer])} for bids of {figure(value)}", [buyer]
            )
    return {buyer: value - payments[buyer] for buyer, value in values.items()}


def _check_vcg(context: Context, surplus: Mapping[str, Fraction]) -> ProofKind:
    """Each winner keeps what he adds to the welfare, so his payment says what the others reach without him."""
    basis: ProofKind = "arithmetic"
    for number, (buyer, keeps) in enumerate(surplus.items(), 1):
        current_job().enter(f"checking VCG, winner {number:,} of {len(surplus):,}")
        current_job().checkpoint()
        others = {who: demand for who, demand in context.model.agents.items() if who[0] != buyer}
        problem = Problem(context.dual, others, context.trade.welfare - keeps, or_equal=True)
        searched = context.searcher.settle(problem)
        name, implied = f"buyer {cite_name(buyer)}", f"the {figure(problem.target)} that his VCG payment implies"
        if (found := problem.found) is None:
            raise ClaimFailed(
                f"{name} pays too much: without him no allocation reaches {implied}", [buyer], basis=searched
            )
        if found.worth > problem.target:
            sale = f"selling {context.model.cite_partition(found.partition)} gives a welfare of {figure(found.worth)}"
            raise ClaimFailed(f"{name} pays too little: without him, {sale}, above {implied}", [buyer], found.partition)
        basis = least_sure(basis, searched)
    return basis


def _check_unblocked(context: Context, surplus: Mapping[str, Fraction]) -> ProofKind:
    """No buyers can offer the seller more than she gets, and still keep the surplus that they have."""
    profit = context.trade.welfare - sum(surplus.values())
    problem = Problem(context.dual, context.model.agents, profit, charges=surplus)
    basis = context.searcher.settle(problem)
    if (found := problem.found) is not None:
        sale = f"selling {context.model.cite_partition(found.partition)} to {cite_buyers(found.buyers)}"
        gain = f"the seller could make {figure(found.worth)} instead of {figure(profit)}"
        raise ClaimFailed(f"a coalition blocks: by {sale}, at no loss to them, {gain}", found.buyers, found.partition)
    return basis


def _check_binding(context: Context, coalition: Coalition, surplus: Mapping[str, Fraction]) -> None:
    trade, outsiders = Allocation(context.model, coalition.allocation, coalition.kept), sorted(set(coalition.outsiders))
    for buyer in outsiders:
        if buyer not in surplus or buyer in trade.values:
            raise ClaimFailed(f"buyer {cite_name(buyer)} is not a winner who is left out", [buyer])
    if min(coalition.revenue_weight, coalition.distance_weight) < 0:
        raise ClaimFailed("a weight is negative")
    keep, shortfall = sum(surplus[buyer] for buyer in outsiders), context.trade.welfare - trade.welfare
    if keep != shortfall and (coalition.revenue_weight or coalition.distance_weight):
        message = f"the outsiders keep {figure(keep)}, not the {figure(shortfall)} that it falls short by"
        raise ClaimFailed(f"{message}, so it does not bind", outsiders, trade.partition)
