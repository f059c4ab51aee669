"""What clearing has found, as a Result."""

from collections import Counter
from fractions import Fraction

import numpy as np

from pkdsl.clearing.clear import Clearing
from pkdsl.clearing.naming import Namer
from pkdsl.engine.arrays import Integers, Rationals
from pkdsl.engine.welfare import WelfareModel
from pkdsl.errors import EngineError
from pkdsl.market import Package
from pkdsl.results import Equilibrium, Result, SellerAccount

_EXISTS = {"lp_tight": True, "supporting_prices": True, "improving_lottery": False}
_KEPT_WARNINGS = 100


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
