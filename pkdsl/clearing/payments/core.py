"""The least-revenue core point nearest to VCG, by constraint generation.

In terms of surplus: no set of winners may keep more than the welfare that would be lost without them. Within
that, the winners' total is greatest, and then the Euclidean distance to their VCG surpluses is least.
"""

from fractions import Fraction
from itertools import count
from typing import NamedTuple

import numpy as np

from pkdsl.base.errors import EngineError
from pkdsl.base.job import current_job
from pkdsl.clearing.payments.blocking import blocking_program
from pkdsl.clearing.payments.solution_pool import PoolSolution, SolutionPool
from pkdsl.clearing.payments.winners import Winners
from pkdsl.engine.arrays import Rationals, integers, scaled
from pkdsl.engine.components import connected_components
from pkdsl.engine.exact.lp import solve_exactly
from pkdsl.engine.exact.qp import nearest_point
from pkdsl.engine.matrix import Matrix
from pkdsl.engine.program import Program
from pkdsl.engine.relaxation import Relaxation, maximise
from pkdsl.engine.search.interface import Callbacks

# (outsiders, the most surplus that they may keep), for constraints that are linked by their winners.
_Limits = tuple[tuple[tuple[int, ...], int], ...]


class Binding(NamedTuple):
    solution: PoolSolution
    revenue_weight: Fraction
    distance_weight: Fraction


class CorePoint(NamedTuple):
    """Surpluses, with the multipliers that `CoreEvidence` describes, in the model's units."""

    surpluses: list[Fraction]
    binding: list[Binding]
    level: Fraction


class _Settlement(NamedTuple):
    surpluses: dict[int, Fraction]
    revenue_weights: list[Fraction]
    distance_weights: list[Fraction]
    level: Fraction


def core_point(winners: Winners, vcg: list[int], pool: SolutionPool) -> CorePoint:
    job = current_job()
    imposed: dict[tuple[int, ...], PoolSolution] = {}
    settled: dict[_Limits, _Settlement] = {}
    rounds = count(1)
    while True:
        job.enter(f"core, round {next(rounds)}")
        job.checkpoint()
        point = _best_under(list(imposed.values()), vcg, settled)
        surpluses = Rationals.of(point.surpluses)
        blocking = _known_to_block(pool, surpluses) or _found_to_block(winners, pool, surpluses)
        if not blocking:
            return point
        imposed.update((solution.outsiders, solution) for solution in blocking)


def _known_to_block(pool: SolutionPool, surpluses: Rationals) -> list[PoolSolution]:
    kept, denominator = surpluses.numerators.tolist(), surpluses.denominator
    solutions = pool.solutions.values()
    return [
        solution
        for solution in solutions
        if sum(kept[out] for out in solution.outsiders) > solution.shortfall * denominator
    ]


def _found_to_block(winners: Winners, pool: SolutionPool, surpluses: Rationals) -> list[PoolSolution]:
    """An empty list is a proof that the surpluses are in the core."""
    if not surpluses.numerators.any():
        return []
    program, efficient = blocking_program(winners, surpluses)
    relaxation = Relaxation(program)
    callbacks = Callbacks(lambda x: pool.add(x[: winners.program.bid_columns]))
    callbacks.on_solution(relaxation.rounded())
    if blocking := _known_to_block(pool, surpluses):
        return blocking
    best = maximise(relaxation, callbacks, efficient)
    callbacks.on_solution(best)
    blocking = _known_to_block(pool, surpluses)
    if bool(blocking) != (program.value(best) > program.value(efficient)):
        raise EngineError("a blocking coalition failed its exact check")
    return blocking


def _best_under(solutions: list[PoolSolution], vcg: list[int], settled: dict[_Limits, _Settlement]) -> CorePoint:
    """Winners whom no constraint links are settled apart, and again only when a constraint on them is new."""
    parts = []
    for group in connected_components([solution.outsiders for solution in solutions]):
        linked = [solutions[member] for member in group]
        limits = tuple((solution.outsiders, solution.shortfall) for solution in linked)
        if limits not in settled:
            settled[limits] = _settle(limits, vcg)
        parts.append((linked, settled[limits]))
    level = max((part.level for _, part in parts), default=Fraction(0))
    surpluses, binding = [Fraction(surplus) for surplus in vcg], []
    for linked, part in parts:
        for winner, surplus in part.surpluses.items():
            surpluses[winner] = surplus
        for solution, revenue, distance in zip(linked, part.revenue_weights, part.distance_weights, strict=True):
            # The revenue weights cancel a rise in the level, so that one level serves all the parts.
            if revenue or distance:
                binding.append(Binding(solution, revenue, distance + (level - part.level) * revenue))
    return CorePoint(surpluses, binding, level)


def _settle(limits: _Limits, vcg: list[int]) -> _Settlement:
    members = sorted({winner for outsiders, _ in limits for winner in outsiders})
    column_of = {winner: column for column, winner in enumerate(members)}
    rows = [{column_of[winner]: 1 for winner in outsiders} for outsiders, _ in limits]
    matrix, ones = Matrix.from_columns(len(members), rows).transposed, np.ones(len(members), dtype=np.int64)
    most, shortfalls = integers([vcg[winner] for winner in members]), integers([limit for _, limit in limits])
    greatest = solve_exactly(Program(ones, most, matrix, shortfalls))
    # Counted in units that make the greatest total whole.
    total, unit = greatest.value.as_integer_ratio()
    face = Program(ones, scaled(most, unit), matrix, scaled(shortfalls, unit)).with_row(-ones, -total)
    nearest = nearest_point(face, face.upper)
    *weights, level = nearest.duals.fractions(unit)
    surpluses = dict(zip(members, nearest.x.fractions(unit), strict=True))
    return _Settlement(surpluses, greatest.duals.fractions(), weights, level)
