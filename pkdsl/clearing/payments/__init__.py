"""What the winners pay: equilibrium prices, their bids, VCG, or the core point nearest to VCG."""

from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

from pkdsl.base.choices import PaymentRule
from pkdsl.base.job import current_job
from pkdsl.clearing.payments.core import CorePoint, core_evidence, core_point
from pkdsl.clearing.payments.solution_pool import SolutionPool
from pkdsl.clearing.payments.unit_demand import network_surpluses
from pkdsl.clearing.payments.vcg import vcg_surpluses
from pkdsl.clearing.payments.winners import Winners
from pkdsl.clearing.winner_determination import WinnerDetermination
from pkdsl.engine.arrays import Rationals
from pkdsl.results import CoreEvidence


class Payments(NamedTuple):
    """What each winner pays, in the market's order of buyers."""

    amounts: dict[str, Fraction]
    core: CoreEvidence | None = None


def charge(
    rule: PaymentRule,
    allocation: WinnerDetermination,
    prices: Rationals | None,
    on_vcg: Callable[[Payments], None] = lambda payments: None,
) -> Payments | None:
    """The payments for an allocation that is proven efficient. None if the rule needs prices and there are none.

    `on_vcg` hears the VCG payments on the way to the core, so that a stop can keep them.
    """
    model, winners = allocation.model, Winners(allocation)
    if rule == "equilibrium":
        if prices is None:
            return None
        owed = winners.totals(prices.numerators[model.bid_packages])
        return Payments(winners.in_money(Rationals(owed, prices.denominator).fractions()))
    if rule == "bid":
        return Payments(winners.paying([0] * len(winners)))
    pool, network = SolutionPool(winners), model.supply.single_units and current_job().method == "auto"
    surpluses = network_surpluses(winners) if network else vcg_surpluses(winners, allocation.relaxation, pool)
    vcg = winners.paying(surpluses)
    if rule == "vcg":
        return Payments(vcg)
    on_vcg(Payments(vcg))
    # Bids for single units are gross substitutes, and then VCG is in the core.
    point = (
        CorePoint(list(map(Fraction, surpluses)), [], Fraction(0)) if network else core_point(winners, surpluses, pool)
    )
    return Payments(winners.paying(point.surpluses), core_evidence(winners, vcg, point))
