"""An allocation, whole or in fractions, held against the bids that it claims to fill."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from fractions import Fraction
from functools import cached_property

from pkdsl.base.job import with_checkpoints
from pkdsl.market import Package
from pkdsl.results import Award, Kept, Share
from pkdsl.verification.errors import ClaimFailed, expect, figure
from pkdsl.verification.market_model import MarketModel, Quantity, Who, package_of

Holdings = dict[Who, dict[Package, Quantity]]


def holdings_of(model: MarketModel, filled: Iterable[Award | Share]) -> Holdings:
    """What each agent holds. Raises ClaimFailed unless these are its bids, at their values, within its count."""
    holdings: Holdings = {}
    for entry in with_checkpoints(filled):
        who, package, blamed = (entry.buyer, entry.agent), package_of(entry.package), [entry.buyer]
        if (demand := model.agents.get(who)) is None:
            raise ClaimFailed(f"{model.cite_agent(who)} is not in the market", blamed)
        if package not in demand.values:
            raise ClaimFailed(f"{model.cite_agent(who)} did not bid on {model.cite(package)}", blamed)
        if entry.value != demand.values[package]:
            what = f"the bid of {model.cite_agent(who)} on {model.cite(package)}"
            expect(what, entry.value, demand.values[package], entry.buyer)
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


class Allocation:
    """A whole allocation. Its `cost` and `welfare` raise ClaimFailed if it cannot be supplied."""

    def __init__(self, model: MarketModel, awards: list[Award], kept: Kept | None) -> None:
        self.model = model
        filled: list[Award | Share] = [*awards]
        if kept is not None:
            filled.append(Share(buyer=None, agent=1, package=kept.package, quantity=Fraction(1), value=kept.value))
        self.holdings = holdings_of(model, filled)
        self.partition = {package: int(copies) for package, copies in copies_of(self.holdings).items()}
        self.bought: defaultdict[str, Counter[Package]] = defaultdict(Counter)
        self.values: defaultdict[str, Fraction] = defaultdict(Fraction)
        for award in with_checkpoints(awards):
            self.bought[award.buyer][package_of(award.package)] += award.quantity
            self.values[award.buyer] += award.value * award.quantity

    @cached_property
    def cost(self) -> Fraction:
        return self.model.cost(self.partition)

    @cached_property
    def welfare(self) -> Fraction:
        return value_of(self.model, self.holdings) - self.cost
