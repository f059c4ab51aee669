"""The least-revenue core point nearest to VCG, by constraint generation.

In terms of surplus: no set of winners may keep more than the welfare that would be lost without them. Within
that, the winners' total is greatest, and then the Euclidean distance to their VCG surpluses is least.
"""

from collections.abc import Callable
from fractions import Fraction
from functools import cache
from itertools import count
from typing import NamedTuple

import numpy as np

from pkdsl.base.errors import EngineError
from pkdsl.base.job import current_job
from pkdsl.clearing.payments.solution_pool import PoolSolution, SolutionPool
from pkdsl.clearing.payments.winners import Winners
from pkdsl.engine.arrays import Integers, Rationals, integers, scaled
from pkdsl.engine.components import connected_components
from pkdsl.engine.exact.lp import solve_exactly
from pkdsl.engine.exact.qp import nearest_point
from pkdsl.engine.matrix import Matrix
from pkdsl.engine.packing import Packing
from pkdsl.engine.program import Program
from pkdsl.engine.relaxation import Relaxation
from pkdsl.engine.search.cutoff_search import maximise
from pkdsl.engine.search.interface import Callbacks
from pkdsl.formulation.decode import Decoder
from pkdsl.results import Award, Coalition, CoreEvidence, Kept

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


def core_point(vcg: list[int], separate: Callable[[Rationals], list[PoolSolution]]) -> CorePoint:
    """`separate` gives solutions that block these surpluses, or proves that there are none."""
    job = current_job()
    imposed: dict[tuple[int, ...], PoolSolution] = {}
    settled: dict[_Limits, _Settlement] = {}
    rounds = count(1)
    while True:
        job.enter(f"core, round {next(rounds)}")
        job.checkpoint()
        point = _best_under(list(imposed.values()), vcg, settled)
        blocking = separate(Rationals.of(point.surpluses))
        if not blocking:
            return point
        imposed.update((solution.outsiders, solution) for solution in blocking)


def blocking_solutions(winners: Winners, pool: SolutionPool, surpluses: Rationals) -> list[PoolSolution]:
    return _known_to_block(pool, surpluses) or _found_to_block(winners, pool, surpluses)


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
    if (near := relaxation.rounded()) is not None:
        callbacks.on_solution(near)
    if blocking := _known_to_block(pool, surpluses):
        return blocking
    best = maximise(relaxation, efficient, callbacks)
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
    face = Program(ones, scaled(most, unit), matrix, scaled(shortfalls, unit)).with_row(ones, ">=", total)
    nearest = nearest_point(face, face.upper)
    *weights, level = nearest.duals.fractions(unit)
    surpluses = dict(zip(members, nearest.x.fractions(unit), strict=True))
    return _Settlement(surpluses, greatest.duals.fractions(), weights, level)


def blocking_program(winners: Winners, surpluses: Rationals) -> tuple[Packing, Integers]:
    """The market in which a winner who takes part gives up his surplus, and the efficient allocation within it.

    A coalition blocks exactly if its point is worth more than that allocation. The market's offers come first.
    """
    program, model = winners.program, winners.model
    objective = scaled(program.objective, surpluses.denominator).astype(object)
    column_agents = model.bid_agents[model.column_bids]
    rows: list[dict[int, int]] = []
    limits: list[int] = []
    exits: list[dict[int, int]] = []
    exit_gains = []
    for columns, surplus in zip(winners.columns, surpluses.numerators.tolist(), strict=True):
        if not surplus:
            continue
        agents = np.unique(column_agents[columns]).tolist()
        by_agent = [columns[column_agents[columns] == agent] for agent in agents]
        rooms = [
            min(int(model.copies[agent]), sum(program.integer_upper[own].tolist()))
            for agent, own in zip(agents, by_agent, strict=True)
        ]
        if sum(rooms) == 1:
            objective[columns] -= surplus
            continue
        # He may win several lots but gives up his surplus once. So staying out is an offer, which fills his agents.
        exits.append({program.matrix.height + len(rows) + number: room for number, room in enumerate(rooms)})
        exit_gains.append(surplus)
        rows += [dict.fromkeys(own.tolist(), 1) for own in by_agent]
        limits += rooms
    offers, width, count = program.bid_columns, program.matrix.width, len(exits)
    matrix = program.matrix.above(Matrix.from_columns(width, rows).transposed)
    matrix = matrix.beside(Matrix.from_columns(matrix.height, exits))
    order = np.concatenate([np.arange(offers), np.arange(width, width + count), np.arange(offers, width)])
    once = np.ones(count, dtype=np.int64)
    blocking = Packing(
        integers(np.concatenate([objective, integers(exit_gains).astype(object)])[order]),
        np.concatenate([program.upper, once])[order],
        matrix.take_columns(order),
        np.concatenate([program.rhs, integers(limits)]),
        np.concatenate([program.integer_upper, once]),
    )
    return blocking, np.concatenate([winners.x, np.zeros_like(once)])[order]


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
