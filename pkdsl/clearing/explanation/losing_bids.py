"""What the losing bids of a finished award needed in order to win."""

from collections.abc import Callable, Collection, Iterator, Sequence
from fractions import Fraction
from functools import cache, partial

import numpy as np

from pkdsl.base.diagnostics import InputError
from pkdsl.base.job import current_job
from pkdsl.clearing.explanation.critical_values import CriticalValues
from pkdsl.clearing.explanation.forced_awards import BidPlace, Model
from pkdsl.clearing.explanation.under_rules import BidderAccount
from pkdsl.clearing.winner_determination import WinnerDetermination
from pkdsl.engine.arrays import Integers
from pkdsl.engine.program import Program
from pkdsl.engine.relaxation import Relaxation
from pkdsl.engine.search.cutoff_search import optimum
from pkdsl.formulation.offers import SELLER
from pkdsl.formulation.tender import TenderModel
from pkdsl.formulation.welfare import WelfareModel
from pkdsl.market import Market
from pkdsl.results.explanation import NoThreshold

# An agent's place in `Market.agents`, and a place among its bids, which its ranges follow.
Place = tuple[int, int]


def thresholds(
    market: Market, total: Fraction, winning: Collection[Place], losing: Sequence[Place]
) -> Iterator[Fraction | NoThreshold]:
    """For each losing bid in turn, its least bid or highest ask, or why it has none.

    `total` is the award's welfare or cost. In a sale, the losing bids' packages must be within the supply, and a
    negative amount means that even 0 wins outright.
    """
    job = current_job()
    job.enter("thresholds")
    job.checkpoint()
    model = TenderModel(market) if market.tender else WelfareModel(market)
    x = _point(model, -total if market.tender else total, winning)
    if isinstance(model, WelfareModel) and not market.rules_in_force:
        allocation = WinnerDetermination(model)
        allocation.x = x
        find = partial(_least_bid, model, CriticalValues(allocation))
    else:
        account = cache(lambda name: BidderAccount(model, x, name, (), {}))
        find = partial(_under_rules, lambda agent: account(model.agents[agent][0]))
    for number, place in enumerate(losing, 1):
        job.enter(f"threshold {number} of {len(losing)}")
        job.checkpoint()
        yield find(BidPlace(*place))


def _least_bid(model: WelfareModel, values: CriticalValues, place: BidPlace) -> Fraction | NoThreshold:
    return Fraction(values.of(int(model.agent_starts[place.agent]) + place.bid).amount, model.scale)


def _under_rules(account_of: Callable[[int], BidderAccount], place: BidPlace) -> Fraction | NoThreshold:
    bid = account_of(place.agent).with_threshold(place)
    if bid.threshold is not None:
        return bid.threshold.amount if bid.threshold.tie else Fraction(-1)
    assert bid.no_threshold is not None
    # Another amount might be allowed where this one is forbidden.
    return "amount_rule" if bid.amount_rules else bid.no_threshold


def _point(model: Model, value: Fraction, winning: Collection[Place]) -> Integers:
    """The award as a point of the program. A new solve of the whole could settle a tie in another way."""
    program, offers = model.program, model.offers
    places = zip(offers.agents.tolist(), offers.bids.tolist(), strict=True)
    lost = np.array([place not in winning for place in places], dtype=bool) & (offers.bidders != SELLER)
    upper = program.integer_bounds.copy()
    upper[np.flatnonzero(lost)] = 0
    part = Program(program.objective, upper, program.matrix, program.rhs).restrict(np.zeros_like(upper), upper)
    x = optimum(Relaxation(part.program))
    if x is None or Fraction(program.value(x := part.postsolve(x)), model.scale) != value:
        raise InputError.about("the result's award does not have the total that it states", "`pkdsl verify` checks it")
    return x
