"""From the model's numbers back to names and exact money."""

from collections import Counter
from fractions import Fraction
from typing import Any

import numpy as np

from pkdsl.clearing.clear import Clearing
from pkdsl.clearing.lottery import ImprovingLottery
from pkdsl.engine.arrays import Integers, Rationals
from pkdsl.engine.welfare import WelfareModel
from pkdsl.errors import EngineError
from pkdsl.market import Package
from pkdsl.results import Award, Equilibrium, Kept, Lot, Lottery, Price, Result, SellerAccount, Share, WeightedPartition

_EXISTS = {"lp_tight": True, "supporting_prices": True, "improving_lottery": False}
_KEPT_WARNINGS = 100


class Namer:
    """Gives the model's bids and packages as users know them."""

    def __init__(self, model: WelfareModel) -> None:
        self.model = model
        self._units: dict[int, dict[str, int]] = {}

    def money(self, amount: int | Fraction) -> Fraction:
        return Fraction(amount, self.model.scale)

    def units(self, package: int) -> dict[str, int]:
        if package not in self._units:
            self._units[package] = self.model.market.units(self.model.supply.packages[package])
        return self._units[package]

    def bid(self, bid: int) -> dict[str, Any]:
        model = self.model
        owner = model.bid_agents[bid]
        buyer, number, agent = model.agents[owner]
        value = agent.bids[bid - model.agent_starts[owner]].value
        return {"buyer": buyer, "agent": number, "package": self.units(int(model.bid_packages[bid])), "value": value}

    def awards(self, won: Integers) -> tuple[list[Award], Kept | None]:
        awards, kept = [], None
        for bid in np.flatnonzero(won).tolist():
            named = self.bid(bid)
            if named["buyer"] is None:
                kept = Kept(package=named["package"], value=named["value"])
            else:
                awards.append(Award(**named, quantity=int(won[bid])))
        return awards, kept

    def prices(self, prices: Rationals) -> list[Price]:
        amounts = prices.fractions(self.model.scale)
        return [Price(package=self.units(package), price=amount) for package, amount in enumerate(amounts)]

    def lots(self, partition: Integers) -> list[Lot]:
        sold = np.flatnonzero(partition).tolist()
        return [Lot(package=self.units(package), quantity=int(partition[package])) for package in sold]

    def lottery(self, lottery: ImprovingLottery) -> Lottery:
        return Lottery(
            welfare=self.money(lottery.welfare),
            partitions=[WeightedPartition(weight=w, packages=self.lots(drawn)) for w, drawn in lottery.partitions],
            bids=[Share(**self.bid(bid), quantity=share) for bid, share in lottery.bids.items()],
        )


def result_of(clearing: Clearing) -> Result:
    model, allocation = clearing.model, clearing.allocation
    namer, won = Namer(model), allocation.won
    awards, kept = namer.awards(won)
    welfare = namer.money(allocation.welfare)
    cost = _checked_cost(model, won, welfare)
    to_buyers = won.copy()
    to_buyers[len(won) - len(model.market.reserves) :] = 0
    sold = model.partition(to_buyers)
    revenue = None if clearing.prices is None else namer.money(clearing.prices.weighted(sold))
    units_sold = model.supply.steps.times(sold).tolist()
    left = {item.name: item.supply - units for item, units in zip(model.market.items, units_sold, strict=False)}
    return Result(
        status="optimal" if allocation.proven else "stopped",
        stopped_by=clearing.stopped_by,
        welfare=welfare,
        welfare_bound=namer.money(allocation.bound),
        swlp=namer.money(clearing.swlp.value) if clearing.swlp else None,
        equilibrium=Equilibrium(
            exists=_EXISTS.get(clearing.reason),
            reason=clearing.reason,
            lottery=namer.lottery(clearing.lottery) if clearing.lottery else None,
        ),
        allocation=awards,
        prices=None if clearing.prices is None else namer.prices(clearing.prices),
        kept=kept,
        unsold={item: units for item, units in left.items() if units},
        seller=SellerAccount(
            cost=cost,
            revenue=revenue,
            profit=None if revenue is None else revenue - cost + (kept.value if kept else 0),
        ),
        warnings=[f"{w.span}: {w.message}" if w.span else w.message for w in model.market.warnings[:_KEPT_WARNINGS]],
    )


def _checked_cost(model: WelfareModel, won: Integers, welfare: Fraction) -> Fraction:
    """The seller's cost by Definition 7, which must agree with the welfare that the program gave."""
    partition = model.partition(won)
    sold: Counter[Package] = Counter({model.supply.packages[p]: int(partition[p]) for p in np.flatnonzero(partition)})
    cost = model.market.cost(sold)
    if cost is None or Rationals(model.values, model.scale).weighted(won) - cost != welfare:
        raise EngineError("the allocation's welfare failed its exact check")
    return cost
