"""Vickrey-Clarke-Groves (VCG) payments: each winner keeps what he adds to the welfare.

The market without him is never solved afresh. The whole market's duals bound it, and a good start then rules out
most offers. Often that alone is the proof; otherwise only the offers still in play around him are searched.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from pkdsl.base.job import current_job
from pkdsl.clearing.payments.solution_pool import SolutionPool
from pkdsl.clearing.payments.winners import Winners
from pkdsl.engine.arrays import Floats, Indices, Integers, Mask, dot, integers, largest, segment_sums, to_floats
from pkdsl.engine.matrix import Matrix
from pkdsl.engine.packing import Packing
from pkdsl.engine.parallel import run_in_order
from pkdsl.engine.relaxation import Relaxation
from pkdsl.engine.relaxation.reduced_costs import DualBound
from pkdsl.engine.search.cutoff_search import maximise
from pkdsl.engine.search.interface import Callbacks

_MOST_REFILLS = 50
# With fewer, their own small searches cost less than one of the whole market.
_FEWEST_SHARERS = 4


class _Searched(NamedTuple):
    """The welfare without a winner, and the allocations met on the way to it."""

    winner: int
    welfare: int
    met: list[Integers]


def vcg_surpluses(winners: Winners, relaxation: Relaxation, pool: SolutionPool) -> list[int]:
    if not winners.names:
        return []
    job = current_job()
    likenesses = [winners.likeness(winner) for winner in range(len(winners))]
    distinct = {likeness: winner for winner, likeness in enumerate(likenesses)}
    reduced = relaxation.bound.reduced
    preference = to_floats(reduced, largest(reduced).bit_length())
    job.enter(f"VCG 1 of {len(distinct)}")
    surpluses = dict(shared_solve(winners, distinct.values()))

    def settle(winner: int, welfare: int) -> None:
        surpluses[winner] = winners.welfare - welfare
        job.enter(f"VCG {min(len(surpluses) + 1, len(distinct))} of {len(distinct)}")

    def searches() -> Iterator[Callable[[], _Searched]]:
        for winner in [winner for winner in distinct.values() if winner not in surpluses]:
            job.checkpoint()
            outlook = _without(winner, winners, relaxation, pool, preference)
            if isinstance(outlook, int):
                settle(winner, outlook)
            else:
                yield outlook

    def on_result(searched: _Searched) -> None:
        for taken in searched.met:
            pool.add(taken)
        settle(searched.winner, searched.welfare)

    run_in_order(searches(), on_result)
    return [surpluses[distinct[likeness]] for likeness in likenesses]


def _without(
    winner: int, winners: Winners, relaxation: Relaxation, pool: SolutionPool, preference: Floats
) -> int | Callable[[], _Searched]:
    """The welfare without this winner, or the search that will tell."""
    his, offers = winners.columns[winner], winners.program.bid_columns
    program = _closed_to(his, winners)
    vacated = winners.x.copy()
    vacated[his] = 0
    pool.add(_refilled(program, vacated, preference)[:offers])
    best = pool.without[winner].point(winners.x)
    bound = _inherited_bound(program, relaxation)
    gap = bound.gap(program.value(best) + 1)
    if gap < 0:
        return program.value(best)
    lower, upper = (side[:offers] for side in bound.tightened_bounds(gap))
    upper = np.where(program.dominated(), lower, upper)
    efficient, start = vacated[:offers], best[:offers]
    lower, upper = np.minimum.reduce([lower, efficient, start]), np.maximum.reduce([upper, efficient, start])
    # Where his leaving cannot be felt, the efficient allocation stays the best.
    near = _within_reach(program.matrix, his[winners.x[his] > 0], upper > lower)
    lower, upper, start = (np.where(near, side, efficient) for side in (lower, upper, start))
    return partial(_best_between, winner, program, lower, upper, start)


def _closed_to(columns: Indices, winners: Winners) -> Packing:
    """The program without one buyer's offers. His agents' rows are emptied, so that their duals add to no bound."""
    program = winners.program
    most, limits = program.integer_upper.copy(), program.rhs.copy()
    most[columns] = 0
    rows = program.matrix.take_columns(columns).rows
    limits[rows[rows >= len(winners.model.supply.rhs)]] = 0
    return replace(program, integer_upper=most, rhs=limits)


def _inherited_bound(program: Packing, relaxation: Relaxation) -> DualBound:
    return DualBound(program, program.integer_bounds, (relaxation.approximate or relaxation.exact).duals)


def _refilled(program: Packing, x: Integers, preference: Floats) -> Integers:
    """The point with its spare room handed to the most preferred offers that fit."""
    x, slack, offers = x.copy(), program.slack(x), program.bid_columns
    waiting = np.flatnonzero((x[:offers] < program.integer_upper) & (program.objective[:offers] > 0))
    for _ in range(_MOST_REFILLS):
        part = program.matrix.take_columns(waiting)
        waiting = waiting[segment_sums((slack[part.rows] < part.entries).astype(np.int64), part.starts) == 0]
        if not waiting.size:
            break
        offer = waiting[np.argmax(preference[waiting])]
        needs = program.matrix.take_columns(np.array([offer]))
        copies = min([int(program.integer_upper[offer] - x[offer]), *(slack[needs.rows] // needs.entries).tolist()])
        x[offer] += copies
        slack[needs.rows] -= copies * needs.entries
        waiting = waiting[waiting != offer]
    return x


def _within_reach(matrix: Matrix, sources: Indices, free: Mask) -> Mask:
    """The free offers that a chain of shared rows links to the sources."""
    waiting = np.zeros(matrix.width, dtype=bool)
    waiting[: len(free)] = free
    unseen = np.ones(matrix.height, dtype=bool)
    while sources.size:
        rows = matrix.take_columns(sources).rows
        rows = np.unique(rows[unseen[rows]])
        unseen[rows] = False
        columns = matrix.transposed.take_columns(rows).rows
        sources = np.unique(columns[waiting[columns]])
        waiting[sources] = False
    return free & ~waiting[: len(free)]


def _best_between(winner: int, program: Packing, lower: Integers, upper: Integers, start: Integers) -> _Searched:
    """The greatest welfare with the offers inside these bounds, as `start` is."""
    part = program.restrict(program.completed(lower), program.completed(upper))
    inner, offers = part.program, part.columns[part.columns < program.bid_columns]
    if not offers.size:
        return _Searched(winner, part.offset, [])
    packing = Packing(inner.objective, inner.upper, inner.matrix, inner.rhs, inner.upper[: len(offers)])
    first, met = packing.completed((start - lower)[offers]), list[Integers]()
    best = maximise(Relaxation(packing), first, Callbacks(met.append))
    fresh = {tuple(x.tolist()): x for x in [*met, best] if (x != first).any()}
    return _Searched(
        winner, part.offset + packing.value(best), [part.postsolve(x)[: program.bid_columns] for x in fresh.values()]
    )


def shared_solve(winners: Winners, wanted: Iterable[int]) -> Iterator[tuple[int, int]]:
    """(winner, VCG surplus) for those of these winners whom one solve for all who win the same goods settles.

    Put a spare set of those goods on sale. The market without a winner, with that award added back, is one way to sell
    them all. So if the winner keeps the award in the best such way, the rest is the best allocation without them.
    """
    program, x = winners.program, winners.x
    supply_rows = len(winners.model.supply.rhs)
    sharers = defaultdict(list)
    for winner in wanted:
        his = winners.columns[winner]
        taken = program.matrix.take_columns(his).times(x[his])[:supply_rows]
        rows = np.flatnonzero(taken)
        sharers[tuple(rows.tolist()), tuple(taken[rows].tolist())].append(winner)
    for (used, units), group in sharers.items():
        if len(group) < _FEWEST_SHARERS:
            continue
        limits = program.rhs.astype(object)
        limits[list(used)] += np.array(units, dtype=object)
        enlarged = replace(program, rhs=integers(limits))
        best = maximise(Relaxation(enlarged), enlarged.completed(x[: program.bid_columns]))
        gained = enlarged.value(best) - winners.welfare
        for winner in group:
            his = winners.columns[winner]
            if (best[his] == x[his]).all():
                yield winner, dot(program.objective[his], x[his]) - gained
