"""What the winners pay: equilibrium prices, their bids, VCG, or the core point nearest to VCG."""

from collections.abc import Callable
from functools import partial

from pkdsl.base.choices import PaymentRule
from pkdsl.base.job import current_job
from pkdsl.clearing.payments.core import blocking_solutions, core_evidence, core_point
from pkdsl.clearing.payments.solution_pool import SolutionPool
from pkdsl.clearing.payments.under_rules import charge_under_rules
from pkdsl.clearing.payments.unit_demand import network_surpluses
from pkdsl.clearing.payments.vcg import vcg_surpluses
from pkdsl.clearing.payments.winners import Payments, Winners
from pkdsl.clearing.winner_determination import WinnerDetermination
from pkdsl.engine.arrays import Rationals
from pkdsl.formulation.decode import Decoder


def charge(
    rule: PaymentRule,
    allocation: WinnerDetermination,
    prices: Rationals | None,
    record: Callable[[PaymentRule, Payments], None],
) -> None:
    """Record the payments for an efficient allocation, unless the rule needs prices and there are none.

    VCG is recorded on the way to the core, so that a stop can keep it.
    """
    model, winners = allocation.model, Winners(allocation)
    as_bid = winners.paying([0] * len(winners))
    if rule == "equilibrium":
        if prices is not None:
            owed = winners.totals(prices.numerators[model.bid_packages])
            record(rule, Payments(winners.in_money(Rationals(owed, prices.denominator).fractions())))
    elif rule == "bid":
        record(rule, Payments(as_bid))
    elif model.market.rules_in_force:
        charge_under_rules(rule, allocation, as_bid, lambda x: Decoder(model).awards(model.won(x)), record)
    else:
        pool, network = SolutionPool(winners), model.supply.single_units and current_job().method == "auto"
        surpluses = network_surpluses(winners) if network else vcg_surpluses(winners, allocation.relaxation, pool)
        record("vcg", Payments(vcg := winners.paying(surpluses)))
        if rule == "core":
            # Bids for single units are gross substitutes, and then VCG is in the core.
            point = core_point(surpluses, (lambda kept: []) if network else partial(blocking_solutions, winners, pool))
            record(rule, Payments(winners.paying(point.surpluses), core_evidence(winners, vcg, point)))
