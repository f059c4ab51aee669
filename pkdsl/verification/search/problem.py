"""Winner determination as a decision problem: can these agents and the seller together reach a target?"""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from fractions import Fraction
from math import ceil, floor, lcm
from typing import NamedTuple

from pkdsl.base.job import with_checkpoints
from pkdsl.market import Package
from pkdsl.verification.dual_bound import DualBound
from pkdsl.verification.market_model import Demand, Who
from pkdsl.verification.search.program import Program, Terms


class Offer(NamedTuple):
    """A bid. `surplus` is its value less its package's dual price, and `best` its agent's greatest surplus."""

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
    `target`, and with `or_equal` also for one that just reaches it. `needed` is the least worth still sought, and
    `enough` is the least number of grains above the target.
    """

    def __init__(
        self,
        dual: DualBound,
        agents: Mapping[Who, Demand],
        target: Fraction,
        charges: Mapping[str, Fraction] | None = None,
        or_equal: bool = False,
    ) -> None:
        self.model, self.target = dual.model, target
        charges = charges or {}
        amounts = [*charges.values(), *(value for demand in agents.values() for value in demand.values.values())]
        scale = self.model.scale
        for denominator in with_checkpoints({amount.denominator for amount in amounts}):
            scale = lcm(scale, denominator)
        self.unit = lcm(scale, dual.scale)
        self.grain = self.unit // scale
        self.cost_unit = self.unit // self.model.scale
        self.charges: dict[str | None, int] = {buyer: int(c * self.unit) for buyer, c in charges.items() if c}
        self.needed = (ceil(target * scale) if or_equal else floor(target * scale) + 1) * self.grain
        self.enough = floor(target * scale) + 1
        self.margin = floor(dual.margin * (self.unit // dual.scale))
        self.found: Choice | None = None
        self.offers = self._promising(
            [offer for who in with_checkpoints(agents) for offer in self._offers(dual, who, agents[who])]
        )
        self.consider([])

    @property
    def settled(self) -> bool:
        """Whether the target is beaten, or the dual bound shows that there is no more to find."""
        return self.bound < self.needed or (self.found is not None and self.found.worth > self.target)

    def program(self) -> Program:
        """The problem as an integer program, valued in grains. Its first columns are the copies of each offer."""
        model, program = self.model, Program()
        by_agent: defaultdict[tuple[Who, int], Terms] = defaultdict(list)
        by_node: defaultdict[int, Terms] = defaultdict(list)
        for offer in with_checkpoints(self.offers):
            usage = model.offered[offer.package]
            first_costs = sum(model.nodes[node].first * each for node, each in usage.steps)
            objective = (offer.value - first_costs * self.cost_unit) // self.grain
            column = program.add_column(objective, 0, min(offer.copies, usage.max_copies))
            by_agent[offer.who, offer.copies].append((column, 1))
            for number, each in usage.steps:
                by_node[number].append((column, each))
        takes_part = {buyer: program.add_column(-charge // self.grain, 0, 1) for buyer, charge in self.charges.items()}
        for ((buyer, _), copies), terms in with_checkpoints(by_agent.items()):
            if buyer in takes_part:
                most = min(copies, sum(program.columns[column].upper for column, _ in terms))
                program.add_row([*terms, (takes_part[buyer], -most)], upper=0)
            elif len(terms) > 1:
                program.add_row(terms, upper=copies)
        for number, terms in with_checkpoints(by_node.items()):
            node = model.nodes[number]
            limit = int(node.limit)
            rises = [(after, rise) for after, rise in node.rises if after < limit]
            # A column for each run of dearer steps. Steps only get dearer, so the cheaper runs are used first.
            extra, ends = 0, [*(after for after, _ in rises), limit]
            for (after, rise), end in with_checkpoints(zip(rises, ends[1:], strict=True)):
                extra += rise * self.cost_unit // self.grain
                terms.append((program.add_column(-extra, 0, end - after), -1))
            program.add_row(terms, upper=ends[0])
        return program

    def consider(self, point: Sequence[int]) -> None:
        """Take note of a feasible point of the program. Its worth is worked out afresh from the market."""
        copies = {number: n for number, n in enumerate(point[: len(self.offers)]) if n}
        partition: Counter[Package] = Counter()
        for number, n in copies.items():
            partition[self.offers[number].package] += n
        buyers = dict.fromkeys(self.offers[number].who[0] for number in copies)
        worth = sum(self.offers[number].value * n for number, n in copies.items())
        worth -= int(self.model.cost(partition) * self.unit) + sum(self.charges.get(buyer, 0) for buyer in buyers)
        if worth >= self.needed:
            self.needed = worth + self.grain
            self.found = Choice(Fraction(worth, self.unit), [b for b in buyers if b is not None], dict(partition))

    def _offers(self, dual: DualBound, who: Who, demand: Demand) -> list[Offer]:
        finer, useful = self.unit // dual.scale, []
        for package, amount in demand.values.items():
            usage, value = self.model.offered[package], amount.numerator * (self.unit // amount.denominator)
            # Steps only get dearer, so a copy never adds less to the cost than it would cost alone.
            if usage.max_copies and value > usage.alone * self.cost_unit:
                useful.append((value - dual.nested[package] * finer, package, value))
        useful.sort(reverse=True)
        return [Offer(who, demand.copies, p, value, surplus, max(0, useful[0][0])) for surplus, p, value in useful]

    def _promising(self, offers: list[Offer]) -> list[Offer]:
        """Set the bound, and drop each offer that would bring it below what is needed."""
        surpluses: defaultdict[str | None, int] = defaultdict(int)
        for (buyer, _), surplus in {offer.who: offer.copies * offer.best for offer in offers}.items():
            surpluses[buyer] += surplus
        net = {buyer: surplus - self.charges.get(buyer, 0) for buyer, surplus in surpluses.items()}
        self.bound = self.margin + sum(max(0, surplus) for surplus in net.values())
        spare = self.bound - self.needed
        return [offer for offer in offers if offer.best - offer.surplus - min(0, net[offer.who[0]]) <= spare]
