"""Clearing a market, stage by stage. What each stage proves is kept if a later one is cut short."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property, partial
from typing import TYPE_CHECKING

from pkdsl.base.choices import PaymentRule, PriceRule, TieRule
from pkdsl.base.errors import EngineError
from pkdsl.base.gc import collector_paused
from pkdsl.base.job import TimeLimitReached, current_job
from pkdsl.clearing.equilibrium.nonexistence import FarkasCertificate, ImprovingLottery, lottery_from
from pkdsl.clearing.equilibrium.supporting_prices import SupportingPrices, dual_prices
from pkdsl.clearing.options import SolveOptions
from pkdsl.clearing.winner_determination import WinnerDetermination
from pkdsl.engine.arrays import Integers, Rationals
from pkdsl.engine.exact.simplex import Optimum
from pkdsl.engine.search.root_lp import exact_relaxation
from pkdsl.formulation.decode import Decoder
from pkdsl.formulation.welfare import WelfareModel
from pkdsl.market import Market, Package
from pkdsl.results import Award, Kept, Reason
from pkdsl.results.base import Stop

if TYPE_CHECKING:
    from pkdsl.clearing.payments import Payments


class Clearing:
    """What is known of a market so far, in the model's units. A rule is recorded once it has been carried out."""

    def __init__(self, market: Market) -> None:
        self._job = current_job()
        self._job.enter("building the program")
        self.model = WelfareModel(market)
        self.allocation = WinnerDetermination(self.model)
        self.tie_break: tuple[TieRule, ...] = ()
        self.awards: tuple[list[Award], Kept | None] | None = None
        self.swlp: Optimum | None = None
        self.reason: Reason = "not_asked"
        self.conflict: FarkasCertificate | None = None
        self.lottery: ImprovingLottery | None = None
        self.prices: Rationals | None = None
        self.price_rule: PriceRule | None = None
        self.price_order: tuple[Package, ...] = ()
        self.supply_prices: Rationals | None = None
        self.payments: Payments | None = None
        self.payment_rule: PaymentRule | None = None
        # One more than was asked for, if there are so many: that shows the list to be incomplete.
        self.other_optima: list[Integers] = []
        self.listed_optima = False
        self.stopped_by: Stop | None = None

    @cached_property
    def support(self) -> SupportingPrices:
        return SupportingPrices(self.model, self.allocation.won)

    @property
    def step_prices(self) -> Rationals | None:
        """SWLP's duals, in the order of the supply's nodes."""
        return None if self.swlp is None else self.model.supply.node_prices(self.swlp.duals)

    @property
    def prices_are_duals(self) -> bool:
        return self.reason == "lp_tight" and self.price_rule == "dual"

    @contextmanager
    def until_stopped(self) -> Iterator[None]:
        try:
            yield
        except (TimeLimitReached, KeyboardInterrupt) as stop:
            self.stopped_by = "interrupt" if isinstance(stop, KeyboardInterrupt) else "time_limit"
            self.allocation.ensure_incumbent()

    def run(self, options: SolveOptions) -> None:
        """The winners first, as all else is about them. Then the stages from the cheapest to the dearest."""
        if not options.allocation_only:
            self.reason = "undecided"
        self.allocation.search()
        if options.tie_break:
            self._break_ties(options.tie_break)
        with collector_paused():
            self.awards = Decoder(self.model).awards(self.allocation.won)
        self._job.winners = tuple(self.awards[0])
        if options.payments == "bid":
            self._charge(options.payments)
        if not options.allocation_only:
            self._relax()
            self._decide()
        if options.payments in ("vcg", "core"):
            self._charge(options.payments)
        if self.prices is not None and options.prices != "dual":
            self._choose_prices(self.prices, options)
        if options.payments == "equilibrium":
            self._charge(options.payments)
        if options.alternatives is not None:
            self._list_optima(options.alternatives + 1)

    def _relax(self) -> None:
        self._job.enter("relaxation")
        self.swlp = exact_relaxation(self.allocation.relaxation)

    def _break_ties(self, rules: tuple[TieRule, ...]) -> None:
        from pkdsl.clearing.ties.tie_break import break_ties  # Like the other optional stages, it loads CP-SAT.

        self._job.enter("ties")
        self.allocation.x, self.tie_break = break_ties(self.allocation, rules, self._job.seed), rules

    def _decide(self) -> None:
        """Whether an equilibrium exists: by Proposition 4 if SWP = SWLP, and otherwise by seeking its prices."""
        assert self.swlp is not None
        self._job.enter("equilibrium")
        model, support = self.model, self.support
        if self.swlp.value == self.allocation.welfare:
            prices = dual_prices(model, model.supply.node_prices(self.swlp.duals), support.switches)
            self.prices, self.price_rule, self.reason = prices, "dual", "lp_tight"
        elif isinstance(found := support.find(), FarkasCertificate):
            lottery = lottery_from(found, model, self.allocation.won, support.switches, support.seller)
            if lottery.welfare <= self.allocation.welfare:
                raise EngineError("a lottery that should beat the allocation does not")
            self.conflict, self.lottery, self.reason = found, lottery, "improving_lottery"
        else:
            self.prices, self.price_rule, self.reason = found, "dual", "supporting_prices"

    def _choose_prices(self, start: Rationals, options: SolveOptions) -> None:
        from pkdsl.clearing.equilibrium.price_selection import LOWER, RAISE, lexicographic

        self._job.enter(f"{options.prices} prices")
        first = [self.model.package_numbers[package] for package in options.price_order]
        direction = LOWER if options.prices == "lowest" else RAISE
        chosen = lexicographic(self.support, start, direction, first, self.model.sold_to_buyers(self.allocation.won))
        self.prices, self.price_rule, self.price_order = chosen, options.prices, options.price_order
        self.supply_prices = self.support.seller.supporting_duals(chosen)

    def _charge(self, rule: PaymentRule) -> None:
        from pkdsl.clearing.payments import charge

        self._job.enter("payments")
        if (payments := charge(rule, self.allocation, self.prices, partial(self._record, "vcg"))) is not None:
            self._record(rule, payments)

    def _record(self, rule: PaymentRule, payments: "Payments") -> None:
        self.payments, self.payment_rule = payments, rule

    def _list_optima(self, most: int) -> None:
        from pkdsl.clearing.ties.alternatives import other_optima

        self._job.enter("other efficient allocations")
        for x in other_optima(self.allocation):
            self.other_optima.append(x)
            if len(self.other_optima) == most:
                break
        self.listed_optima = True
