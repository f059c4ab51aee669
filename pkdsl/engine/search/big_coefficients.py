"""Exact search with gains of any size, by settling their leading digits first."""

from dataclasses import replace

import numpy as np

from pkdsl.base.errors import EngineError
from pkdsl.engine.arrays import Integers, dot, integers
from pkdsl.engine.backends.cpsat import Attempt, attempt, best_point
from pkdsl.engine.program import Program
from pkdsl.engine.search.interface import Callbacks

# CP-SAT refuses sums that could reach 2^62.
_LARGEST_SUM = 2**59


def explore(program: Program, cutoff: int, callbacks: Callbacks, work_limit: float) -> Attempt:
    """The best point worth `cutoff` or more that a search of bounded effort finds."""
    matrix, magnitude = program.matrix, dot(np.abs(program.objective), program.upper)
    if not matrix.height or not matrix.width or cutoff > dot(np.maximum(program.objective, 0), program.upper):
        return Attempt(search(program, cutoff, callbacks), proven=True)
    if magnitude <= _LARGEST_SUM:
        return attempt(program, cutoff, callbacks, work_limit)
    if sum(program.upper.tolist()) > _LARGEST_SUM >> 4:
        return Attempt(None, proven=False)
    # Rounded down, so that what reaches the rounded cutoff reaches the real one.
    shift = (magnitude // _LARGEST_SUM).bit_length()
    coarse = replace(program, objective=integers(program.objective.astype(object) >> shift))
    if -(-cutoff >> shift) > dot(np.maximum(coarse.objective, 0), program.upper):
        return Attempt(None, proven=False)
    return Attempt(attempt(coarse, -(-cutoff >> shift), Callbacks(callbacks.on_solution), work_limit).x, proven=False)


def search(program: Program, cutoff: int, callbacks: Callbacks) -> Integers | None:
    """An optimum among the whole-number points worth `cutoff` or more, or None if there are none."""
    if cutoff > dot(np.maximum(program.objective, 0), program.upper):
        return None
    if not program.matrix.height:
        return np.where(program.objective > 0, program.upper, 0)
    if not program.matrix.width:
        return program.upper if program.is_feasible(program.upper) else None
    magnitude = dot(np.abs(program.objective), program.upper)
    if magnitude <= _LARGEST_SUM:
        return best_point(program, cutoff, callbacks)
    if sum(program.upper.tolist()) > _LARGEST_SUM >> 4:
        raise EngineError("the quantities in this market are too large for CP-SAT: count in larger lots")
    return _search_in_two_parts(program, cutoff, callbacks, (magnitude // _LARGEST_SUM).bit_length())


def _search_in_two_parts(program: Program, cutoff: int, callbacks: Callbacks, shift: int) -> Integers | None:
    """Write gains as `coarse * 2**shift + fine`. An optimum is within the fine part's reach of the coarse optimum."""
    objective = program.objective.astype(object)
    coarse, fine = integers(objective >> shift), integers(objective & ((1 << shift) - 1))
    reach = dot(fine, program.upper)

    def least_coarse(value: int) -> int:
        return -((reach - value) >> shift)

    coarse_watcher = callbacks.translated(lambda x: x, lambda bound: (bound << shift) + reach)
    first = best_point(replace(program, objective=coarse), least_coarse(cutoff), coarse_watcher)
    if first is None:
        return None
    base = least_coarse(max(cutoff, program.value(first) + 1))
    better = None
    if base <= dot(coarse, first):
        # One more column counts how far the coarse value lies above the base, which takes few digits.
        narrowed = replace(program, objective=fine).with_row(-coarse, -base)
        narrowed = narrowed.with_column(1 << shift, dot(coarse, first) - base, {program.matrix.height: 1})
        offset = base << shift
        fine_watcher = callbacks.translated(lambda x: x[:-1], lambda bound: max(bound + offset, program.value(first)))
        better = search(narrowed, max(cutoff, program.value(first) + 1) - offset, fine_watcher)
    if better is not None:
        return better[:-1]
    return first if program.value(first) >= cutoff else None
