"""The Lagrangian bound: at any step prices, welfare is the agents' surplus plus the seller's margin on her steps."""

from collections.abc import Iterable, Mapping
from fractions import Fraction
from math import lcm

from pkdsl.base.job import with_checkpoints
from pkdsl.results import Price
from pkdsl.verification.market_model import Demand, MarketModel, Node, package_of
from pkdsl.verification.rules import Quantity, Who


class DualBound:
    """A price for a step of each node, in units of 1/`scale`. Any prices give true bounds; good ones give tight ones.

    `nested` is the price of each package's steps, and `margin` the most that the seller can make on steps.
    """

    def __init__(self, model: MarketModel, step_prices: Iterable[Price] | None) -> None:
        self.model = model
        given = {package_of(entry.package): entry.price for entry in with_checkpoints(step_prices or ())}
        self.scale = model.scale
        for denominator in with_checkpoints({price.denominator for price in given.values()}):
            self.scale = lcm(self.scale, denominator)
        self._finer = self.scale // model.scale
        prices = [
            int(given[node.package] * self.scale) if node.package in given else node.first * self._finer
            for node in with_checkpoints(model.nodes)
        ]
        self.nested = {
            package: sum([prices[number] * taken for number, taken in usage.steps])
            for package, usage in with_checkpoints(model.offered.items())
        }
        self.margin = sum(map(self._margin, with_checkpoints(model.nodes), prices))

    def bound(self, agents: Mapping[Who, Demand]) -> Fraction:
        """No less than the welfare of any allocation, even of one in fractions."""
        offered = self.model.offered
        unit = lcm(self.scale, *{v.denominator for demand in agents.values() for v in demand.values.values()})
        finer, total = unit // self.scale, 0
        for values, copies, _ in with_checkpoints(agents.values()):
            surpluses = [
                value.numerator * (unit // value.denominator) - self.nested[package] * finer
                for package, value in values.items()
                if offered[package].max_copies
            ]
            total += copies * max([0, *surpluses])
        return Fraction(total + self.margin * finer, unit)

    def _margin(self, node: Node, price: int) -> Quantity:
        # Steps only get dearer, so she does best to stop at the first that does not pay.
        stop, cost = 0, node.first
        for after, rise in node.rises:
            if price <= cost * self._finer:
                break
            stop, cost = after, cost + rise
        steps = node.limit if price > cost * self._finer else min(stop, node.limit)
        return price * steps - node.cost(steps) * self._finer
