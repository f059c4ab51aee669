"""An allocation, whole or in fractions, held against the bids that it claims to fill."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from fractions import Fraction

from pkdsl.base.job import with_checkpoints
from pkdsl.market import Package
from pkdsl.results import Award, Kept, Share
from pkdsl.results.trade import TenderAward
from pkdsl.verification.errors import ClaimFailed, expect, figure
from pkdsl.verification.market_model import Demand, MarketModel, package_of
from pkdsl.verification.outcome import Outcome
from pkdsl.verification.rules import Offer, Quantity, Who

Holdings = dict[Who, dict[Package, Quantity]]


def holdings_of(model: MarketModel, filled: Iterable[Award | Share | TenderAward]) -> Holdings:
    """What each agent holds. Raises ClaimFailed unless these are its bids, at their values, within its count."""
    holdings: Holdings = {}
    for entry in with_checkpoints(filled):
        who, package, amount, _ = offer_of(entry)
        blamed = [who[0]]
        if (demand := model.agents.get(who)) is None:
            raise ClaimFailed(f"{model.cite_agent(who)} is not in the market", blamed)
        if not (amounts := _amounts_bid(demand, package)):
            raise ClaimFailed(f"{model.cite_agent(who)} did not bid on {model.cite(package)}", blamed)
        if amount not in amounts:
            what = f"the bid of {model.cite_agent(who)} on {model.cite(package)}"
            expect(what, amount, min(amounts), who[0])
        if entry.quantity <= 0:
            raise ClaimFailed(f"{model.cite_agent(who)} gets {figure(entry.quantity)} of {model.cite(package)}", blamed)
        lots = holdings.setdefault(who, {})
        lots[package] = lots.get(package, 0) + entry.quantity
    for who, lots in holdings.items():
        if (taken := sum(lots.values())) > (copies := model.agents[who].copies):
            raise ClaimFailed(f"{model.cite_agent(who)} wins {figure(taken)} bids, and can win only {copies}", [who[0]])
    return holdings


def copies_of(holdings: Holdings) -> dict[Package, Quantity]:
    copies: defaultdict[Package, Quantity] = defaultdict(int)
    for lots in holdings.values():
        for package, quantity in lots.items():
            copies[package] += quantity
    return dict(copies)


def worth(lots: Mapping[Package, Quantity], amounts: Mapping[Package, Fraction]) -> Fraction:
    return sum((amounts[package] * quantity for package, quantity in lots.items()), Fraction(0))


def value_of(model: MarketModel, holdings: Holdings) -> Fraction:
    return sum((worth(lots, model.agents[who].values) for who, lots in with_checkpoints(holdings.items())), Fraction(0))


class Allocation(Outcome):
    """A whole award, as a result states it. Raises ClaimFailed unless it is made of the market's bids."""

    def __init__(self, model: MarketModel, awards: Iterable[Award | TenderAward], kept: Kept | None = None) -> None:
        wins: Counter[Offer] = Counter()
        filled: list[Award | Share | TenderAward] = [*awards]
        if kept is not None:
            filled.append(Share(buyer=None, agent=1, package=kept.package, quantity=Fraction(1), value=kept.value))
        self.holdings = holdings_of(model, filled)
        for entry in with_checkpoints(filled):
            wins[offer_of(entry)] += int(entry.quantity)
        super().__init__(model, wins)


def offer_of(entry: Award | Share | TenderAward) -> Offer:
    if isinstance(entry, TenderAward):
        return Offer((entry.supplier, entry.agent), package_of(entry.package), entry.amount)
    return Offer((entry.buyer, entry.agent), package_of(entry.package), entry.value)


def _amounts_bid(demand: Demand, package: Package) -> list[Fraction]:
    """There are several if ranges overlap."""
    amounts = [demand.values[package]] if package in demand.values else []
    if len(package) == 1:
        ((item, units),) = package
        amounts += [r.fixed + r.rate * units for r in demand.ranges if r.item == item and r.low <= units <= r.high]
    return amounts
