"""Winner determination as a decision problem: does any award reach a target? Every search is one of these."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cached_property
from math import ceil, floor, lcm

from pkdsl.base.job import with_checkpoints
from pkdsl.market import Package
from pkdsl.verification.dual_bound import DualBound
from pkdsl.verification.errors import ClaimFailed, Undecided, cite_buyers, figure
from pkdsl.verification.market_model import Demand
from pkdsl.verification.rules import Offer, Who
from pkdsl.verification.search.award_program import AwardProgram
from pkdsl.verification.search.question import Choice, Question


class Problem:
    """The search is for a worth above `target`, and with `or_equal` also for one that just reaches it.

    With no target, any award will do. A `dual` bound settles some sales at once, and drops hopeless bids from others.
    `name` is that of the problem's certificate.
    """

    def __init__(
        self,
        name: str,
        question: Question,
        target: Fraction | None,
        dual: DualBound | None = None,
        *,
        or_equal: bool = False,
    ) -> None:
        self.name, self.question, self.target, self._or_equal = name, question, target, or_equal
        self.found: Choice | None = None
        self._bound: Fraction | None = None
        self._agents = question.taking_part
        if dual is not None and target is not None and question.allows_less:
            self._agents = self._promising(dual)
        with suppress(ClaimFailed):
            self._note(question.judge({}))

    @property
    def settled(self) -> bool:
        """Whether the target is beaten, or the dual bound shows that there is no more to find."""
        return self.beaten or (self._bound is not None and not self._is_sought(self._bound))

    @property
    def beaten(self) -> bool:
        return self.found is not None and (self.target is None or self.found.worth > self.target)

    def restore_bids(self) -> None:
        """Before the program is built: keep the bids that the dual bound drops, as a certificate covers them all."""
        self._agents = self.question.taking_part

    @cached_property
    def encoding(self) -> AwardProgram:
        return AwardProgram(self.question, self._agents, valued=self.target is not None)

    @property
    def needed(self) -> int:
        """The least objective of the program that is still sought."""
        return self._needed(self.encoding.scale)

    @property
    def enough(self) -> int:
        """The least objective of the program that beats the target."""
        return 0 if self.target is None else floor(self.target * self.encoding.scale) + 1

    def consider(self, point: Sequence[int]) -> None:
        """Take note of a feasible point of the program. Its award is judged afresh from the market."""
        encoding = self.encoding
        choice = self._judged(encoding.wins(point))
        if self.target is not None and choice.worth * encoding.scale < encoding.program.value_at(point):
            raise Undecided("the search found an award that is worth less by the definitions")
        self._note(choice)

    def cite_found(self) -> str:
        """The award found, as the subject of a sentence."""
        assert self.found is not None
        model = self.question.model
        lots, bidders = model.cite_partition(self.found.partition), cite_buyers(self.found.buyers, model.bidder)
        return f"buying {lots} from {bidders}" if model.is_tender else f"selling {lots} to {bidders}"

    def cite_worth(self) -> str:
        assert self.found is not None
        worth = self.found.worth
        return f"costs {figure(-worth)}" if self.question.model.is_tender else f"gives a welfare of {figure(worth)}"

    def _judged(self, wins: Counter[Offer]) -> Choice:
        try:
            return self.question.judge(wins)
        except ClaimFailed as failure:
            raise Undecided(f"the search found an award that the definitions refuse: {failure}") from None

    def _needed(self, scale: int) -> int:
        if self.target is None:
            return 0
        return ceil(self.target * scale) if self._or_equal and self.found is None else floor(self.target * scale) + 1

    def _is_sought(self, worth: Fraction) -> bool:
        if self.target is None:
            return True
        return worth > self.target or (self._or_equal and self.found is None and worth == self.target)

    def _note(self, choice: Choice) -> None:
        if self._is_sought(choice.worth):
            self.found = choice

    def _promising(self, dual: DualBound) -> dict[Who, Demand]:
        """Set the bound, and drop each bid that would bring it below what is needed. Amounts are in 1/`unit`."""
        model, agents, charges = self.question.model, self._agents, self.question.charges
        amounts = [*charges.values(), *(value for demand in agents.values() for value in demand.values.values())]
        scale = model.scale
        for denominator in with_checkpoints({amount.denominator for amount in amounts}):
            scale = lcm(scale, denominator)
        unit = lcm(scale, dual.scale)
        grain, finer, cost_unit = unit // scale, unit // dual.scale, unit // model.scale
        surpluses: dict[Who, dict[Package, int]] = {}
        net: defaultdict[str | None, int] = defaultdict(int, {b: -int(c * unit) for b, c in charges.items()})
        for who, demand in with_checkpoints(agents.items()):
            own = {}
            for package, amount in demand.values.items():
                usage, value = model.offered[package], amount.numerator * (unit // amount.denominator)
                # Steps only get dearer, so a copy never adds less to the cost than it would cost alone.
                if usage.max_copies and value > usage.alone * cost_unit:
                    own[package] = value - dual.nested[package] * finer
            if own:
                surpluses[who] = own
                net[who[0]] += demand.copies * max(0, *own.values())
        bound = floor(dual.margin * finer) + sum(max(0, surplus) for surplus in net.values())
        self._bound = Fraction(bound // grain, scale)
        spare, promising = bound - self._needed(scale) * grain, {}
        for who, own in with_checkpoints(surpluses.items() if spare >= 0 else ()):
            least = max(0, *own.values()) - min(0, net[who[0]]) - spare
            if kept := sorted(((surplus, p) for p, surplus in own.items() if surplus >= least), reverse=True):
                promising[who] = Demand({p: agents[who].values[p] for _, p in kept}, agents[who].copies)
        return promising
