"""A result under examination, and what its checks share."""

from fractions import Fraction
from functools import cached_property

from pkdsl.base.job import with_checkpoints
from pkdsl.market import Market, Package
from pkdsl.results import Result
from pkdsl.results.verification import ProofKind
from pkdsl.verification.allocation import Allocation
from pkdsl.verification.dual_bound import DualBound
from pkdsl.verification.errors import ClaimFailed, figure
from pkdsl.verification.market_model import MarketModel, package_of
from pkdsl.verification.search import Searcher


class Context:
    """`proven` has the claims that hold so far, by name, with what each rests on."""

    def __init__(self, market: Market, result: Result) -> None:
        self.market, self.result = market, result
        self.proven: dict[str, ProofKind] = {}
        self.searcher = Searcher()

    @cached_property
    def model(self) -> MarketModel:
        return MarketModel(self.market)

    @cached_property
    def trade(self) -> Allocation:
        return Allocation(self.model, self.result.allocation, self.result.kept)

    @cached_property
    def dual(self) -> DualBound:
        return DualBound(self.model, self.result.evidence.step_prices)

    @cached_property
    def prices(self) -> dict[Package, Fraction]:
        """Raises ClaimFailed unless each package on offer has one price, which is not negative."""
        model = self.model
        prices: dict[Package, Fraction] = {}
        for entry in with_checkpoints(self.result.prices or ()):
            package = package_of(entry.package)
            if package not in model.offered:
                raise ClaimFailed(f"{model.cite(package)} has a price, but is not on offer")
            if package in prices:
                raise ClaimFailed(f"{model.cite(package)} has two prices")
            if entry.price < 0:
                raise ClaimFailed(f"the price of {model.cite(package)} is {figure(entry.price)}")
            prices[package] = entry.price
        for package in model.offered:
            if package not in prices:
                raise ClaimFailed(f"{model.cite(package)} is on offer, but has no price")
        return prices
