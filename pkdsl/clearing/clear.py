"""Clearing a market, stage by stage. What each stage proves is kept if a later one is cut short."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import Literal

from pkdsl.clearing.allocation import Allocation
from pkdsl.clearing.lottery import Conflict, ImprovingLottery, lottery_from
from pkdsl.clearing.support import SupportingPrices, dual_prices
from pkdsl.engine.arrays import Rationals
from pkdsl.engine.simplex import Optimum
from pkdsl.engine.welfare import WelfareModel
from pkdsl.errors import EngineError
from pkdsl.job import TimeLimitReached, current_job
from pkdsl.market import Market
from pkdsl.results import Reason


class Clearing:
    """What is known of a market so far, in the model's units."""

    def __init__(self, market: Market) -> None:
        current_job().enter("building the program")
        self.model = WelfareModel(market)
        self.allocation = Allocation(self.model)
        self.swlp: Optimum | None = None
        self.reason: Reason = "not_asked"
        self.prices: Rationals | None = None
        self.lottery: ImprovingLottery | None = None
        self.stopped_by: Literal["time_limit", "interrupt"] | None = None

    @cached_property
    def support(self) -> SupportingPrices:
        return SupportingPrices(self.model, self.allocation.won)

    @contextmanager
    def until_stopped(self) -> Iterator[None]:
        try:
            yield
        except (TimeLimitReached, KeyboardInterrupt) as stop:
            self.stopped_by = "interrupt" if isinstance(stop, KeyboardInterrupt) else "time_limit"
            self.allocation.make_do()

    def relax(self) -> None:
        """Find SWLP exactly."""
        self.reason = "undecided"
        current_job().enter("relaxation")
        self.swlp = self.allocation.relaxation.exact

    def decide(self) -> None:
        """Whether an equilibrium exists: by Proposition 4 if SWP = SWLP, and otherwise by seeking its prices."""
        assert self.swlp is not None
        current_job().enter("equilibrium")
        model, support = self.model, self.support
        if self.swlp.value == self.allocation.welfare:
            self.prices = dual_prices(model, model.supply.node_prices(self.swlp.duals), support.switches)
            self.reason = "lp_tight"
        elif isinstance(found := support.find(), Conflict):
            lottery = lottery_from(found, model, self.allocation.won, support.switches, support.seller)
            if lottery.welfare <= self.allocation.welfare:
                raise EngineError("a lottery that should beat the allocation does not")
            self.lottery, self.reason = lottery, "improving_lottery"
        else:
            self.prices, self.reason = found, "supporting_prices"
