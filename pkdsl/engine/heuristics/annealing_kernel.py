"""The moves of the annealer: take more of one offer, and evict winners from the rows that it overfills.

Millions are tried in a second, so these functions are a compiled kernel. Money is approximate here.
"""

from math import log
from typing import Any, NamedTuple

from pkdsl.base.native import Float64s, Int64s


class Landscape(NamedTuple):
    """The offers' columns and the rows' costs. Row r's runs are `run_starts[r]:run_starts[r + 1]`."""

    offers: int
    runs: int
    gains: Float64s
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


class Walk(NamedTuple):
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


def row_cost(land: Landscape, row: int, used: int) -> Any:
    low, high = land.run_starts[row], land.run_starts[row + 1]
    if low == high or used <= land.run_floors[low]:
        return 0.0
    while high - low > 1:
        middle = (low + high) // 2
        if land.run_floors[middle] < used:
            low = middle
        else:
            high = middle
    return land.run_totals[low] + land.run_costs[low] * (used - land.run_floors[low])


def shift(land: Landscape, walk: Walk, offer: int, copies: int) -> Any:
    """Take so many more copies of an offer, and return the gain."""
    gain = land.gains[offer] * copies
    entering = walk.taken[offer] == 0
    walk.taken[offer] += copies
    for entry in range(land.starts[offer], land.starts[offer + 1]):
        row = land.rows[entry]
        before = walk.used[row]
        walk.used[row] += land.entries[entry] * copies
        if land.run_starts[row] < land.run_starts[row + 1]:
            gain += row_cost(land, row, before) - row_cost(land, row, walk.used[row])
        if entering:
            walk.places[entry] = land.row_starts[row] + walk.held[row]
            walk.holders[walk.places[entry]] = entry
            walk.held[row] += 1
        elif walk.taken[offer] == 0:
            walk.held[row] -= 1
            last = walk.holders[land.row_starts[row] + walk.held[row]]
            walk.holders[walk.places[entry]] = last
            walk.places[last] = walk.places[entry]
    return gain


def wander(land: Landscape, walk: Walk, start: Int64s, rents: Float64s, heat: float, effort: int, seed: int) -> int:
    """Try moves at one temperature for about `effort` elementary steps. Returns the number made.

    With no effort, the walk jumps to `start` instead.
    A move is judged as if each offer paid its rent. That makes the holes which it leaves count for less.
    """
    gains, starts, rows, entries, columns = land.gains, land.starts, land.rows, land.entries, land.columns
    taken, holders, moved, changes = walk.taken, walk.holders, walk.moved, walk.changes
    costly, made = land.runs > 0, 0
    for offer in range(land.offers if effort == 0 else 0):
        if start[offer] != taken[offer]:
            walk.worth[0] += shift(land, walk, offer, start[offer] - taken[offer])
    while effort > 0:
        effort -= 4
        # Park and Miller's generator: it needs no state but `seed`, and cannot overflow.
        seed = seed * 48271 % 2147483647
        offer = seed % land.offers
        seed = seed * 48271 % 2147483647
        least = heat * log(seed / 2147483647)
        seed = seed * 48271 % 2147483647
        # Where steps cost money it may pay to drop an offer, or to evict from a row that still has room.
        dropping, swapping = costly and seed % 4 == 0, costly and seed % 4 == 1
        copies = taken[offer] if dropping else land.most[offer] - taken[offer]
        if copies == 0:
            continue
        if copies > 1:
            seed = seed * 48271 % 2147483647
            copies = min(copies, int(float(copies) ** (seed / 2147483647) + 0.5))
        moved[0], changes[offer], count = offer, -copies if dropping else copies, 1
        hope, possible = (gains[offer] - rents[offer]) * copies, True
        for entry in range(starts[offer], starts[offer] if dropping else starts[offer + 1]):
            row = rows[entry]
            first, held = land.row_starts[row], walk.held[row]
            excess = walk.used[row] + entries[entry] * copies - land.capacity[row]
            effort -= 1
            if swapping and land.run_starts[row] < land.run_starts[row + 1]:
                excess = max(excess, min(entries[entry] * copies, walk.used[row] - entries[entry] * taken[offer]))
            if excess <= 0:
                continue
            effort -= held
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
                    hope -= (gains[rival] - rents[rival]) * lost
                    excess -= size * lost
                    if excess <= 0:
                        break
            if excess > 0 or (hope < least and not costly):
                possible = False
                break
        if possible:
            gain = rent = 0.0
            for index in range(count):
                gain += shift(land, walk, moved[index], changes[moved[index]])
                rent += rents[moved[index]] * changes[moved[index]]
                effort -= 2 * (starts[moved[index] + 1] - starts[moved[index]])
            if gain - rent < least:
                for index in range(count):
                    shift(land, walk, moved[index], -changes[moved[index]])
            else:
                made += 1
                walk.worth[0] += gain
                if walk.worth[0] > walk.worth[1] + 1e-9:
                    walk.worth[1] = walk.worth[0]
                    for index in range(land.offers):
                        walk.best[index] = taken[index]
                    effort -= land.offers // 8
        for index in range(count):
            changes[moved[index]] = 0
    return made
