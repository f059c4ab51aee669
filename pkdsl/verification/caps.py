"""Caps on single buyers: whom they can bind, and what SWLP's duals for them charge."""

from collections import defaultdict
from collections.abc import Iterable
from fractions import Fraction

from pkdsl.base.job import with_checkpoints
from pkdsl.market import Package
from pkdsl.market.names import cite_name
from pkdsl.results import RulePrice
from pkdsl.verification.errors import ClaimFailed
from pkdsl.verification.market_model import Demand, MarketModel
from pkdsl.verification.rules import Offer, Quantity, Who


class Caps:
    """`agents` has those of each buyer whom a cap can bind."""

    def __init__(self, model: MarketModel) -> None:
        self._model = model
        agents = model.agents if model.rules.caps else {}
        self._offers = [Offer(who, *bid) for who, demand in agents.items() for bid in demand.values.items()]
        self._constraints = {
            (c.rule.name, c.bidder or c.rule.bidders, c.item): c
            for c in model.rules.constraints(model.rules.caps, self._offers)
        }
        self.agents: dict[str | None, dict[Who, Demand]] = {}
        for (_, buyer, _), (rule, _, _, own, _) in with_checkpoints(self._constraints.items()):
            most: defaultdict[Who, Quantity] = defaultdict(int)
            for place, each in own:
                who = self._offers[place].who
                most[who] = max(most[who], each * agents[who].copies)
            if (min(len(own), 1) if rule.measure == "winners" else sum(most.values())) > rule.limit:
                self.agents[buyer] = {}
        for who, demand in agents.items():
            if who[0] in self.agents:
                self.agents[who[0]][who] = demand

    def charged(self, prices: Iterable[RulePrice] | None) -> tuple[dict[Who, Demand], dict[str, Fraction]]:
        """The bids less the caps' prices, and what each buyer's limits are worth at them.

        Together these value any holding within the caps at no less than its bids.
        """
        agents, refunds = dict(self._model.agents), defaultdict[str, Fraction](Fraction)
        charges: defaultdict[Who, defaultdict[Package, Fraction]] = defaultdict(lambda: defaultdict(Fraction))
        for entry in with_checkpoints(prices or ()):
            constraint = self._constraints.get((entry.rule, entry.bidder, entry.item))
            what = f"rule {cite_name(entry.rule)} for {cite_name(entry.bidder)}"
            # A winner counts once however many bids are filled, so only a limit below 1 is a limit on their sum.
            if constraint is None or (constraint.rule.measure == "winners" and constraint.rule.limit >= 1):
                raise ClaimFailed(f"{what} has a price, but caps no bids")
            if entry.price < 0:
                raise ClaimFailed(f"the price of {what} is negative")
            refunds[entry.bidder] += 0 if constraint.rule.measure == "winners" else entry.price * constraint.rule.limit
            for place, each in constraint.own:
                charges[self._offers[place].who][self._offers[place].package] += entry.price * each
        for who, own in charges.items():
            values = {package: value - own[package] for package, value in agents[who].values.items()}
            agents[who] = agents[who]._replace(values=values)
        return agents, dict(refunds)
