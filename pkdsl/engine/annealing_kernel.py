"""The moves of the annealer: take more of one offer, and evict winners from the rows that it overfills.

Millions are tried in a second, so these functions keep to the Python that numba compiles. Money is approximate here.
"""

import atexit
import sys
from collections.abc import Callable
from functools import cache
from threading import Lock
from typing import Any, NamedTuple

import numpy as np

from pkdsl.engine.arrays import Floats, Integers


class Landscape(NamedTuple):
    """The offers' columns and the rows' costs. Row r's runs are `run_starts[r]:run_starts[r + 1]`."""

    gains: Floats
    most: Integers
    starts: Integers
    rows: Integers
    entries: Integers
    columns: Integers
    capacity: Integers
    row_starts: Integers
    run_starts: Integers
    run_floors: Integers  # the use of the row beyond which the run is paid for
    run_costs: Floats  # of each step
    run_totals: Floats  # of all the row's earlier runs


class Walk(NamedTuple):
    """Where the search stands. Row r's winners are the first `held[r]` entries in `holders[row_starts[r]:]`."""

    taken: Integers
    used: Integers
    held: Integers
    holders: Integers
    places: Integers  # of each entry in `holders`
    moved: Integers  # the offers that the move under way changes
    changes: Integers  # by offer
    best: Integers
    worth: Floats  # of `taken`, then of `best`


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


def wander(land: Landscape, walk: Walk, start: Integers, rents: Floats, heat: float, effort: int, seed: int) -> int:
    """Try moves at one temperature for about `effort` elementary steps. Returns the number made.

    The walk first jumps to `start`, unless that is empty: a second entry point would take long to compile.
    A move is judged as if each offer paid its rent. That makes the holes which it leaves count for less.
    """
    gains, starts, rows, entries, columns = land.gains, land.starts, land.rows, land.entries, land.columns
    taken, holders, moved, changes = walk.taken, walk.holders, walk.moved, walk.changes
    costly, made = len(land.run_costs) > 0, 0
    for offer in range(len(start)):
        if start[offer] != taken[offer]:
            walk.worth[0] += shift(land, walk, offer, start[offer] - taken[offer])
    while effort > 0:
        effort -= 4
        # Park and Miller's generator: it needs no state but `seed`, and cannot overflow.
        seed = seed * 48271 % 2147483647
        offer = seed % len(gains)
        seed = seed * 48271 % 2147483647
        least = heat * np.log(seed / 2147483647)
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
                    for index in range(len(taken)):
                        walk.best[index] = taken[index]
                    effort -= len(taken) // 8
        for index in range(count):
            changes[moved[index]] = 0
    return made


Kernel = Callable[[Landscape, Walk, Integers, Floats, float, int, int], int]

_loading = Lock()


def compiled() -> Kernel:
    with _loading:
        return _compiled()


@cache
def _compiled() -> Kernel:
    atexit.register(_shut_out_compiler)
    import numba
    from numba.extending import register_jitable

    # Nothing is allocated, and counting references to the arrays would take most of the time.
    for helper in (row_cost, shift):
        register_jitable(_nrt=False, error_model="numpy", no_cfunc_wrapper=True)(helper)
    options = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
    kernel: Kernel
    try:
        kernel = numba.njit(cache=True, **options)(wander)
    except RuntimeError:  # no folder to keep the machine code in
        kernel = numba.njit(**options)(wander)
    return kernel


def _shut_out_compiler() -> None:
    """A thread that is inside LLVM while the process ends can crash it. Wait for that one call, and allow no more."""
    library = getattr(sys.modules.get("llvmlite.binding.ffi"), "lib", None)
    if (lock := getattr(library, "_lock", None)) is not None:
        lock.__enter__()
