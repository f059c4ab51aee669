"""What a search asks: the best award, with some bidders left out or charged."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from pkdsl.market import Package
from pkdsl.market.rules import Rule
from pkdsl.verification.market_model import Demand, MarketModel
from pkdsl.verification.outcome import Outcome
from pkdsl.verification.rules import Offer, Who, is_upper_limit


class Choice(NamedTuple):
    """An award, with its exact worth. `buyers` are the winners whose bids count."""

    worth: Fraction
    buyers: list[str]
    partition: dict[Package, int]


@dataclass(frozen=True)
class Question:
    """The worth of an award to `agents` under `rules` is its welfare, which in a tender is minus its total cost.

    Attributes:
        without: A bidder who is left out. A supplier is removed. A buyer's bids are worth 0, but can be filled.
        charges: What comes off the worth if a bidder is not left out.
        prices: If given, the agents pay these, and neither the supply nor the costs count.
    """

    model: MarketModel
    agents: Mapping[Who, Demand]
    rules: Sequence[Rule]
    without: str | None = None
    charges: Mapping[str, Fraction] = field(default_factory=dict)
    prices: Mapping[Package, Fraction] | None = None

    @cached_property
    def allows_less(self) -> bool:
        """Whether an award stays feasible when winning bids are taken away."""
        return not self.model.is_tender and all(map(is_upper_limit, self.rules))

    @property
    def fills_worthless_bids(self) -> bool:
        """Whether a buyer who is left out can be of use, by meeting a rule."""
        return not (self.model.is_tender or self.allows_less)

    @property
    def taking_part(self) -> Mapping[Who, Demand]:
        if self.without is None or self.fills_worthless_bids:
            return self.agents
        return {who: demand for who, demand in self.agents.items() if who[0] != self.without}

    def judge(self, wins: Mapping[Offer, int]) -> Choice:
        """Raises ClaimFailed if the award is not feasible."""
        outcome = Outcome(self.model, wins)
        outcome.check_needs()
        outcome.check_rules(self.rules)
        if self.prices is None:
            worth = outcome.kept - outcome.cost - outcome.outside_cost
        else:
            worth = outcome.kept - sum(self.prices[package] * n for package, n in outcome.partition.items())
        net = {bidder: value - self.charges.get(bidder, 0) for bidder, value in outcome.values.items()}
        if self.fills_worthless_bids:
            net = {buyer: value for buyer, value in net.items() if value >= 0 and buyer != self.without}
        return Choice(sum(net.values(), worth), list(net), dict(outcome.partition))
