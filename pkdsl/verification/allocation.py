"""An allocation, whole or in fractions, held against the bids that it claims to fill."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from fractions import Fraction
from functools import cached_property

from pkdsl.market import Package
from pkdsl.results import Award, Kept, Share
from pkdsl.verification.errors import Fault, expect, figure, paced
from pkdsl.verification.market_model import Books, Quantity, Who, package_of

Holdings = dict[Who, dict[Package, Quantity]]


def holdings_of(books: Books, filled: Iterable[Award | Share]) -> Holdings:
    """What each agent holds. Raises Fault unless these are his bids, at their values, and no more than he can win."""
    holdings: Holdings = {}
    for entry in paced(filled):
        who, package, at_fault = (entry.buyer, entry.agent), package_of(entry.package), [entry.buyer]
        if (demand := books.agents.get(who)) is None:
            raise Fault(f"{books.cite_agent(who)} is not in the market", at_fault)
        if package not in demand.values:
            raise Fault(f"{books.cite_agent(who)} did not bid on {books.cite(package)}", at_fault)
        if entry.value != demand.values[package]:
            what = f"the bid of {books.cite_agent(who)} on {books.cite(package)}"
            expect(what, entry.value, demand.values[package], entry.buyer)
        if entry.quantity <= 0:
            raise Fault(f"{books.cite_agent(who)} gets {figure(entry.quantity)} of {books.cite(package)}", at_fault)
        lots = holdings.setdefault(who, {})
        lots[package] = lots.get(package, 0) + entry.quantity
    for who, lots in holdings.items():
        if (taken := sum(lots.values())) > (copies := books.agents[who].copies):
            raise Fault(f"{books.cite_agent(who)} wins {figure(taken)} bids, and can win only {copies}", [who[0]])
    return holdings


def copies_of(holdings: Holdings) -> dict[Package, Quantity]:
    copies: defaultdict[Package, Quantity] = defaultdict(int)
    for lots in holdings.values():
        for package, quantity in lots.items():
            copies[package] += quantity
    return dict(copies)


def worth(lots: Mapping[Package, Quantity], amounts: Mapping[Package, Fraction]) -> Fraction:
    return sum((amounts[package] * quantity for package, quantity in lots.items()), Fraction(0))


def value_of(books: Books, holdings: Holdings) -> Fraction:
    return sum((worth(lots, books.agents[who].values) for who, lots in paced(holdings.items())), Fraction(0))


class Trade:
    """A whole allocation. Its `cost` and `welfare` raise Fault if it cannot be supplied."""

    def __init__(self, books: Books, awards: list[Award], kept: Kept | None) -> None:
        self.books = books
        filled: list[Award | Share] = [*awards]
        if kept is not None:
            filled.append(Share(buyer=None, agent=1, package=kept.package, quantity=Fraction(1), value=kept.value))
        self.holdings = holdings_of(books, filled)
        self.partition = {package: int(copies) for package, copies in copies_of(self.holdings).items()}
        self.bought: defaultdict[str, Counter[Package]] = defaultdict(Counter)
        self.values: defaultdict[str, Fraction] = defaultdict(Fraction)
        for award in paced(awards):
            self.bought[award.buyer][package_of(award.package)] += award.quantity
            self.values[award.buyer] += award.value * award.quantity

    @cached_property
    def cost(self) -> Fraction:
        return self.books.cost(self.partition)

    @cached_property
    def welfare(self) -> Fraction:
        return value_of(self.books, self.holdings) - self.cost
