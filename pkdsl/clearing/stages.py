"""The stages that sales and tenders share. What each stage proves is kept if a later one is cut short."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from pkdsl.base.choices import PaymentRule, TieRule
from pkdsl.base.job import TimeLimitReached, current_job
from pkdsl.clearing.options import SolveOptions
from pkdsl.clearing.ties.equal_bids import bid_book, unequal_shares
from pkdsl.clearing.winner_determination import BestAward
from pkdsl.engine.arrays import Integers
from pkdsl.formulation.offers import AwardModel
from pkdsl.results import EqualBids
from pkdsl.results.base import Stop

if TYPE_CHECKING:
    from pkdsl.clearing.conflict import Conflict
    from pkdsl.clearing.payments.winners import Payments


class Stages:
    """A rule of ties or payments is recorded once it has been carried out. Optional stages are imported on use."""

    allocation: BestAward[AwardModel]

    def __init__(self) -> None:
        self._job = current_job()
        self._job.enter("building the program")
        self.tie_break: tuple[TieRule, ...] = ()
        self.equal_bids: list[EqualBids] = []
        self.rule_conflict: Conflict | None = None
        self.payments: Payments | None = None
        self.payment_rule: PaymentRule | None = None
        # One more than was asked for, if there are so many: that shows the list to be incomplete.
        self.other_optima: list[Integers] = []
        self.listed_optima = False
        self.stopped_by: Stop | None = None

    @contextmanager
    def until_stopped(self) -> Iterator[None]:
        try:
            yield
        except (TimeLimitReached, KeyboardInterrupt) as stop:
            self.stopped_by = "interrupt" if isinstance(stop, KeyboardInterrupt) else "time_limit"
            self.allocation.ensure_incumbent()

    def ties(self, most: int) -> dict[str, bool | None]:
        """What is known of the other optima, of which `most` are listed."""
        found, known = self.other_optima, self.listed_optima
        return {"unique": not found if found or known else None, "complete": len(found) <= most if known else None}

    def _award(self, options: SolveOptions) -> bool:
        """Whether there is an award. If not, the conflict is found."""
        self.allocation.search()
        if not self.allocation.found:
            from pkdsl.clearing.conflict import Conflict

            self.rule_conflict = Conflict(self.allocation.model.market)
            self._job.enter("conflict")
            self.rule_conflict.minimise()
        elif options.tie_break:
            from pkdsl.clearing.ties.tie_break import break_ties

            self._job.enter("ties")
            self.allocation.x, self.equal_bids = break_ties(self.allocation, options.tie_break, self._job.seed)
            self.tie_break = options.tie_break
        else:
            self.equal_bids = unequal_shares(bid_book(self.allocation.model), self.allocation.x)
        return self.allocation.found

    def _record(self, rule: PaymentRule, payments: "Payments") -> None:
        self.payments, self.payment_rule = payments, rule

    def _list_optima(self, most: int) -> None:
        from pkdsl.clearing.ties.alternatives import other_optima

        self._job.enter("other efficient allocations")
        for x in other_optima(self.allocation):
            if self._is_new(x):
                self.other_optima.append(x)
            if len(self.other_optima) == most:
                break
        self.listed_optima = True

    def _is_new(self, x: Integers) -> bool:
        return True
