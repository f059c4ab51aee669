"""What a result sells, set against the market's cost functions."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from fractions import Fraction

from pkdsl.base.diagnostics import InputError
from pkdsl.market import Market, Package
from pkdsl.market.costs import CostRun
from pkdsl.market.marginal_cost import marginal_step, step_cost
from pkdsl.report.plain_names import unquoted
from pkdsl.results import Price, Result
from pkdsl.results.auction import AuctionResult
from pkdsl.results.base import Units

_FREE = (CostRun(1, None, Fraction()),)


class Sales:
    """A node is an item or a costed package. The `partition` includes what the seller keeps, which has its cost too.

    `step_prices` is None unless the result's prices are nested sums of them.
    """

    def __init__(self, market: Market, result: Result | AuctionResult) -> None:
        self.market, self._supply = market, market.supply
        self.sold: Counter[Package] = Counter()
        for award in result.allocation:
            self.sold[self.package(award.package)] += award.quantity
        self.partition = self.sold + Counter([self.package(result.kept.package)] if result.kept else [])
        self.consumers: defaultdict[Package, list[tuple[Package, int]]] = defaultdict(list)
        self.used: Counter[Package] = Counter()
        for package, copies in self.partition.items():
            for node, steps in market.steps(package):
                self.consumers[node].append((package, steps * copies))
                self.used[node] += steps * copies
        if any(steps > self.available(node) for node, steps in self.used.items()):
            raise mismatch_error("it sells more than the supply or a cap allows")
        self.nodes = [Package.single(item.name) for item in market.items]
        self.nodes += [schedule.package for schedule in market.costs if not schedule.package.is_item]
        self.has_costs = any(run.amount for schedule in market.costs for run in schedule.runs)
        self.step_prices: dict[Package, Fraction] | None = None
        if (duals := _duals(result)) is not None:
            self.step_prices = defaultdict(Fraction, {self.package(entry.package): entry.price for entry in duals})

    def package(self, units: Units) -> Package:
        if not units or not all(item in self._supply and count > 0 for item, count in units.items()):
            raise mismatch_error("it names a package that the market cannot have")
        return Package(sorted(units.items()))

    def runs(self, node: Package) -> tuple[CostRun, ...]:
        schedule = self.market.schedules.get(node)
        return _FREE if schedule is None else schedule.runs

    def available(self, node: Package) -> int:
        """The steps that the supply and the node's cap allow."""
        most = min(self._supply[item] // units for item, units in node)
        schedule = self.market.schedules.get(node)
        return most if schedule is None or schedule.cap is None else min(most, schedule.cap)

    def cost(self, node: Package, steps: int) -> Fraction:
        """The cost of the node's first steps, which must be available."""
        schedule = self.market.schedules.get(node)
        return (schedule.total(steps) if schedule else None) or Fraction()

    def extra_cost(self, change: Mapping[Package, int]) -> Fraction:
        """What so many more copies, or fewer, would add to the seller's cost."""
        moved = [(node, self.used[node], steps) for node, steps in self.market.usage(change).items()]
        if not all(0 <= used + steps <= self.available(node) for node, used, steps in moved):
            raise mismatch_error("it has the seller supply what she cannot")
        return sum((self.cost(node, used + steps) - self.cost(node, used) for node, used, steps in moved), Fraction())

    def marginal_cost(self, node: Package, price: Fraction) -> Fraction:
        return step_cost(self.market, node, marginal_step(self.market, node, self.used[node], price)) or Fraction()

    def label(self, package: Package) -> str:
        return unquoted(self.market.label(package))


def _duals(result: Result | AuctionResult) -> list[Price] | None:
    if isinstance(result, Result) and result.equilibrium.reason == "lp_tight" and result.price_rule == "dual":
        return result.evidence.step_prices
    return None


def mismatch_error(cause: str) -> InputError:
    return InputError.about(f"the result does not fit the market: {cause}", "`pkdsl verify` checks a result")
