"""A dual price as the nested sum of Proposition 2."""

from fractions import Fraction

from pkdsl.base.errors import EngineError
from pkdsl.engine.arrays import Integers, Rationals
from pkdsl.formulation.welfare import WelfareModel
from pkdsl.market.marginal_cost import marginal_step, step_cost
from pkdsl.results.explanation import NestedSum, NodePart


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
