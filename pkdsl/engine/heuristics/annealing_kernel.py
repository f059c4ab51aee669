"""The moves of simulated annealing: take more of one offer, and evict winners from the rows that it overfills.

Millions are tried in a second, so these functions are a compiled kernel. Money is approximate here.
"""

from math import log
from typing import Any, NamedTuple

from pkdsl.base.native import Float64s, Int64s


class Instance(NamedTuple):
    """The offers' columns and the rows' costs. Row r's runs are `run_starts[r]:run_starts[r + 1]`."""

    bid_columns: int
    runs: int
    objective: Float64s
    most: Int64s
    starts: Int64s
    rows: Int64s
    entries: Int64s
    columns: Int64s
    capacity: Int64s
    row_starts: Int64s
    run_starts: Int64s
    run_floors: Int64s  # the use of the row beyond which the run is paid for
    run_costs: Float64s  # of each step
    run_totals: Float64s  # of all the row's earlier runs


class State(NamedTuple):
    """Where the search stands. Row r's winners are the first `held[r]` entries in `holders[row_starts[r]:]`."""

    taken: Int64s
    used: Int64s
    held: Int64s
    holders: Int64s
    places: Int64s  # of each entry in `holders`
    moved: Int64s  # the offers that the move under way changes
    changes: Int64s  # by offer
    best: Int64s
    worth: Float64s  # of `taken`, then of `best`


def row_cost(instance: Instance, row: int, used: int) -> Any:
    low, high = instance.run_starts[row], instance.run_starts[row + 1]
    if low == high or used <= instance.run_floors[low]:
        return 0.0
    while high - low > 1:
        middle = (low + high) // 2
        if instance.run_floors[middle] < used:
            low = middle
        else:
            high = middle
    return instance.run_totals[low] + instance.run_costs[low] * (used - instance.run_floors[low])


def shift(instance: Instance, state: State, offer: int, copies: int) -> Any:
    """Take so many more copies of an offer, and return the gain."""
    gain = instance.objective[offer] * copies
    entering = state.taken[offer] == 0
    state.taken[offer] += copies
    for entry in range(instance.starts[offer], instance.starts[offer + 1]):
        row = instance.rows[entry]
        before = state.used[row]
        state.used[row] += instance.entries[entry] * copies
        if instance.run_starts[row] < instance.run_starts[row + 1]:
            gain += row_cost(instance, row, before) - row_cost(instance, row, state.used[row])
        if entering:
            state.places[entry] = instance.row_starts[row] + state.held[row]
            state.holders[state.places[entry]] = entry
            state.held[row] += 1
        elif state.taken[offer] == 0:
            state.held[row] -= 1
            last = state.holders[instance.row_starts[row] + state.held[row]]
            state.holders[state.places[entry]] = last
            state.places[last] = state.places[entry]
    return gain


def run_moves(
    instance: Instance,
    state: State,
    start: Int64s,
    shadow_prices: Float64s,
    temperature: float,
    work_limit: int,
    seed: int,
) -> int:
    """Try moves at one temperature for about `work_limit` elementary steps. Returns the number made.

    With no work allowed, the walk jumps to `start` instead.
    A move is judged as if each offer paid its shadow price. That makes the holes which it leaves count for less.
    """
    objective, starts, rows, entries, columns = (
        instance.objective,
        instance.starts,
        instance.rows,
        instance.entries,
        instance.columns,
    )
    taken, holders, moved, changes = state.taken, state.holders, state.moved, state.changes
    costly, made = instance.runs > 0, 0
    for offer in range(instance.bid_columns if work_limit == 0 else 0):
        if start[offer] != taken[offer]:
            state.worth[0] += shift(instance, state, offer, start[offer] - taken[offer])
    while work_limit > 0:
        work_limit -= 4
        # Park and Miller's generator: it needs no state but `seed`, and cannot overflow.
        seed = seed * 48271 % 2147483647
        offer = seed % instance.bid_columns
        seed = seed * 48271 % 2147483647
        least = temperature * log(seed / 2147483647)
        seed = seed * 48271 % 2147483647
        # Where steps cost money it may pay to drop an offer, or to evict from a row that still has room.
        dropping, swapping = costly and seed % 4 == 0, costly and seed % 4 == 1
        copies = taken[offer] if dropping else instance.most[offer] - taken[offer]
        if copies == 0:
            continue
        if copies > 1:
            seed = seed * 48271 % 2147483647
            copies = min(copies, int(float(copies) ** (seed / 2147483647) + 0.5))
        moved[0], changes[offer], count = offer, -copies if dropping else copies, 1
        hope, possible = (objective[offer] - shadow_prices[offer]) * copies, True
        for entry in range(starts[offer], starts[offer] if dropping else starts[offer + 1]):
            row = rows[entry]
            first, held = instance.row_starts[row], state.held[row]
            excess = state.used[row] + entries[entry] * copies - instance.capacity[row]
            work_limit -= 1
            if swapping and instance.run_starts[row] < instance.run_starts[row + 1]:
                excess = max(excess, min(entries[entry] * copies, state.used[row] - entries[entry] * taken[offer]))
            if excess <= 0:
                continue
            work_limit -= held
            for place in range(first, first + held):
                if columns[holders[place]] != offer:
                    excess += entries[holders[place]] * changes[columns[holders[place]]]
            place = 0
            if excess > 0 and held > 1:
                seed = seed * 48271 % 2147483647
                place = seed % held
            for _ in range(held if excess > 0 else 0):
                place = place + 1 if place + 1 < held else 0
                rival, size = columns[holders[first + place]], entries[holders[first + place]]
                if rival != offer and taken[rival] + changes[rival] > 0:
                    lost = 1 if excess <= size else min(taken[rival] + changes[rival], (excess + size - 1) // size)
                    if changes[rival] == 0:
                        moved[count] = rival
                        count += 1
                    changes[rival] -= lost
                    hope -= (objective[rival] - shadow_prices[rival]) * lost
                    excess -= size * lost
                    if excess <= 0:
                        break
            if excess > 0 or (hope < least and not costly):
                possible = False
                break
        if possible:
            gain = charge = 0.0
            for index in range(count):
                gain += shift(instance, state, moved[index], changes[moved[index]])
                charge += shadow_prices[moved[index]] * changes[moved[index]]
                work_limit -= 2 * (starts[moved[index] + 1] - starts[moved[index]])
            if gain - charge < least:
                for index in range(count):
                    shift(instance, state, moved[index], -changes[moved[index]])
            else:
                made += 1
                state.worth[0] += gain
                if state.worth[0] > state.worth[1] + 1e-9:
                    state.worth[1] = state.worth[0]
                    for index in range(instance.bid_columns):
                        state.best[index] = taken[index]
                    work_limit -= instance.bid_columns // 8
        for index in range(count):
            changes[moved[index]] = 0
    return made
