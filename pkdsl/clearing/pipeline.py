"""Clearing a sale, stage by stage."""

from functools import cached_property

from pkdsl.base.choices import PaymentRule, PriceRule
from pkdsl.base.errors import EngineError
from pkdsl.base.gc import collector_paused
from pkdsl.clearing.equilibrium.nonexistence import FarkasCertificate, ImprovingLottery, lottery_from
from pkdsl.clearing.equilibrium.supporting_prices import SupportingPrices, dual_prices
from pkdsl.clearing.options import SolveOptions
from pkdsl.clearing.stages import Stages
from pkdsl.clearing.winner_determination import WinnerDetermination
from pkdsl.engine.arrays import Rationals
from pkdsl.engine.exact.simplex import Optimum
from pkdsl.engine.search.root_lp import exact_relaxation
from pkdsl.formulation.decode import Decoder
from pkdsl.formulation.welfare import WelfareModel
from pkdsl.market import Market, Package
from pkdsl.results import Award, Kept, Reason


class Clearing(Stages):
    """What is known of a market so far, in the model's units."""

    allocation: WinnerDetermination

    def __init__(self, market: Market) -> None:
        super().__init__()
        self.model = WelfareModel(market)
        self.allocation = WinnerDetermination(self.model)
        self.awards: tuple[list[Award], Kept | None] | None = None
        self.swlp: Optimum | None = None
        self.reason: Reason = "not_asked"
        self.conflict: FarkasCertificate | None = None
        self.lottery: ImprovingLottery | None = None
        self.prices: Rationals | None = None
        self.price_rule: PriceRule | None = None
        self.price_order: tuple[Package, ...] = ()
        self.supply_prices: Rationals | None = None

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

    def run(self, options: SolveOptions) -> None:
        """The winners first, as all else is about them. Then the stages from the cheapest to the dearest."""
        if not options.allocation_only:
            self.reason = "not_defined" if self.model.market.rules_without_equilibrium else "undecided"
        if not self._award(options):
            return
        with collector_paused():
            self.awards = Decoder(self.model).awards(self.allocation.won)
        self._job.winners = tuple(self.awards[0])
        if options.payments == "bid":
            self._charge(options.payments)
        if self.reason == "undecided":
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
        charge(rule, self.allocation, self.prices, self._record)
