"""The one question that every search asks: can these agents and the seller together reach a target?"""

from collections import Counter, defaultdict
from collections.abc import Mapping
from fractions import Fraction
from math import ceil, floor, lcm
from typing import NamedTuple

from pkdsl.audit.books import Demand, Who
from pkdsl.audit.findings import paced
from pkdsl.audit.tariff import Tariff
from pkdsl.market import Package


class Offer(NamedTuple):
    """A bid. `surplus` is its value less the tariff's price for it, and `best` the most surplus that its agent has."""

    who: Who
    copies: int
    package: Package
    value: int
    surplus: int
    best: int


class Choice(NamedTuple):
    """An allocation that a search found, with its exact worth."""

    worth: Fraction
    buyers: list[str]
    partition: dict[Package, int]


class Problem:
    """Worth is the bids filled, less the seller's cost, less a charge for each buyer who takes part.

    Amounts are in units of 1/`unit`, and every worth is a multiple of `grain`. The search is for a worth above
    `target`, and with `or_equal` also for one that just reaches it. `needed` is the least that would be news.
    """

    def __init__(
        self,
        tariff: Tariff,
        agents: Mapping[Who, Demand],
        target: Fraction,
        charges: Mapping[str, Fraction] | None = None,
        or_equal: bool = False,
    ) -> None:
        self.books, self.target = tariff.books, target
        charges = charges or {}
        amounts = [*charges.values(), *(value for demand in agents.values() for value in demand.values.values())]
        scale = self.books.scale
        for denominator in paced({amount.denominator for amount in amounts}):
            scale = lcm(scale, denominator)
        self.unit = lcm(scale, tariff.scale)
        self.grain = self.unit // scale
        self.cost_unit = self.unit // self.books.scale
        self.charges: dict[str | None, int] = {buyer: int(c * self.unit) for buyer, c in charges.items() if c}
        self.needed = (ceil(target * scale) if or_equal else floor(target * scale) + 1) * self.grain
        self.margin = floor(tariff.margin * (self.unit // tariff.scale))
        self.found: Choice | None = None
        self.offers = self._promising(
            [offer for who in paced(agents) for offer in self._offers(tariff, who, agents[who])]
        )
        self.consider({})

    @property
    def settled(self) -> bool:
        """Whether the target is beaten, or the tariff shows that there is no more to find."""
        return self.bound < self.needed or (self.found is not None and self.found.worth > self.target)

    def consider(self, copies: Mapping[int, int]) -> None:
        """Take note of so many copies of each offer, by its number. Raises Fault if they cannot be supplied."""
        partition: Counter[Package] = Counter()
        for number, n in copies.items():
            partition[self.offers[number].package] += n
        buyers = dict.fromkeys(self.offers[number].who[0] for number in copies)
        worth = sum(self.offers[number].value * n for number, n in copies.items())
        worth -= int(self.books.cost(partition) * self.unit) + sum(self.charges.get(buyer, 0) for buyer in buyers)
        if worth >= self.needed:
            self.needed = worth + self.grain
            self.found = Choice(Fraction(worth, self.unit), [b for b in buyers if b is not None], dict(partition))

    def _offers(self, tariff: Tariff, who: Who, demand: Demand) -> list[Offer]:
        finer, useful = self.unit // tariff.scale, []
        for package, amount in demand.values.items():
            recipe, value = self.books.offered[package], amount.numerator * (self.unit // amount.denominator)
            # Steps only get dearer, so a copy never adds less to the cost than it would cost alone.
            if recipe.most and value > recipe.alone * self.cost_unit:
                useful.append((value - tariff.nested[package] * finer, package, value))
        useful.sort(reverse=True)
        return [Offer(who, demand.copies, p, value, surplus, max(0, useful[0][0])) for surplus, p, value in useful]

    def _promising(self, offers: list[Offer]) -> list[Offer]:
        """Set the bound, and drop each offer that would bring it below what is needed."""
        gains: defaultdict[str | None, int] = defaultdict(int)
        for (buyer, _), gain in {offer.who: offer.copies * offer.best for offer in offers}.items():
            gains[buyer] += gain
        net = {buyer: gain - self.charges.get(buyer, 0) for buyer, gain in gains.items()}
        self.bound = self.margin + sum(max(0, gain) for gain in net.values())
        spare = self.bound - self.needed
        return [offer for offer in offers if offer.best - offer.surplus - min(0, net[offer.who[0]]) <= spare]
