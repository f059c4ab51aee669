"""The cost of single steps, which a price is set against."""

from fractions import Fraction

from pkdsl.market.market import Market
from pkdsl.market.package import Package


def step_cost(market: Market, node: Package, step: int) -> Fraction | None:
    """None for a step that the supply or a cap forbids."""
    if node.is_item and step > market.supply[node[0][0]]:
        return None
    if (schedule := market.schedules.get(node)) is None:
        return Fraction()
    through, before = schedule.total(step), schedule.total(step - 1)
    return None if through is None or before is None else through - before


def marginal_step(market: Market, node: Package, used: int, price: Fraction) -> int:
    """The last step used, or the next if only that one costs the node's price."""
    last = max(used, 1)
    return used + 1 if step_cost(market, node, used + 1) == price != step_cost(market, node, last) else last
