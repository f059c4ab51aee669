"""What the outcome of an ascending auction claims. Its rounds are not replayed."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from fractions import Fraction
from itertools import pairwise

from pkdsl.base.diagnostics import InputError
from pkdsl.base.job import with_checkpoints
from pkdsl.market import Market
from pkdsl.market.fingerprint import fingerprint
from pkdsl.market.names import cite_name
from pkdsl.results import Award, Equilibrium, Result
from pkdsl.results.auction import AuctionResult, Regrets
from pkdsl.results.verification import Verification
from pkdsl.verification.allocation import worth
from pkdsl.verification.claims import Check, checks_of, examine
from pkdsl.verification.context import Context
from pkdsl.verification.errors import ClaimFailed, NotChecked, expect, figure
from pkdsl.verification.market_model import package_of


def examine_auction(market: Market, auction: AuctionResult) -> Verification:
    regrets = auction.regrets
    if market.tender is not None:
        raise InputError.about("the result is of an auction, and this market is a tender")
    if auction.status != "ended" or regrets is None or auction.seller is None:
        raise InputError.about("the auction did not end, so it has no outcome to check")
    if auction.welfare is None or any(award.value is None for award in auction.allocation):
        raise InputError.about("the outcome cannot be checked without the values of the guests who won")
    result = Result(
        status="stopped" if regrets.total else "optimal",
        welfare=auction.welfare,
        welfare_bound=auction.welfare + regrets.total,
        swlp=None,
        equilibrium=Equilibrium(exists=None, reason="not_asked"),
        allocation=[Award(**dict(award)) for award in auction.allocation],
        prices=auction.prices,
        payments=auction.payments,
        payment_rule="equilibrium",
        kept=auction.kept,
        unsold=auction.unsold,
        seller=auction.seller,
        fingerprint=auction.fingerprint,
    )

    def checks() -> Iterator[Check]:
        for check in checks_of(market, result, fingerprint(market)):
            if check.name == "verdict":
                yield check._replace(run=lambda context: _check_verdict(auction, regrets))
            elif check.name == "buyers" and auction.is_equilibrium is False:
                statement = "Each bidder's regret is as stated"
                yield Check("regrets", statement, lambda context: _check_regrets(context, regrets), check.needs)
            elif check.name == "payments":
                yield check._replace(run=lambda context: _check_payments(context, auction))
            else:
                yield check
        yield Check("items", "The items are those of the market", lambda context: _check_items(context, auction), ())
        yield Check("round_count", "The round count fits the rounds listed", lambda context: _check_count(auction), ())
        statement = "The prices listed rise by the increment"
        yield Check("increment", statement, lambda context: _check_increment(context, auction), ())
        statement = "Each lot was demanded last or squeezed out"
        yield Check("squeezed_out", statement, lambda context: _check_squeezed_out(context, auction))

    return examine(market, result, checks())


def _check_verdict(auction: AuctionResult, regrets: Regrets) -> None:
    expect("the seller's regret", regrets.seller, Fraction(0))
    expect("the total regret", regrets.total, sum((regret.amount for regret in regrets.bidders), regrets.seller))
    if (auction.is_equilibrium is False) != bool(regrets.total):
        raise ClaimFailed(f"`is_equilibrium` contradicts the total regret of {figure(regrets.total)}")


def _check_payments(context: Context, auction: AuctionResult) -> None:
    """Unlike a sealed bid, a package that was squeezed out can cost its winner more than it is worth."""
    due = {buyer: worth(lots, context.prices) for buyer, lots in context.trade.bought.items()}
    for buyer in due | auction.payments:
        expect(f"the payment of {cite_name(buyer)}", auction.payments.get(buyer), due.get(buyer), buyer)


def _check_regrets(context: Context, regrets: Regrets) -> None:
    stated = {regret.buyer: regret.amount for regret in regrets.bidders}
    found = dict.fromkeys(stated, Fraction(0))
    for who, (values, copies, _) in with_checkpoints(context.model.agents.items()):
        surplus = {package: value - context.prices[package] for package, value in values.items()}
        regret = copies * max([Fraction(0), *surplus.values()]) - worth(context.trade.holdings.get(who, {}), surplus)
        found[who[0]] = found.get(who[0], Fraction(0)) + regret
    for buyer, regret in found.items():
        name = "the seller" if buyer is None else cite_name(buyer)
        expect(f"the regret of {name}", stated.get(buyer, Fraction(0)), regret)


def _check_items(context: Context, auction: AuctionResult) -> None:
    stated, actual = Counter(auction.items), Counter(context.model.supply.keys())
    for item in actual - stated:
        raise ClaimFailed(f"item {cite_name(item)} is left out")
    for item in stated - actual:
        raise ClaimFailed(f"item {cite_name(item)} is {'listed twice' if item in actual else 'not in the market'}")


def _check_count(auction: AuctionResult) -> None:
    """A sample of the rounds always has the last."""
    if not auction.rounds:
        raise NotChecked("no round is listed")
    for earlier, later in pairwise([-1, *(listed.round for listed in auction.rounds)]):
        if later <= earlier:
            raise ClaimFailed(f"round {figure(later)} is listed out of order")
    expect("by the last round listed, the number of rounds", auction.round_count, auction.rounds[-1].round + 1)


def _check_increment(context: Context, auction: AuctionResult) -> None:
    """A price rises by one increment after each round in which its package is overdemanded."""
    increment, shown = auction.increment, auction.round_count == 1
    if increment <= 0:
        raise ClaimFailed(f"the increment is {figure(increment)}")
    for earlier, later in pairwise(auction.rounds):
        before = {package_of(entry.package): entry.price for entry in earlier.prices}
        raised, unlisted = set(map(package_of, earlier.overdemanded)), max(later.round - earlier.round - 1, 0)
        for entry in with_checkpoints(later.prices):
            if (package := package_of(entry.package)) not in before:
                continue
            rise, least = entry.price - before[package], int(package in raised)
            if (rise or least) and (rise % increment or not least <= rise / increment <= least + unlisted):
                rounds = f"from round {figure(earlier.round)} to round {figure(later.round)}"
                change = f"the price of {context.model.cite(package)} rises by {figure(rise)}"
                raise ClaimFailed(f"{rounds} {change}, which does not fit an increment of {figure(increment)}")
            shown = shown or (package in raised and not unlisted)
    if not shown:
        raise NotChecked("the rounds listed do not show a single rise of a price")


def _check_squeezed_out(context: Context, auction: AuctionResult) -> None:
    """A bidder gets its demand of the last round, and what was squeezed out to it."""
    if not auction.rounds:
        raise NotChecked("no round is listed")
    last = auction.rounds[-1]
    due: defaultdict[str | None, Counter[str]] = defaultdict(Counter)
    for bidder, units in [*last.demand.items(), (None, last.seller_demand or {})]:
        due[bidder].update(units)
    for entry in auction.squeezed_out:
        name = context.model.cite(package_of(entry.package))
        if entry.package not in last.supply or entry.package in [*last.demand.values(), last.seller_demand]:
            raise ClaimFailed(f"{name} was not squeezed out: in the last round it was demanded, or not offered")
        if entry.buyer is None and last.seller_demand is None:
            raise ClaimFailed(f"{name} is squeezed out to the seller, who did not bid")
        due[entry.buyer].update(entry.package)
    held: defaultdict[str | None, Counter[str]] = defaultdict(Counter)
    for award in auction.allocation:
        held[award.buyer].update(award.package)
    # Where the seller does not bid, she keeps what is still at her reserve.
    if auction.kept is not None and last.seller_demand is not None:
        held[None].update(auction.kept.package)
    for bidder in due | held:
        if due[bidder] != held[bidder]:
            name = "the seller" if bidder is None else f"buyer {cite_name(bidder)}"
            gets, owed = (context.model.cite(package_of(lots[bidder])) for lots in (held, due))
            raise ClaimFailed(f"{name} gets {gets}, but the last demand and `squeezed_out` give {owed}", [bidder])
