"""Claims about what buyers pay and suppliers are paid, and what that leaves the seller."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction

from pkdsl.base.job import current_job, with_checkpoints
from pkdsl.results import Coalition
from pkdsl.results.verification import ProofKind
from pkdsl.verification.allocation import Allocation, worth
from pkdsl.verification.context import Context
from pkdsl.verification.errors import ClaimFailed, expect, figure
from pkdsl.verification.search import least_sure


def check_account(context: Context) -> None:
    """The account is kept at the prices, whatever the payment rule."""
    result = context.sale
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
    if rule == "equilibrium" and (context.model.is_tender or context.sale.prices is None):
        raise ClaimFailed("there are no prices to pay")
    for buyer, lots in with_checkpoints(trade.bought.items()):
        due = _sign(context) * trade.values[buyer] if rule == "bid" else worth(lots, context.prices)
        if payments[buyer] != due:
            owes = "is owed" if context.model.is_tender else "owes"
            expect(f"what {context.model.cite_bidder(buyer)} {owes}", payments[buyer], due, buyer)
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
            weight, name = revenue_weights[buyer], context.model.cite_bidder(buyer)
            if (has < vcg[buyer] and weight < 1) or (has > 0 and weight > 1):
                total = "the outlay is greatest" if context.model.is_tender else "the revenue is least"
                raise ClaimFailed(f"the weights on {name} do not show that {total}", [buyer])
            if has != min(max(vcg[buyer] - distance_weights[buyer] + evidence.level, Fraction(0)), vcg[buyer]):
                raise ClaimFailed(f"the weights on {name} do not show that its payment is nearest to VCG", [buyer])
        return least_sure(_check_vcg(context, vcg), context.proven["payments"])
    except ClaimFailed as failure:
        raise failure.within("the evidence") from None


def _sign(context: Context) -> int:
    """What turns a welfare, a value or a buyer's payment into the amount that the result states."""
    return -1 if context.model.is_tender else 1


def _pays(context: Context) -> str:
    return "is paid" if context.model.is_tender else "pays"


def _surpluses(context: Context, payments: Mapping[str, Fraction]) -> dict[str, Fraction]:
    """What each winner is left with. Under no rule does a loser pay or get anything, or a winner make a loss."""
    values, sign, pays, cite = context.trade.values, _sign(context), _pays(context), context.model.cite_bidder
    for buyer, paid in with_checkpoints(payments.items()):
        if (buyer, 1) not in context.model.agents:
            raise ClaimFailed(f"{cite(buyer)} is not in the market", [buyer])
        if buyer not in values and paid:
            raise ClaimFailed(f"{cite(buyer)} wins nothing, yet {pays} {figure(paid)}", [buyer])
    for buyer, value in with_checkpoints(values.items()):
        if buyer not in payments:
            raise ClaimFailed(f"{cite(buyer)} wins, yet has no payment", [buyer])
        if sign * payments[buyer] > value:
            message = f"{cite(buyer)} {pays} {figure(payments[buyer])} for bids of {figure(sign * value)}"
            raise ClaimFailed(message, [buyer])
    return {buyer: value - sign * payments[buyer] for buyer, value in values.items()}


def _check_vcg(context: Context, surplus: Mapping[str, Fraction]) -> ProofKind:
    """Each winner keeps what it adds to the welfare, so its payment says what the others reach without it."""
    basis: ProofKind = "arithmetic"
    too_dear, too_kind = ("little", "much") if context.model.is_tender else ("much", "little")
    for number, (buyer, keeps) in enumerate(surplus.items(), 1):
        current_job().enter(f"checking VCG, winner {number:,} of {len(surplus):,}")
        current_job().checkpoint()
        target = context.trade.welfare - keeps
        question = replace(context.question, without=buyer)
        problem = context.problem(f"vcg-{context.stems[buyer]}", question, target, or_equal=True)
        searched = context.searcher.settle(problem)
        too, without = (
            f"{context.model.cite_bidder(buyer)} {_pays(context)} too",
            f"without that {context.model.bidder}",
        )
        implied = f"the {figure(_sign(context) * target)} that the VCG payment implies"
        if (found := problem.found) is None:
            message = f"{too} {too_dear}: {without}, no allocation reaches {implied}"
            raise ClaimFailed(message, [buyer], basis=searched)
        if problem.beaten:
            better = f"{problem.cite_found()} {problem.cite_worth()}, which beats {implied}"
            raise ClaimFailed(f"{too} {too_kind}: {without}, {better}", [buyer], found.partition)
        basis = least_sure(basis, searched)
    return basis


def _check_unblocked(context: Context, surplus: Mapping[str, Fraction]) -> ProofKind:
    """No bidders can offer the other side better terms, and still keep the surplus that they have."""
    profit, sign = context.trade.welfare - sum(surplus.values()), _sign(context)
    problem = context.problem("core", replace(context.question, charges=surplus), profit)
    basis = context.searcher.settle(problem)
    if (found := problem.found) is not None:
        could = "the purchaser could spend" if context.model.is_tender else "the seller could make"
        gain = f"{could} {figure(sign * found.worth)} instead of {figure(sign * profit)}"
        message = f"a coalition blocks: by {problem.cite_found()}, at no loss to them, {gain}"
        raise ClaimFailed(message, found.buyers, found.partition)
    return basis


def _check_binding(context: Context, coalition: Coalition, surplus: Mapping[str, Fraction]) -> None:
    trade, outsiders = Allocation(context.model, coalition.allocation, coalition.kept), sorted(set(coalition.outsiders))
    trade.check_feasible()
    # Under rules, a buyer who is left out still has bids that can be filled, and are worth 0.
    may_fill = bool(context.question.rules) and not context.model.is_tender
    for buyer in outsiders:
        if buyer not in surplus or (buyer in trade.values and not may_fill):
            raise ClaimFailed(f"{context.model.cite_bidder(buyer)} is not a winner who is left out", [buyer])
    if min(coalition.revenue_weight, coalition.distance_weight) < 0:
        raise ClaimFailed("a weight is negative")
    reached = trade.welfare - sum(trade.values.get(buyer, 0) for buyer in outsiders)
    keep, shortfall = sum(surplus[buyer] for buyer in outsiders), context.trade.welfare - reached
    if keep != shortfall and (coalition.revenue_weight or coalition.distance_weight):
        message = f"the outsiders keep {figure(keep)}, not the {figure(shortfall)} that it falls short by"
        raise ClaimFailed(f"{message}, so it does not bind", outsiders, trade.partition)
