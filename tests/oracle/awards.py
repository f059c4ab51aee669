"""Sales under rules and tenders as plain data: their .pkd text, and every award that they allow."""

from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from itertools import combinations_with_replacement, product
from operator import eq, ge, le
from typing import NamedTuple

from tests.oracle.enumeration import cost
from tests.oracle.spec import Package, Spec, _decimal, _label

RELATIONS = {"<=": le, ">=": ge, "=": eq}
UNLIMITED = 10**9


class Range(NamedTuple):
    item: str
    low: int
    high: int
    fixed: Fraction
    rate: Fraction


class Clause(NamedTuple):
    """An agent: `copies of (bids and ranges, joined by xor)`."""

    bids: dict[Package, Fraction]
    ranges: tuple[Range, ...] = ()
    copies: int = 1

    def options(self) -> list[tuple[Package, Fraction]]:
        spans = [((r.item,) * n, r.fixed + r.rate * n) for r in self.ranges for n in range(max(r.low, 1), r.high + 1)]
        return sorted({*self.bids.items(), *spans})

    def text(self) -> str:
        parts = [f"{_label(package)} = {_decimal(amount)}" for package, amount in self.bids.items()]
        for item, low, high, fixed, rate in self.ranges:
            parts.append(f"{low}..{high} * {item} = {f'{_decimal(fixed)} + ' * bool(fixed)}{_decimal(rate)} each")
        return " xor ".join(parts) if self.copies == 1 else f"{self.copies} of ({' xor '.join(parts)})"


class Rule(NamedTuple):
    measure: str
    items: str | dict[str, Fraction] | None  # what follows `each`, or the weights of items and sets
    bidders: str | None  # as written after `for`
    relation: str
    limit: Fraction
    share: bool = False

    def text(self) -> str:
        items = ""
        if isinstance(self.items, str):
            items = f" of each {self.items}"
        elif self.items:
            items = " of " + " + ".join(f"{_decimal(w)}*" * (w != 1) + name for name, w in self.items.items())
        bidders = f" for {self.bidders}" if self.bidders else ""
        return f"{self.measure}{items}{bidders} {self.relation} {_decimal(self.limit)}{'%' * self.share}"


class Discount(NamedTuple):
    tiers: list[tuple[Fraction, Fraction]]  # (per cent, threshold)
    by_units: bool


class Win(NamedTuple):
    """One copy of a bid. The seller, who keeps a package at her reserve, is the bidder None."""

    bidder: str | None
    agent: int
    package: Package
    amount: Fraction


Award = tuple[Win, ...]


def in_order(wins) -> Award:
    return tuple(sorted(wins, key=lambda win: (win.bidder or "", *win[1:])))


def winners(award: Award) -> set[str]:
    return {win.bidder for win in award if win.bidder}


def measured(measure: str, weights: dict[str, Fraction], bidders: Collection[str] | None, award: Award) -> Fraction:
    wins = [win for win in award if win.bidder and (bidders is None or win.bidder in bidders)]
    wins = [win for win in wins if any(item in weights for item in win.package)]
    if measure == "units":
        return sum(weights.get(item, 0) for win in wins for item in win.package)
    if measure == "amount":
        return sum(win.amount for win in wins)
    return len(wins if measure == "packages" else winners(wins))


@dataclass(repr=False)
class Terms:
    """A tender if it has needs. Its enumerations are cached, so finish it before asking for one."""

    seller: Spec  # the supply, costs and reserves; no buyers
    bidders: dict[str, list[Clause]]
    needs: dict[str, int] = field(default_factory=dict)
    exact: set[str] = field(default_factory=set)
    ceilings: dict[str, Fraction] = field(default_factory=dict)
    fees: dict[str, Fraction] = field(default_factory=dict)
    discounts: dict[str, Discount] = field(default_factory=dict)
    sets: dict[str, list[str]] = field(default_factory=dict)
    groups: dict[str, list[str]] = field(default_factory=dict)
    rules: dict[str, Rule] = field(default_factory=dict)
    scenarios: dict[str, list[str]] = field(default_factory=dict)
    scenario: str | None = None

    def text(self) -> str:
        lines = [line for line in self.seller.text().splitlines() if not (self.needs and line.startswith("item"))]
        lines += [
            f"need {item} {'exactly' if item in self.exact else 'quantity'} {n}" for item, n in self.needs.items()
        ]
        lines += [f"ceiling {item} = {_decimal(price)}" for item, price in self.ceilings.items()]
        role = "supplier" if self.needs else "buyer"
        lines += [f"{role} {name}: {' or '.join(c.text() for c in bids)}" for name, bids in self.bidders.items()]
        lines += [f"fee {name} = {_decimal(fee)}" for name, fee in self.fees.items()]
        for name, (tiers, by_units) in self.discounts.items():
            steps = [f"{_decimal(rate)}% from {_decimal(start)}{' units' * by_units}" for rate, start in tiers]
            lines.append(f"discount {name} = {', '.join(steps)}")
        lines += [f"set {name} = {', '.join(items)}" for name, items in self.sets.items()]
        lines += [f"group {name} = {', '.join(members)}" for name, members in self.groups.items()]
        lines += [f"rule {name}: {rule.text()}" for name, rule in self.rules.items()]
        lines += [f"scenario {name}: {', '.join(rules)}" for name, rules in self.scenarios.items()]
        return "\n".join(lines) + "\n"

    def __repr__(self) -> str:
        return f"<Terms, scenario {self.scenario}\n{self.text()}>"

    def in_force(self) -> list[str]:
        optional = {name for names in self.scenarios.values() for name in names}
        return [name for name in self.rules if name not in optional or name in self.scenarios.get(self.scenario, ())]

    def item_scopes(self, rule: Rule) -> list[dict[str, Fraction]]:
        if rule.items is None:
            return [dict.fromkeys(self.seller.supply, 1)]
        if isinstance(rule.items, str):
            return [{item: 1} for item in self.sets.get(rule.items, self.seller.supply)]
        weights = Counter()
        for name, weight in rule.items.items():
            weights.update(dict.fromkeys(self.sets.get(name, [name]), weight))
        return [weights]

    def bidder_scopes(self, rule: Rule, award: Award) -> list[Collection[str] | None]:
        if rule.bidders is None:
            return [None]
        each, _, name = rule.bidders.rpartition(" ")
        if not each:
            return [self.groups.get(name, [name])]
        return [[one] for one in (sorted(winners(award)) if name == "winner" else self.groups.get(name, self.bidders))]

    def holds(self, rule: Rule, award: Award) -> bool:
        return all(
            RELATIONS[rule.relation](
                measured(rule.measure, weights, bidders, award),
                rule.limit / 100 * measured(rule.measure, weights, None, award) if rule.share else rule.limit,
            )
            for weights in self.item_scopes(rule)
            for bidders in self.bidder_scopes(rule, award)
        )

    def outside(self, award: Award) -> Counter[str]:
        return Counter(self.needs) - Counter(item for win in award for item in win.package)

    def unmet(self, award: Award) -> set[str]:
        excess = Counter(item for win in award for item in win.package) - Counter(self.needs)
        return (self.outside(award).keys() - self.ceilings.keys()) | (excess.keys() & self.exact)

    def own_cost(self, award: Award) -> Fraction | None:
        return cost(self.seller, Counter(win.package for win in award))

    def total(self, award: Award, bidder: str) -> Fraction:
        """The bidder's winning amounts, less any discount, plus any fee."""
        wins = [win for win in award if win.bidder == bidder]
        amount = sum(win.amount for win in wins)
        tiers, by_units = self.discounts.get(bidder, ([], False))
        volume = sum(len(win.package) for win in wins) if by_units else amount
        rate = max((rate for rate, start in tiers if volume >= start), default=Fraction(0))
        return amount * (1 - rate / 100) + self.fees.get(bidder, 0)

    def score(self, award: Award) -> Fraction:
        """The welfare of a sale, or minus the cost of a tender."""
        if not self.needs:
            return sum(win.amount for win in award) - self.own_cost(award)
        outside = sum(self.ceilings[item] * units for item, units in self.outside(award).items())
        return -sum(self.total(award, name) for name in winners(award)) - outside - self.own_cost(award)

    def lots(self) -> Iterator[list[Award]]:
        """For each agent, all that it can win."""
        agents = [(name, n, clause) for name, bids in self.bidders.items() for n, clause in enumerate(bids, 1)]
        for name, number, clause in [*agents, (None, 1, Clause(self.seller.reserves))]:
            wins = [Win(name, number, *option) for option in clause.options()]
            yield [lot for count in range(clause.copies + 1) for lot in combinations_with_replacement(wins, count)]

    @cached_property
    def candidates(self) -> list[Award]:
        """Every award within the supply and the caps, whatever the rules and needs."""
        awards = (sum(lots, ()) for lots in product(*self.lots()))
        return [in_order(award) for award in awards if self.own_cost(award) is not None]

    @cached_property
    def breaches(self) -> dict[Award, set[str]]:
        """The rules and needs that each candidate breaks."""
        rules = {name: self.rules[name] for name in self.in_force()}
        return {
            award: self.unmet(award) | {name for name, rule in rules.items() if not self.holds(rule, award)}
            for award in self.candidates
        }

    @cached_property
    def scores(self) -> dict[Award, Fraction]:
        return {award: self.score(award) for award, broken in self.breaches.items() if not broken}

    def can_hold(self, names: Collection[str]) -> bool:
        return any(broken.isdisjoint(names) for broken in self.breaches.values())

    def best(self, without: Collection[str] = ()) -> Fraction | None:
        """A tender removes these bidders. A sale may fill their bids, which are then worth 0."""
        if self.needs:
            return max((s for award, s in self.scores.items() if winners(award).isdisjoint(without)), default=None)
        return max(
            (s - sum(win.amount for win in award if win.bidder in without) for award, s in self.scores.items()),
            default=None,
        )

    def optima(self) -> set[Award]:
        best = self.best()
        return {award for award, score in self.scores.items() if score == best}

    def forcing_rules(self) -> list[str]:
        """Those that set a lower limit above 0 on a named bidder, or on each one."""
        rules = {name: self.rules[name] for name in self.in_force()}
        return [
            name
            for name, rule in rules.items()
            if rule.relation != "<=" and rule.limit > 0 and rule.bidders not in (None, "each winner", *self.groups)
        ]
