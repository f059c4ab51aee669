"""What the winners pay: equilibrium prices, their bids, VCG, or the core point nearest to VCG."""

from fractions import Fraction
from typing import NamedTuple

from pkdsl.base.choices import PaymentRule
from pkdsl.clearing.payments.core import core_evidence, core_point
from pkdsl.clearing.payments.solution_pool import SolutionPool
from pkdsl.clearing.payments.vcg import vcg_surpluses
from pkdsl.clearing.payments.winners import Winners
from pkdsl.clearing.winner_determination import WinnerDetermination
from pkdsl.engine.arrays import Rationals
from pkdsl.results import CoreEvidence


class Payments(NamedTuple):
    """What each winner pays, in the market's order of buyers."""

    amounts: dict[str, Fraction]
    core: CoreEvidence | None = None


def charge(rule: PaymentRule, allocation: WinnerDetermination, prices: Rationals | None) -> Payments | None:
    """The payments for an allocation that is proven efficient. None if the rule needs prices and there are none."""
    model, winners = allocation.model, Winners(allocation)
    if rule == "equilibrium":
        if prices is None:
            return None
        owed = winners.totals(prices.numerators[model.bid_packages])
        return Payments(winners.in_money(Rationals(owed, prices.denominator).fractions()))
    if rule == "bid":
        return Payments(winners.paying([0] * len(winners)))
    pool = SolutionPool(winners)
    surpluses = vcg_surpluses(winners, allocation.relaxation, pool)
    vcg = winners.paying(surpluses)
    if rule == "vcg":
        return Payments(vcg)
    point = core_point(winners, surpluses, pool)
    return Payments(winners.paying(point.surpluses), core_evidence(winners, vcg, point))
