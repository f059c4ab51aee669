"""The alternatives to which an agent, a capped buyer or the seller is indifferent at the prices.

Each gives a row: the prices cannot move in a direction d with `row · d > 0`, or the alternative would be preferred.
"""

from collections import Counter
from collections.abc import Iterator, Mapping
from fractions import Fraction
from math import ceil, lcm

from pkdsl.base.job import with_checkpoints
from pkdsl.base.text import clip
from pkdsl.market import Package
from pkdsl.results import PriceEvidence
from pkdsl.verification.allocation import Allocation, worth
from pkdsl.verification.checks.prices.cone import Vector
from pkdsl.verification.context import Context
from pkdsl.verification.errors import ClaimFailed
from pkdsl.verification.market_model import Demand
from pkdsl.verification.rules import Offer, Who
from pkdsl.verification.search.award_program import AwardProgram
from pkdsl.verification.search.question import Question

SEARCH_BUDGET = 30_000
# Building a program takes one unit of the budget for so many columns.
_COLUMNS_A_UNIT = 10
_LONGEST_NUMBER = 1000


class OutOfBudget(Exception):
    """The searches have used all of their budget."""


class Indifference:
    """Packages are numbered as the result lists their prices. Amounts are in units of 1/`_scale`."""

    def __init__(self, context: Context) -> None:
        self._context, self._model, self._trade = context, context.model, context.trade
        self.packages = list(context.prices)
        self.numbers = {package: number for number, package in enumerate(self.packages)}
        self.sold = {self.numbers[package]: copies for package, copies in self._trade.partition.items()}
        self._scale = self._model.scale
        for denominator in with_checkpoints({price.denominator for price in context.prices.values()}):
            self._scale = lcm(self._scale, denominator)
        self._prices = [price.numerator * (self._scale // price.denominator) for price in context.prices.values()]
        self._steps = [self._model.offered[package].steps for package in self.packages]
        self._used = self._taken(self.sold)
        self._wins: dict[str | None, Counter[Offer]] = {buyer: Counter() for buyer in context.caps.agents}
        for offer, copies in self._trade.wins.items():
            if offer.who[0] in self._wins:
                self._wins[offer.who[0]][offer] = copies
        self._budget = SEARCH_BUDGET

    def single_steps(self) -> Iterator[Vector]:
        """Prices of 0, one copy more or less for the seller, and one copy of an agent that changes its lot."""
        for number, price in enumerate(with_checkpoints(self._prices)):
            if not price:
                yield {number: -1}
            yield from (change for change in ({number: 1}, {number: -1}) if self._suits_seller(change))
        for who, demand in with_checkpoints(self._model.agents.items()):
            yield from self._switches(who, demand)

    def stated(self, evidence: PriceEvidence) -> Iterator[Vector]:
        for text in with_checkpoints(evidence.partitions):
            if (change := self._read(text)) is None or not self._suits_seller(change):
                raise ClaimFailed(f"the change {clip(text)!r} gives no partition that earns the seller as much")
            yield change
        for holding in with_checkpoints(evidence.holdings):
            try:
                row = self._move(holding.buyer, Allocation(self._model, holding.bids).wins)
            except ClaimFailed as failure:
                raise failure.within("the evidence") from None
            if row is None:
                whose = self._model.cite_bidder(holding.buyer)
                raise ClaimFailed(f"a holding in the evidence is not a best one of {whose} under caps", [holding.buyer])
            yield row

    def against(self, direction: Vector, idle: set[int]) -> Vector | None:
        """By search, any row that forbids the direction, with the `idle` prices falling by far more."""
        model, prices = self._model, self._context.prices
        for buyer, agents in self._context.caps.agents.items():
            bids = [(self.numbers[package], demand.copies) for demand in agents.values() for package in demand.values]
            far = 1 + 2 * sum(abs(direction.get(number, 0)) * copies for number, copies in bids)
            savings = {number: far if number in idle else -direction.get(number, 0) for number, _ in bids}
            question = Question(model, agents, model.rules.caps, prices=prices)
            if (wins := self._sought(question, self._wins[buyer], savings)) is not None:
                return self._confirmed(self._move(buyer, wins))
        # She may plan on any partition, as if every package had takers without end.
        takers: dict[Who, Demand] = {
            (None, number): Demand({package: prices[package]}, model.offered[package].max_copies)
            for number, package in enumerate(with_checkpoints(self.packages))
            if number not in idle
        }
        own = {Offer((None, k), self.packages[k], prices[self.packages[k]]): n for k, n in self.sold.items()}
        if (wins := self._sought(Question(model, takers, ()), own, direction)) is None:
            return None
        change = self._difference(wins, own)
        return self._confirmed(change if self._suits_seller(change) else None)

    def _sought(self, question: Question, own: Mapping[Offer, int], gains: Vector) -> Counter[Offer] | None:
        """An award that is worth as much as its `own`, and more by the gains of its packages."""
        from pkdsl.verification.search.branch_and_bound import BranchAndBound, BudgetSpent

        if not any(gains.values()):
            return None
        encoding = AwardProgram(question, question.agents)
        each = (gains.get(self.numbers[offer.package], 0) for offer in encoding.offers)
        present = sum(gains.get(self.numbers[offer.package], 0) * copies for offer, copies in own.items())
        encoding.program.add_row(list(enumerate(each)), lower=present + 1)
        search = BranchAndBound(encoding.program, self._budget - len(encoding.offers) // _COLUMNS_A_UNIT)
        try:
            point = next(search.improvements(ceil(question.judge(own).worth * encoding.scale)), None)
        except BudgetSpent:
            raise OutOfBudget from None
        self._budget = search.budget
        return None if point is None else encoding.wins(point)

    def _confirmed(self, row: Vector | None) -> Vector:
        if row is None:
            raise ClaimFailed("a search found an alternative that is preferred at the prices")
        return row

    def _switches(self, who: Who, demand: Demand) -> Iterator[Vector]:
        prices, lots = self._context.prices, self._trade.holdings.get(who, {})
        surplus: dict[Package | None, Fraction] = {None: Fraction(0)}
        surplus.update((package, value - prices[package]) for package, value in demand.values.items())
        held: list[Package | None] = [*lots, None] if sum(lots.values()) < demand.copies else [*lots]
        for source in with_checkpoints(held):
            for target, its_surplus in surplus.items():
                if target == source or its_surplus != surplus[source]:
                    continue
                moves = [(package, n) for package, n in ((source, -1), (target, 1)) if package is not None]
                if who[0] in self._wins:
                    wins = self._wins[who[0]].copy()
                    wins.update({Offer(who, package, demand.values[package]): n for package, n in moves})
                    if not self._is_within_caps(+wins):
                        continue
                yield {self.numbers[package]: -n for package, n in moves}

    def _move(self, buyer: str | None, wins: Mapping[Offer, int]) -> Vector | None:
        """The row of a capped buyer's move to this holding. None unless it is within the caps, and just as good."""
        if buyer not in self._wins or any(offer.who[0] != buyer for offer in wins) or not self._is_within_caps(wins):
            return None
        own, prices = self._wins[buyer], self._context.prices
        row = self._difference(own, wins)
        lost = sum(sign * offer.amount * n for sign, held in ((1, own), (-1, wins)) for offer, n in held.items())
        return row if worth({self.packages[number]: n for number, n in row.items()}, prices) == lost else None

    def _is_within_caps(self, wins: Mapping[Offer, int]) -> bool:
        try:
            self._model.rules.check(self._model.rules.caps, list(wins), list(wins.values()))
        except ClaimFailed:
            return False
        return True

    def _suits_seller(self, change: Vector) -> bool:
        """Whether she can supply the partition with this change, and earns just as much by it."""
        if any(self.sold.get(number, 0) + copies < 0 for number, copies in change.items()):
            return False
        extra: int | Fraction = 0
        for number, steps in self._taken(change).items():
            node, used = self._model.nodes[number], self._used.get(number, 0)
            if used + steps > node.limit:
                return False
            extra += node.cost(used + steps) - node.cost(used)
        revenue = sum(self._prices[number] * copies for number, copies in change.items())
        return revenue == extra * (self._scale // self._model.scale)

    def _taken(self, copies: Vector) -> dict[int, int]:
        """The steps of each node."""
        taken: dict[int, int] = {}
        for number, count in copies.items():
            for node, steps in self._steps[number]:
                taken[node] = taken.get(node, 0) + steps * count
        return taken

    def _difference(self, wins: Mapping[Offer, int], less: Mapping[Offer, int]) -> Vector:
        copies: Counter[int] = Counter()
        for sign, held in ((1, wins), (-1, less)):
            for offer, count in held.items():
                copies[self.numbers[offer.package]] += sign * count
        return {number: count for number, count in copies.items() if count}

    def _read(self, text: str) -> Vector | None:
        change: Counter[int] = Counter()
        for term in text.split():
            copies, _, place = term[1:].rpartition("*")
            if len(term) > _LONGEST_NUMBER or int(place) >= len(self.packages):
                return None
            change[int(place)] += int(term[0] + (copies or "1"))
        return {number: copies for number, copies in change.items() if copies}
