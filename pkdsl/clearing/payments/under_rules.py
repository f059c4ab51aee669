"""VCG and core payments under rules and in tenders, where an award less one winner need not be feasible.

The bids of a buyer who is left out count as 0, and can still be filled. A supplier who is left out is removed.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np

from pkdsl.base.choices import PaymentRule
from pkdsl.base.diagnostics import InputError
from pkdsl.base.job import current_job
from pkdsl.clearing.payments.core import core_point
from pkdsl.clearing.payments.solution_pool import PoolSolution
from pkdsl.clearing.payments.winners import Payments
from pkdsl.clearing.winner_determination import BestAward
from pkdsl.engine.arrays import Indices, Integers, Rationals, dot, integers, scaled
from pkdsl.engine.packing import Packing
from pkdsl.engine.parallel import run_in_order
from pkdsl.engine.program import Program
from pkdsl.engine.relaxation import Relaxation
from pkdsl.engine.search.cutoff_search import maximise, optimum
from pkdsl.formulation.builder import ProgramBuilder, Terms
from pkdsl.formulation.offers import SELLER, AwardModel
from pkdsl.market.names import cite_name
from pkdsl.results import Coalition, CoreEvidence, Kept


def charge_under_rules(
    rule: PaymentRule,
    allocation: BestAward[AwardModel],
    as_bid: Mapping[str, Fraction],
    decode: Callable[[Integers], tuple[list[Any], Kept | None]],
    record: Callable[[PaymentRule, Payments], None],
) -> None:
    """`as_bid` has what each winner pays or is paid without a surplus. VCG is recorded on the way to the core."""
    game, scale = _Game(allocation), allocation.model.scale
    sign = 1 if allocation.model.market.tender else -1

    def payments(surpluses: Iterable[int | Fraction]) -> dict[str, Fraction]:
        return {name: as_bid[name] + sign * Fraction(u, scale) for name, u in zip(game.names, surpluses, strict=True)}

    vcg = game.vcg_surpluses()
    record("vcg", Payments(payments(vcg)))
    if rule == "core":
        point, coalitions = core_point(vcg, game.blocking), []
        for solution, revenue_weight, distance_weight in sorted(
            point.binding, key=lambda each: each.solution.outsiders
        ):
            awards, kept = decode(solution.point(allocation.x))
            coalitions.append(
                Coalition(
                    outsiders=[game.names[winner] for winner in solution.outsiders],
                    allocation=awards,
                    kept=kept,
                    revenue_weight=revenue_weight,
                    distance_weight=distance_weight / scale,
                )
            )
        evidence = CoreEvidence(vcg=payments(vcg), coalitions=coalitions, level=point.level / scale)
        record("core", Payments(payments(point.surpluses), evidence))


class _Game:
    """The worth of the market without some winners, who are numbered in the market's order."""

    def __init__(self, allocation: BestAward[AwardModel]) -> None:
        self._allocation, model = allocation, allocation.model
        self._program, self._offers, self._is_tender = model.program, model.offers, model.market.tender is not None
        bidders = self._offers.bidders
        winners = np.unique(bidders[(allocation.x[: len(bidders)] > 0) & (bidders != SELLER)]).tolist()
        self.names = [model.market.buyers[winner].name for winner in winners]
        self._columns: list[Indices] = [np.flatnonzero(bidders == winner) for winner in winners]

    def vcg_surpluses(self) -> list[int]:
        surpluses: list[int] = []
        run_in_order(self._vcg_searches(), surpluses.append)
        return surpluses

    def blocking(self, surpluses: Rationals) -> list[PoolSolution]:
        """The coalition that blocks most, if any does."""
        x, width = self._allocation.x, self._program.matrix.width
        earning = np.flatnonzero(surpluses.numerators).tolist()
        if not earning:
            return []
        program, unpaid = self._blocking_program(surpluses, earning)
        start = np.concatenate([x, np.zeros_like(unpaid), np.ones(len(earning), dtype=np.int64)])
        best = maximise(Relaxation(program), start)
        if program.value(best) == program.value(start):
            return []
        point = best[:width].copy()
        point[unpaid] += best[width : width + len(unpaid)]
        outsiders = tuple(winner for winner, own in enumerate(self._columns) if not best[own].any())
        worth = self._program.value(point) - dot(self._offers.amounts[unpaid], best[width : width + len(unpaid)])
        moved = np.flatnonzero(point != x)
        return [PoolSolution(outsiders, self._allocation.welfare - worth, moved, (point - x)[moved])]

    def _vcg_searches(self) -> Iterable[Callable[[], int]]:
        for winner in range(len(self.names)):
            current_job().enter(f"VCG {winner + 1} of {len(self.names)}")
            yield partial(self._vcg_surplus, winner)

    def _vcg_surplus(self, winner: int) -> int:
        own, program = self._columns[winner], self._program
        if self._is_tender:
            upper = program.upper.copy()
            upper[own] = 0
            program, start = replace(program, upper=upper), None
        else:
            objective = program.objective.astype(object)
            objective[own] -= self._offers.amounts[own].astype(object)
            program, start = replace(program, objective=integers(objective)), self._allocation.x
        if (best := optimum(Relaxation(program), start=start)) is None:
            message = (
                f"there is no award without {cite_name(self.names[winner])}, so VCG and core payments have no limit"
            )
            raise InputError.about(message, "give its items a `ceiling`, ease the rules, or pay as bid")
        return self._allocation.welfare - program.value(best)

    def _blocking_program(self, surpluses: Rationals, earning: list[int]) -> tuple[Program, Indices]:
        """The market in which a winner who takes part gives up the surplus, with a last column each for taking part.

        Before those come second copies of the `unpaid` offers, which count as 0 and are open to one who stays out.
        """
        program, offers, width = self._program, self._offers, self._program.matrix.width
        removable = self._is_tender or isinstance(program, Packing)
        unpaid = integers([] if removable else [column for winner in earning for column in self._columns[winner]])
        gains = program.objective[unpaid].astype(object) - offers.amounts[unpaid]
        both = np.concatenate([np.arange(width), unpaid])
        base = Program(
            scaled(integers(np.concatenate([program.objective, gains])), surpluses.denominator),
            program.integer_bounds[both],
            program.matrix.take_columns(both),
            program.rhs,
        )
        builder = ProgramBuilder(base, offers)
        for winner in earning:
            label, own = ("takes part", self.names[winner]), self._columns[winner]
            takes_part = builder.add_column(label, 1, -int(surpluses.numerators[winner]))
            builder.link(label, own[offers.packages[own] > 0], takes_part)
            for agent in [] if removable else np.unique(offers.agents[own]).tolist():
                copies, second = int(offers.copies[agent]), width + np.flatnonzero(offers.agents[unpaid] == agent)
                builder.add_row(label, Terms.sum_of(second).plus(takes_part.times(copies)), "<=", copies)
        return builder.build(), unpaid
