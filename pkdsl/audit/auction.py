"""What the outcome of an ascending auction claims. Its rounds are not replayed."""

from collections.abc import Iterator
from fractions import Fraction

from pkdsl.audit.case import Case
from pkdsl.audit.claims import Check, checks_of, examine
from pkdsl.audit.findings import Fault, expect, figure, paced
from pkdsl.audit.trade import worth
from pkdsl.diagnostics import InputError
from pkdsl.market import Market
from pkdsl.market.fingerprint import fingerprint
from pkdsl.market.names import cite_name
from pkdsl.results import Award, Equilibrium, Result
from pkdsl.results.auction import AuctionResult, Regrets
from pkdsl.results.verification import Verification


def examine_auction(market: Market, auction: AuctionResult) -> Verification:
    regrets = auction.regrets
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
        for check in checks_of(result, fingerprint(market)):
            if check.name == "verdict":
                yield check._replace(run=lambda case: _check_verdict(auction, regrets))
            elif check.name == "buyers" and auction.is_equilibrium is False:
                statement = "Each bidder's regret is as stated"
                yield Check("regrets", statement, lambda case: _check_regrets(case, regrets), check.needs)
            elif check.name == "payments":
                yield check._replace(run=lambda case: _check_payments(case, auction))
            else:
                yield check

    return examine(market, result, checks())


def _check_verdict(auction: AuctionResult, regrets: Regrets) -> None:
    expect("the seller's regret", regrets.seller, Fraction(0))
    expect("the total regret", regrets.total, sum((regret.amount for regret in regrets.bidders), regrets.seller))
    if (auction.is_equilibrium is False) != bool(regrets.total):
        raise Fault(f"`is_equilibrium` contradicts the total regret of {figure(regrets.total)}")


def _check_payments(case: Case, auction: AuctionResult) -> None:
    """Unlike a sealed bid, a package that was squeezed out can cost its winner more than it is worth to him."""
    due = {buyer: worth(lots, case.prices) for buyer, lots in case.trade.bought.items()}
    for buyer in due | auction.payments:
        expect(f"the payment of {cite_name(buyer)}", auction.payments.get(buyer), due.get(buyer), buyer)


def _check_regrets(case: Case, regrets: Regrets) -> None:
    stated = {regret.buyer: regret.amount for regret in regrets.bidders}
    found = dict.fromkeys(stated, Fraction(0))
    for who, (values, copies) in paced(case.books.agents.items()):
        surplus = {package: value - case.prices[package] for package, value in values.items()}
        regret = copies * max([Fraction(0), *surplus.values()]) - worth(case.trade.holdings.get(who, {}), surplus)
        found[who[0]] = found.get(who[0], Fraction(0)) + regret
    for buyer, regret in found.items():
        name = "the seller" if buyer is None else cite_name(buyer)
        expect(f"the regret of {name}", stated.get(buyer, Fraction(0)), regret)
