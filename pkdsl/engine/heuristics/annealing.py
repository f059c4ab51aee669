"""Simulated annealing: rounds of cooling, under shadow prices for the rows that bids use."""

import random
from collections.abc import Callable, Iterator
from itertools import count

import numpy as np

from pkdsl.base.native import compiled
from pkdsl.engine.arrays import Floats, Integers, starts_of
from pkdsl.engine.heuristics.annealing_kernel import Instance, State, run_moves
from pkdsl.engine.packing import Packing

# A few milliseconds of work, between which a stop is heard.
_SLICE = 400_000
# Each round's first temperature, relative to an average winner's gain, and the share of shadow prices it charges.
_ROUNDS = ((0.4, 0.0), (0.4, 0.8), (0.4, 0.4), (0.02, 0.0))
_COOLING, _LAST_TEMPERATURE = 0.88, 1e-3
# Moves made for each step of effort. Above this band the walk is aimless, and below it frozen: it lingers within.
_FROZEN, _AIMLESS = 3e-4, 4e-3
_PRICING_STEPS = 150


def anneal(
    program: Packing, incumbent: Callable[[], Integers], seed: int, work_limit: int = _SLICE
) -> Iterator[Integers | None]:
    """After each slice of work, a solution that beats the incumbent and all earlier ones, or None."""
    if (instance := _instance(program)) is None or (kernel := compiled(run_moves)) is None:
        return
    offers, height, size = program.bid_columns, program.matrix.height, len(instance.rows)
    lengths = (offers, height, height, size, size, offers, offers, offers)
    taken, used, held, holders, places, moved, changes, best = (np.zeros(n, dtype=np.int64) for n in lengths)
    state = State(taken, used, held, holders, places, moved, changes, best, np.zeros(2))
    draw, record = random.Random(seed), 0
    best[:] = program.greedy()[:offers]
    shadow_prices, checked = np.zeros(offers), 0.0
    for number in count():
        if number == 1:
            for shadow_prices in _shadow_prices(instance):  # noqa: B007  (the last is wanted; a stop is heard meanwhile)
                yield None
        known = incumbent()
        if program.value(known) > program.value(program.completed(best)):
            best[:] = known[:offers]
        kernel(instance, state, best, shadow_prices, 0.0, 0, 1)
        state.worth[1] = state.worth[0]
        typical = float(instance.objective @ best / best.sum() if best.any() else instance.objective.max())
        passes, stage = divmod(number, len(_ROUNDS))
        temperature, share = _ROUNDS[stage]
        while temperature > _LAST_TEMPERATURE:
            made = kernel(
                instance,
                state,
                best,
                share * shadow_prices,
                temperature * typical * (1 - share),
                work_limit,
                draw.randrange(1, 2**31 - 1),
            )
            if made < _FROZEN * work_limit:
                # Cool fast, and let offers that could not pay their shadow price fill the holes.
                temperature, share = temperature / 2, share * _COOLING**3
            else:
                temperature *= _COOLING ** (1 if made > _AIMLESS * work_limit else 1 / (4 + 4 * passes))
            better = None
            if state.worth[1] > checked:
                checked, x = state.worth[1], program.completed(best)
                if program.is_feasible(x) and (value := program.value(x)) > record:
                    better, record = x if value > program.value(incumbent()) else None, value
            yield better


def _shadow_prices(instance: Instance) -> Iterator[Floats]:
    """Ever better guesses at what each offer's rows are worth: the price of a row rises while it is overdemanded."""
    offers, capacity = len(instance.objective), np.maximum(instance.capacity, 1)
    sizes = np.bincount(instance.columns, instance.entries / capacity[instance.rows], offers)
    prices = np.median((instance.objective / np.maximum(sizes, 1e-18))[instance.objective > 0]) / capacity
    for step in range(_PRICING_STEPS):
        shadow_prices = np.bincount(instance.columns, instance.entries * prices[instance.rows], offers).astype(
            np.float64
        )
        wanted = np.where(instance.objective > shadow_prices, instance.most, 0)
        demand = np.bincount(instance.rows, instance.entries * wanted[instance.columns], len(capacity)) / capacity
        prices *= np.exp(np.clip(demand - 1, -1, 3) * 0.25 * 0.97**step)
        yield shadow_prices


def _instance(program: Packing) -> Instance | None:
    """None if nothing can be gained, or if the quantities are too large for machine integers."""
    matrix, offers = program.matrix, program.bid_columns
    size = int(matrix.starts[offers])
    quantities = (program.integer_upper, matrix.entries[:size], program.rhs, program.upper[offers:])
    if not (program.objective[:offers] > 0).any() or any(int(part.max(initial=0)) >> 52 for part in quantities):
        return None
    most, entries, limits, room = (part.astype(np.int64) for part in quantities)
    rows, columns, run_rows = matrix.rows[:size], matrix.columns[:size], matrix.rows[size:]
    if (entries * most[columns].astype(np.float64)).sum() + room.sum(dtype=np.float64) > 2**61:
        return None
    objective = (program.objective / int(np.abs(program.objective).max())).astype(np.float64)
    costs, run_starts = -objective[offers:], starts_of(np.bincount(run_rows, minlength=matrix.height))
    steps, totals = starts_of(room), np.concatenate([[0.0], np.cumsum(costs * room)])
    return Instance(
        offers,
        len(costs),
        objective[:offers],
        np.where(objective[:offers] > 0, most, 0),
        matrix.starts.astype(np.int64),
        rows.astype(np.int64),
        entries,
        columns.astype(np.int64),
        limits + np.diff(steps[run_starts]),
        starts_of(np.bincount(rows, minlength=matrix.height)),
        run_starts,
        limits[run_rows] + steps[:-1] - steps[run_starts[run_rows]],
        costs,
        totals[:-1] - totals[run_starts[run_rows]],
    )
