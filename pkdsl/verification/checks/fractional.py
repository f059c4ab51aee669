"""Claims that fill bids in fractions: SWLP, and the lottery which proves that no equilibrium exists."""

from collections import Counter, defaultdict
from fractions import Fraction

from pkdsl.base.job import with_checkpoints
from pkdsl.market import Package
from pkdsl.results import Lot, WeightedHolding
from pkdsl.verification.allocation import Allocation, Holdings, copies_of, holdings_of, offer_of, value_of
from pkdsl.verification.context import Context
from pkdsl.verification.errors import ClaimFailed, expect, figure
from pkdsl.verification.market_model import MarketModel, package_of
from pkdsl.verification.rules import Who


def check_swlp(context: Context) -> None:
    """The step prices bound it from above, and the allocation or the relaxed bids reach it."""
    model, swlp, evidence = context.model, context.sale.swlp, context.sale.evidence
    if evidence.step_prices is None:
        raise ClaimFailed("the result has no step prices to prove it")
    charged, refunds = context.caps.charged(evidence.rule_prices)
    expect("the bound that the step prices give", swlp, context.dual.bound(charged) + sum(refunds.values()))
    if swlp == context.trade.welfare:
        return
    if evidence.relaxed_bids is None:
        raise ClaimFailed("it is not the welfare, and the result has no relaxed bids to reach it")
    try:
        holdings = holdings_of(model, evidence.relaxed_bids)
        copies = copies_of(holdings)
        for package in copies:
            if not model.offered[package].max_copies:
                raise ClaimFailed(f"{model.cite(package)} is sold, of which not one copy can be supplied")
        shares = evidence.relaxed_bids
        model.rules.check(model.rules.caps, [*map(offer_of, shares)], [share.quantity for share in shares])
        expect("the welfare", swlp, value_of(model, holdings) - model.cost(copies))
    except ClaimFailed as failure:
        raise failure.within("the relaxed bids") from None


def check_lottery(context: Context) -> None:
    model, lottery = context.model, context.sale.equilibrium.lottery
    assert lottery is not None
    supplied: defaultdict[Package, Fraction] = defaultdict(Fraction)
    cost = Fraction(0)
    for number, draw in enumerate(with_checkpoints(lottery.partitions), 1):
        try:
            partition = _partition_of(model, draw.packages)
            if draw.weight <= 0:
                raise ClaimFailed(f"the weight is {figure(draw.weight)}", partition=partition)
            cost += draw.weight * model.cost(partition)
        except ClaimFailed as failure:
            raise failure.within(f"partition {number}") from None
        for package, copies in partition.items():
            supplied[package] += draw.weight * copies
    if (total := sum(draw.weight for draw in lottery.partitions)) != 1:
        raise ClaimFailed(f"the weights add up to {figure(total)}, not 1")
    holdings = holdings_of(model, lottery.bids)
    _check_mixed_holdings(context, lottery.holdings, holdings)
    for package, taken in copies_of(holdings).items():
        if taken > supplied[package]:
            supply = f"the partitions supply {figure(supplied[package])}"
            takers = dict.fromkeys(buyer for (buyer, _), lots in holdings.items() if package in lots)
            raise ClaimFailed(f"the bids take {figure(taken)} of {model.cite(package)}, and {supply}", takers)
    expect("the lottery's welfare", lottery.welfare, value_of(model, holdings) - cost)
    if lottery.welfare <= context.trade.welfare:
        raise ClaimFailed(f"its welfare of {figure(lottery.welfare)} does not beat {figure(context.trade.welfare)}")


def _check_mixed_holdings(context: Context, draws: list[WeightedHolding], shares: Holdings) -> None:
    """A capped buyer's shares are a mixture of whole holdings, each within the caps."""
    model = context.model
    weights: defaultdict[str, Fraction] = defaultdict(Fraction)
    mixed: defaultdict[Who, defaultdict[Package, Fraction]] = defaultdict(lambda: defaultdict(Fraction))
    for number, draw in enumerate(with_checkpoints(draws), 1):
        weights[draw.buyer] += draw.weight
        name = model.cite_bidder(draw.buyer)
        try:
            if draw.weight <= 0 or weights[draw.buyer] > 1:
                raise ClaimFailed(f"the weights of {name} must be above 0, and add up to at most 1", [draw.buyer])
            if any(award.buyer != draw.buyer for award in draw.bids):
                raise ClaimFailed(f"{name} holds another's bid", [draw.buyer])
            holding = Allocation(model, draw.bids)
            holding.check_rules(model.rules.caps)
        except ClaimFailed as failure:
            raise failure.within(f"holding {number}") from None
        for offer, copies in holding.wins.items():
            mixed[offer.who][offer.package] += draw.weight * copies
    for who in with_checkpoints([*shares, *mixed]):
        if (who[0] in context.caps.agents or who[0] in weights) and shares.get(who, {}) != mixed.get(who, {}):
            raise ClaimFailed(f"the shares of {model.cite_agent(who)} are not the mixture of its holdings", [who[0]])


def _partition_of(model: MarketModel, lots: list[Lot]) -> Counter[Package]:
    partition: Counter[Package] = Counter()
    for lot in with_checkpoints(lots):
        if (package := package_of(lot.package)) not in model.offered:
            raise ClaimFailed(f"{model.cite(package)} is not on offer")
        if lot.quantity <= 0:
            raise ClaimFailed(f"there are {figure(lot.quantity)} copies of {model.cite(package)}")
        partition[package] += lot.quantity
    return partition
