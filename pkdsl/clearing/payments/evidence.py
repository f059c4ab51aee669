"""The proof of core payments, in names and money."""

from fractions import Fraction
from functools import cache

import numpy as np

from pkdsl.base.job import current_job
from pkdsl.clearing.payments.core import CorePoint
from pkdsl.clearing.payments.winners import Winners
from pkdsl.formulation.decode import Decoder
from pkdsl.results import Award, Coalition, CoreEvidence, Kept


def core_evidence(winners: Winners, vcg: dict[str, Fraction], point: CorePoint) -> CoreEvidence:
    decoder = Decoder(winners.model)

    @cache  # coalitions share most of their awards
    def lot(bid: int, quantity: int) -> Award | Kept:
        named = decoder.bid(bid)
        if named["buyer"] is None:
            return Kept(package=named["package"], value=named["value"])
        return Award(**named, quantity=quantity)

    coalitions = []
    for solution, revenue_weight, distance_weight in sorted(point.binding, key=lambda bound: bound.solution.outsiders):
        current_job().checkpoint()
        won = winners.model.won(solution.point(winners.x))
        bids = np.flatnonzero(won)
        lots = list(map(lot, bids.tolist(), won[bids].tolist()))
        coalitions.append(
            Coalition(
                outsiders=[winners.names[winner] for winner in solution.outsiders],
                allocation=[award for award in lots if type(award) is Award],
                kept=next((kept for kept in lots if type(kept) is Kept), None),
                revenue_weight=revenue_weight,
                distance_weight=decoder.money(distance_weight),
            )
        )
    return CoreEvidence(vcg=vcg, coalitions=coalitions, level=decoder.money(point.level))
