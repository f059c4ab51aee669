"""A result under examination, and what its checks share."""

from fractions import Fraction
from functools import cached_property

from pkdsl.market import Market, Package
from pkdsl.results import Result
from pkdsl.results.verification import Basis
from pkdsl.verification.allocation import Trade
from pkdsl.verification.dual_bound import Tariff
from pkdsl.verification.errors import Fault, figure, paced
from pkdsl.verification.market_model import Books, package_of
from pkdsl.verification.search import Searcher


class Case:
    """`proven` has the claims that hold so far, by name, with what each rests on."""

    def __init__(self, market: Market, result: Result) -> None:
        self.market, self.result = market, result
        self.proven: dict[str, Basis] = {}
        self.searcher = Searcher()

    @cached_property
    def books(self) -> Books:
        return Books(self.market)

    @cached_property
    def trade(self) -> Trade:
        return Trade(self.books, self.result.allocation, self.result.kept)

    @cached_property
    def tariff(self) -> Tariff:
        return Tariff(self.books, self.result.evidence.step_prices)

    @cached_property
    def prices(self) -> dict[Package, Fraction]:
        """Raises Fault unless each package on offer has one price, which is not negative."""
        books = self.books
        prices: dict[Package, Fraction] = {}
        for entry in paced(self.result.prices or ()):
            package = package_of(entry.package)
            if package not in books.offered:
                raise Fault(f"{books.cite(package)} has a price, but is not on offer")
            if package in prices:
                raise Fault(f"{books.cite(package)} has two prices")
            if entry.price < 0:
                raise Fault(f"the price of {books.cite(package)} is {figure(entry.price)}")
            prices[package] = entry.price
        for package in books.offered:
            if package not in prices:
                raise Fault(f"{books.cite(package)} is on offer, but has no price")
        return prices
