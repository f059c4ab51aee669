"""A result under examination, and what its checks share."""

from dataclasses import replace
from fractions import Fraction
from functools import cached_property

from pkdsl.base.file_names import file_stems
from pkdsl.base.job import with_checkpoints
from pkdsl.market import Market, Package
from pkdsl.results import Result
from pkdsl.results.tender import TenderResult
from pkdsl.results.verification import ProofKind
from pkdsl.verification.allocation import Allocation
from pkdsl.verification.caps import Caps
from pkdsl.verification.dual_bound import DualBound
from pkdsl.verification.errors import ClaimFailed, figure
from pkdsl.verification.market_model import MarketModel, package_of
from pkdsl.verification.search import Searcher, Settler
from pkdsl.verification.search.problem import Problem
from pkdsl.verification.search.question import Question


class Context:
    """`proven` has the claims that hold so far, by name, with what each rests on."""

    def __init__(self, market: Market, result: Result | TenderResult, searcher: Settler | None = None) -> None:
        self.market, self.result = market, result
        self.proven: dict[str, ProofKind] = {}
        self.searcher = searcher or Searcher()

    @property
    def sale(self) -> Result:
        assert isinstance(self.result, Result)
        return self.result

    @property
    def tender(self) -> TenderResult:
        assert isinstance(self.result, TenderResult)
        return self.result

    @cached_property
    def model(self) -> MarketModel:
        """Of the scenario that the result names."""
        return MarketModel(replace(self.market, scenario=self.result.scenario))

    @cached_property
    def question(self) -> Question:
        """Which award is best, with every bidder and every rule in force."""
        return Question(self.model, self.model.agents, self.model.rules.in_force)

    @cached_property
    def trade(self) -> Allocation:
        return Allocation(self.model, self.result.allocation, None if self.model.is_tender else self.sale.kept)

    @cached_property
    def caps(self) -> Caps:
        return Caps(self.model)

    def problem(self, name: str, question: Question, target: Fraction, *, or_equal: bool = False) -> Problem:
        """With certificates it has one, even where the duals would settle it."""
        bounded = question.allows_less and not self.searcher.by_certificate
        return Problem(name, question, target, self.dual if bounded else None, or_equal=or_equal)

    @cached_property
    def stems(self) -> dict[str, str]:
        """The bidders' names as parts of the names of certificates."""
        return file_stems(buyer.name for buyer in self.market.buyers)

    @cached_property
    def dual(self) -> DualBound:
        return DualBound(self.model, self.result.evidence.step_prices)

    @cached_property
    def prices(self) -> dict[Package, Fraction]:
        """Raises ClaimFailed unless each package on offer has one price, which is not negative."""
        model = self.model
        prices: dict[Package, Fraction] = {}
        for entry in with_checkpoints(self.sale.prices or ()):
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
