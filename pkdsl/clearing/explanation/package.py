"""Why a package has its price."""

from fractions import Fraction

from pkdsl.base.errors import EngineError
from pkdsl.base.job import current_job
from pkdsl.clearing.explanation.inequalities import bounding
from pkdsl.clearing.pipeline import Clearing
from pkdsl.engine.arrays import Integers, Rationals
from pkdsl.formulation.decode import Decoder
from pkdsl.formulation.welfare import WelfareModel
from pkdsl.market.marginal_cost import marginal_step, step_cost
from pkdsl.results.explanation import Bound, NestedSum, NodePart, PackageExplanation


class PackageAccount:
    """What is known of a package's price so far."""

    def __init__(self, clearing: Clearing, decoder: Decoder, package: int) -> None:
        self._clearing, self._decoder, self._package = clearing, decoder, package
        self._can_be_supplied = bool(clearing.model.supply.max_copies[package])
        self._price = None if clearing.prices is None else decoder.money(clearing.prices.at(package))
        self._lowest: Bound | None = None
        self._highest: Bound | None = None

    def find_bounds(self) -> None:
        if self._price is None or self._clearing.prices_are_duals:
            return
        current_job().enter("bounds on the price")
        self._lowest = self._bound(-1)
        if self._can_be_supplied:
            self._highest = self._bound(1)

    def explanation(self) -> PackageExplanation:
        model, won = self._clearing.model, self._clearing.allocation.won
        copies = won * (model.bid_packages == self._package)
        reserves = len(won) - len(model.market.reserves)
        return PackageExplanation(
            package=self._decoder.units(self._package),
            sold=int(copies[:reserves].sum()),
            kept=bool(copies[reserves:].any()),
            can_be_supplied=self._can_be_supplied,
            price=self._price,
            nested_sum=self._nested_sum(),
            lowest=self._lowest,
            highest=self._highest,
        )

    def _nested_sum(self) -> NestedSum | None:
        clearing = self._clearing
        if self._price is None or not clearing.prices_are_duals or clearing.step_prices is None:
            return None
        partition = clearing.model.partition(clearing.allocation.won)
        return nested_sum(clearing.model, clearing.step_prices, partition, self._package, self._price)

    def _bound(self, sign: int) -> Bound:
        support, objective = self._clearing.support, {self._package: sign}
        extreme = support.extreme(objective)
        argument = bounding(objective, extreme.switches, extreme.cuts, support.switches, self._decoder)
        price = self._decoder.money(extreme.prices.at(self._package))
        if argument.total != sign * price:
            raise EngineError("the conditions on a price do not add up to its bound")
        return Bound(price=price, argument=argument)


def nested_sum(
    model: WelfareModel, step_prices: Rationals, partition: Integers, package: int, price: Fraction
) -> NestedSum:
    """The nodes that the package reaches, smallest first, with the part of its price that each accounts for."""
    market, supply = model.market, model.supply
    own = dict(zip(supply.nodes, step_prices.fractions(model.scale), strict=True))
    used = dict(zip(supply.nodes, supply.steps.times(partition).tolist(), strict=True))
    position = {node: number for number, node in enumerate(supply.nodes)}
    parts = []
    for node, steps in sorted(market.steps(supply.packages[package]), key=lambda s: (s[0].size, position[s[0]])):
        step = marginal_step(market, node, used[node], own[node])
        cost = step_cost(market, node, step)
        parts.append(
            NodePart(
                node=market.units(node),
                steps=steps,
                used=used[node],
                step=None if cost is None else step,
                step_cost=cost or Fraction(),
                rent=own[node] - (cost or 0),
                own=own[node],
                next_cost=step_cost(market, node, used[node] + 1),
                nested=sum((own[inner] * times for inner, times in market.steps(node)), Fraction()),
            )
        )
    total = sum((part.own * part.steps for part in parts), Fraction())
    if price == total:
        return NestedSum(parts=parts, total=total, adjustment=Fraction(), adjusted=None)
    if price == 0 > total:
        return NestedSum(parts=parts, total=total, adjustment=-total, adjusted="not_negative")
    if price < total or supply.max_copies[package]:
        raise EngineError("a dual price is not its nested sum")
    return NestedSum(parts=parts, total=total, adjustment=price - total, adjusted="cannot_be_supplied")
