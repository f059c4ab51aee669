"""The conditions of Theorem 1 and of the ascending auction, and a market that meets them as integer tables.

A buyer's value for a package is his bid on exactly that package, or else 0, as in `solve`. The cost of a package is
that of its first copy. With one unit of each item no two packages of a partition reach the same node of the cost graph,
so a partition costs the sum of its packages, as section 4 of the paper takes it to.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import combinations, islice
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from pkdsl.base.diagnostics import InputError
from pkdsl.base.limits import MAX_AUCTION_ITEMS, MAX_AUCTION_VALUES, MAX_COMPLETED_PACKAGES
from pkdsl.base.money import decimal_places, format_amount
from pkdsl.base.text import counted
from pkdsl.market import Agent, Market, Package
from pkdsl.market.names import cite_name, cite_package
from pkdsl.theory.arguments import require_market
from pkdsl.theory.masks import Masks, as_array, sum_over_subsets, superadditivity_breach

if TYPE_CHECKING:
    from numpy.typing import NDArray

Condition = Literal[
    "sale", "no_rules", "unit_supply", "superadditive_values", "one_agent", "subadditive_costs", "nonnegative_costs"
]

# Up to here, a buyer's bids are compared pair by pair, whatever the number of items.
_FEW_BIDS = 128

_COMPLETION = "`values superadditive`, which makes each bidder one agent whose disjoint bids add up"


class Breach(NamedTuple):
    """A condition of Theorem 1 that fails.

    Attributes:
        condition: `sale` fails in a tender, and `no_rules` where a rule is in force. `unit_supply` requires one unit of
            each item. `superadditive_values` requires superadditive bids and reserves, where a package with no bid is
            worth 0. `one_agent` forbids `or` and counts. `subadditive_costs` is about first copies, where a hard cap is
            an infinite cost. `nonnegative_costs` forbids any package that costs less than 0.
        message: What is wrong.
        hint: How to mend it, or None.
        buyer: The buyer at fault, or None.
        packages: The packages at fault.
    """

    condition: Condition
    message: str
    hint: str | None = None
    buyer: str | None = None
    packages: tuple[Package, ...] = ()


@dataclass(frozen=True)
class Guarantee:
    """Whether Theorem 1 applies.

    Attributes:
        holds: None if the market is too large to tell, which can happen only past 14 items.
        breach: The first condition that fails, or None.
    """

    holds: bool | None
    breach: Breach | None = None

    def __bool__(self) -> bool:
        return self.holds is True


@dataclass(frozen=True, eq=False)
class AuctionTables:
    """Amounts times `scale`, indexed by bitmask: bit i is `items[i]`. All the tables have one dtype.

    An item that a hard cap keeps off the market costs more than any bid, and so does every package that holds it.
    """

    items: tuple[str, ...]
    scale: int
    values: "dict[str, NDArray[Any]]"
    reserves: "NDArray[Any] | None"
    costs: "NDArray[Any]"


def guarantee(market: Market) -> Guarantee:
    """Whether Theorem 1 guarantees an equilibrium, and if not, the first condition that fails.

    Args:
        market: A Market, from `pkdsl.parse` or `pkdsl.load`.
    """
    require_market(market)
    survey = _Survey(market)
    breach = next(survey.breaches(), None)
    return Guarantee(False, breach) if breach else Guarantee(survey.thorough or None)


def auction_tables(market: Market) -> AuctionTables:
    """The market as tables, or an InputError if it is too large for the auction or breaks one of its conditions."""
    if (count := len(market.items)) > MAX_AUCTION_ITEMS:
        message = f"the auction takes at most {MAX_AUCTION_ITEMS} items, and this market has {count:,}"
        hint = "the auction prices every set of items; `pkdsl solve` has no such limit"
        raise InputError.about(message, hint)
    if len(market.buyers) > (most := MAX_AUCTION_VALUES >> count):
        message = f"with {counted(count, 'item')} the auction takes at most {most:,} buyers, not {len(market.buyers):,}"
        raise InputError.about(message, "`pkdsl solve` has no such limit")
    survey = _Survey(market)
    if breach := next(survey.breaches(), None):
        raise InputError.about(breach.message, breach.hint)

    tables = {name: survey.dense(survey.values(agents)) for name, agents in survey.bidders()}
    prohibitive = max(map(max, tables.values()), default=0) + 1
    costs, barred = survey.first_copies
    costs = [cost + prohibitive * (mask & barred).bit_count() for mask, cost in enumerate(costs)]
    # Room for a total over the packages of a partition, with a tie-break by items and packages beneath it.
    cost_table = as_array([*costs, prohibitive], headroom=2**16)[:-1]
    arrays = {name: as_array(table).astype(cost_table.dtype) for name, table in tables.items()}
    values = {name: array for name, array in arrays.items() if name is not None}
    return AuctionTables(survey.masks.names, survey.scale, values, arrays.get(None), cost_table)


class _Survey:
    """Looks for breaches, the cheapest to find first. `thorough` turns false if a condition had to be passed over."""

    def __init__(self, market: Market) -> None:
        self.market = market
        self.masks = Masks([item.name for item in market.items])
        self.count = len(market.items)
        self.thorough = True
        self._completion = market.completion and market.completion.kind

    def breaches(self) -> Iterator[Breach]:
        if self.market.tender:
            yield Breach("sale", "the market must be a sale, and this is a tender")
        for rule in self.market.rules_in_force:
            yield Breach("no_rules", f"the award must be free of rules, and rule {cite_name(rule.name)} is in force")
        for item, supply in self.market.items:
            if supply != 1:
                message = f"there must be one unit of each item, and {cite_name(item)} has {supply:,}"
                yield Breach("unit_supply", message, packages=(Package.single(item),))
        if self._completion != "superadditive":
            for name, agents in self.bidders():
                yield from self._value_breaches(name, agents)
        yield from self._cost_breaches()

    def bidders(self) -> Iterator[tuple[str | None, tuple[Agent, ...]]]:
        yield from self.market.buyers
        if self.market.reserves:
            yield None, (Agent(self.market.reserves),)

    @cached_property
    def scale(self) -> int:
        denominators = {value.denominator for _, _, agent in self.market.agents() for _, value in agent.bids}
        denominators |= {run.amount.denominator for schedule in self.market.costs for run in schedule.runs}
        return int(10 ** max((decimal_places(Fraction(1, d)) or 0 for d in denominators), default=0))

    def values(self, agents: Iterable[Agent]) -> dict[int, int]:
        """The highest bid on each set of items, where it is above 0."""
        best: dict[int, int] = {}
        masks, scale = self.masks, self.scale
        for agent in agents:
            for package, value in agent.bids:
                numerator, denominator = value.as_integer_ratio()
                if (mask := masks[package]) and (amount := numerator * scale // denominator) > best.get(mask, 0):
                    best[mask] = amount
        return best

    def dense(self, entries: dict[int, int]) -> list[int]:
        table = [0] * (1 << self.count)
        for mask, amount in entries.items():
            table[mask] = amount
        return table

    def _value_breaches(self, name: str | None, agents: tuple[Agent, ...]) -> Iterator[Breach]:
        values = self.values(agents)
        if pair := self._split_worth_more(values):
            sets = (*sorted(pair, key=lambda mask: (mask not in values, mask)), pair[0] | pair[1])
            first, second, union = map(self._cite, sets)
            a, b, whole = (self._amount(values.get(mask, 0)) for mask in sets)
            whose = "the seller's reserves" if name is None else f"the values of buyer {cite_name(name)}"
            message = f"{whose} are not superadditive: {first} is worth {a} and {second} is worth {b}, "
            message += f"but {union} only {whole}" if sets[2] in values else f"but {union} is worth 0"
            packages = tuple(map(self.masks.package, sets[:2]))
            yield Breach("superadditive_values", message, self._completion_hint(), name, packages)
        # Each agent demands for himself, so prices that content the buyer as a whole need not be an equilibrium.
        if name is not None and (count := sum(agent.copies for agent in agents)) > 1:
            message = f"each buyer must be one agent, and {cite_name(name)} is {counted(count, 'agent')}"
            yield Breach("one_agent", message, self._completion_hint(), name)

    def _split_worth_more(self, values: dict[int, int]) -> tuple[int, int] | None:
        for mask, value in islice(values.items(), _FEW_BIDS):
            for bit in (1 << position for position in range(self.count)):
                if not mask & bit and value + values.get(bit, 0) > values.get(mask | bit, 0):
                    return mask, bit
        if len(values) <= _FEW_BIDS:
            # No further item lowers a value, so a set that is worth 0 is in no breach.
            pairs = combinations(values, 2)
            return next(((s, t) for s, t in pairs if not s & t and values[s] + values[t] > values[s | t]), None)
        if self.count <= MAX_AUCTION_ITEMS:
            return superadditivity_breach(self.dense(values))
        self.thorough = False
        return None

    def _completion_hint(self) -> str | None:
        if 1 << self.count > MAX_COMPLETED_PACKAGES:
            return None
        if self._completion:
            return f"replace `values {self._completion}` with {_COMPLETION}"
        return f"where the items are declared, in the seller's .pkd file, add {_COMPLETION}"

    def _cost_breaches(self) -> Iterator[Breach]:
        if all(schedule.package.is_item for schedule in self.market.costs):
            return
        if self.count > MAX_AUCTION_ITEMS:
            self.thorough = False
            return
        costs, barred = self.first_copies
        capped = [self.masks[schedule.package] for schedule in self.market.costs if schedule.cap == 0]
        # No part of the least is capped, so its parts can be sold apart.
        if forbidden := min((mask for mask in capped if mask and not mask & barred), default=0):
            yield self._dearer_together(forbidden & -forbidden, forbidden & (forbidden - 1), "is forbidden by a cap")
        if pair := superadditivity_breach([-cost for cost in costs]):
            yield self._dearer_together(*pair, f"costs {self._amount(costs[pair[0] | pair[1]])}")
        if mask := next((mask for mask, cost in enumerate(costs) if cost < 0), 0):
            message = f"no package may cost less than 0, and {self._cite(mask)} costs {self._amount(costs[mask])}"
            hint = "the discounts of the packages that it is connected to add up to more than its costs"
            yield Breach("nonnegative_costs", message, hint, packages=(self.masks.package(mask),))

    def _dearer_together(self, first: int, second: int, together: str) -> Breach:
        costs, _ = self.first_copies
        parts = " and ".join(f"{self._cite(mask)} costs {self._amount(costs[mask])}" for mask in (first, second))
        message = f"the seller's costs are not subadditive: {parts}, but {self._cite(first | second)} {together}"
        discounted = any(run.amount < 0 for schedule in self.market.costs for run in schedule.runs[:1])
        unconnected = discounted and not self.market.graph.complete
        hint = (
            "a discount counts only in packages connected to it; `graph complete` connects all" if unconnected else None
        )
        return Breach("subadditive_costs", message, hint, packages=tuple(map(self.masks.package, (first, second))))

    @cached_property
    def first_copies(self) -> tuple[list[int], int]:
        """The cost of each set, leaving out the items that a cap bars from sale, and the mask of those items."""
        market, masks = self.market, self.masks
        steps, barred = {}, 0
        for schedule in market.costs:
            if (mask := masks[schedule.package]) and schedule.runs:
                steps[mask] = int(schedule.runs[0].amount * self.scale)
            elif mask and schedule.package.is_item:
                barred |= mask
        inherited = {mask: step for mask, step in steps.items() if market.graph.complete or mask.bit_count() == 1}
        costs = self.dense(inherited)
        sum_over_subsets(costs)
        if not market.graph.complete:
            for package in {*market.schedules, *(source for source, _ in market.graph.edges)}:
                if mask := masks[package]:
                    costs[mask] += sum(steps.get(masks[node] or 0, 0) for node in market.costed_bundles(package))
        return [costs[mask & ~barred] for mask in range(len(costs))], barred

    def _cite(self, mask: int) -> str:
        return cite_package(self.masks.package(mask), self.market.supply)

    def _amount(self, scaled: int) -> str:
        return format_amount(Fraction(scaled, self.scale))
