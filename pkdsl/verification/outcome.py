"""What an award comes to, in a sale or a tender, from the definitions."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from pkdsl.base.job import with_checkpoints
from pkdsl.market import Package
from pkdsl.market.names import cite_name
from pkdsl.market.rules import Rule
from pkdsl.verification.errors import ClaimFailed, figure
from pkdsl.verification.market_model import MarketModel
from pkdsl.verification.rules import Offer


class Account(NamedTuple):
    amount: Fraction
    discount: Fraction
    fee: Fraction
    total: Fraction


class Outcome:
    """`wins` are the copies won of each offer. `cost` and `welfare` raise ClaimFailed if a supply or a cap is passed.

    A tender is read as a sale with negative values: its welfare is minus its total cost.
    """

    def __init__(self, model: MarketModel, wins: Mapping[Offer, int]) -> None:
        self.model, self.wins = model, wins
        self.partition: Counter[Package] = Counter()
        self.bought: defaultdict[str, Counter[Package]] = defaultdict(Counter)
        self.amounts: defaultdict[str, Fraction] = defaultdict(Fraction)
        self.kept = Fraction(0)
        for ((bidder, _), package, amount, _), copies in with_checkpoints(wins.items()):
            self.partition[package] += copies
            if bidder is None:
                self.kept += amount * copies
            else:
                self.bought[bidder][package] += copies
                self.amounts[bidder] += amount * copies

    @cached_property
    def cost(self) -> Fraction:
        """The seller's cost, or the purchaser's own."""
        return self.model.cost(self.partition)

    @cached_property
    def accounts(self) -> dict[str, Account]:
        accounts, terms = {}, self.model.terms
        for supplier, amount in self.amounts.items():
            off, fee = Fraction(0), terms.fees.get(supplier, Fraction(0))
            if (discount := terms.discounts.get(supplier)) is not None:
                units = sum(package.size * copies for package, copies in self.bought[supplier].items())
                for threshold, rate in discount.tiers:
                    if (units if discount.by_units else amount) >= threshold:
                        off = rate * amount
            accounts[supplier] = Account(amount, off, fee, amount - off + fee)
        return accounts

    @cached_property
    def values(self) -> dict[str, Fraction]:
        """What each winner adds to the welfare."""
        if self.model.is_tender:
            return {supplier: -account.total for supplier, account in self.accounts.items()}
        return dict(self.amounts)

    @cached_property
    def shortfall(self) -> dict[str, int]:
        """The units of each need that no supplier delivers."""
        left = dict(self.model.supply) if self.model.is_tender else {}
        for package, copies in with_checkpoints(self.partition.items() if left else ()):
            for item, units in package:
                left[item] -= units * copies
        return {item: units for item, units in left.items() if units > 0}

    @cached_property
    def outside_cost(self) -> Fraction:
        ceilings = self.model.terms.ceilings
        return sum((units * ceilings.get(item, Fraction(0)) for item, units in self.shortfall.items()), Fraction(0))

    @cached_property
    def welfare(self) -> Fraction:
        return sum(self.values.values(), self.kept) - self.cost - self.outside_cost

    def check_needs(self) -> None:
        for item, short in self.shortfall.items():
            if item not in self.model.terms.ceilings:
                need = self.model.supply[item]
                raise ClaimFailed(f"the need for {cite_name(item)} is {figure(need)}, and gets {figure(need - short)}")

    def check_rules(self, rules: Iterable[Rule]) -> None:
        self.model.rules.check(rules, list(self.wins), list(self.wins.values()))

    def check_feasible(self) -> None:
        _ = self.cost
        self.check_needs()
        self.check_rules(self.model.rules.in_force)
