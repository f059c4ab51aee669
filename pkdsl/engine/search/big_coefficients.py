"""CP-SAT as a search method. An objective or a row too large for 64 bits is split into its high and low bits."""

from dataclasses import replace

import numpy as np

from pkdsl.engine.arrays import Indices, dot, integers
from pkdsl.engine.backends import cpsat
from pkdsl.engine.program import Program
from pkdsl.engine.search.interface import Callbacks, SearchResult

# CP-SAT refuses sums that could reach 2^62.
_LARGEST_SUM = 2**59


def supports(program: Program) -> bool:
    return (_excess_bits(program) == 0 and not len(_long_rows(program))) or sum(
        program.upper.tolist()
    ) <= _LARGEST_SUM >> 4


def search(program: Program, cutoff: int, callbacks: Callbacks, work_limit: float) -> SearchResult:
    """The objective is `coarse * 2**shift + fine`. An optimum is within the fine part's reach of the coarse one."""
    if len(rows := _long_rows(program)):
        width = program.matrix.width
        carried = callbacks.translated(lambda x: x[:width], lambda bound: bound)
        x, proven = search(_with_carry(program, int(rows[0])), cutoff, carried, work_limit)
        return SearchResult(None if x is None else x[:width], proven)
    if not (shift := _excess_bits(program)):
        return cpsat.solve(program, cutoff, callbacks, work_limit)
    objective = program.objective.astype(object)
    coarse, fine = integers(objective >> shift), integers(objective & ((1 << shift) - 1))
    reach = dot(fine, program.upper)

    def least_coarse(value: int) -> int:
        return -((reach - value) >> shift)

    coarse_callbacks = callbacks.translated(lambda x: x, lambda bound: (bound << shift) + reach)
    first, proven = cpsat.solve(replace(program, objective=coarse), least_coarse(cutoff), coarse_callbacks, work_limit)
    if first is None:
        return SearchResult(None, proven)
    value = program.value(first)
    best, cutoff = (first, value + 1) if value >= cutoff else (None, cutoff)
    base = least_coarse(cutoff)
    if not proven or base > dot(coarse, first):
        return SearchResult(best, proven)
    # One more column counts how far the coarse value lies above the base, which takes few digits.
    narrowed = replace(program, objective=fine).with_row(coarse, ">=", base)
    narrowed = narrowed.with_column(1 << shift, dot(coarse, first) - base, {program.matrix.height: 1})
    offset = base << shift
    fine_callbacks = callbacks.translated(lambda x: x[:-1], lambda bound: max(bound + offset, value))
    better, proven = search(narrowed, cutoff - offset, fine_callbacks, work_limit)
    return SearchResult(best if better is None else better[:-1], proven)


def _excess_bits(program: Program) -> int:
    return (dot(np.abs(program.objective), program.upper) // _LARGEST_SUM).bit_length()


def _long_rows(program: Program) -> Indices:
    sums = replace(program.matrix, entries=np.abs(program.matrix.entries)).times(program.upper + 1)
    return np.flatnonzero(sums > 4 * _LARGEST_SUM)


def _with_carry(program: Program, row: int) -> Program:
    """The row as two, as in long addition: its low bits and its high bits, with a column for the carry."""
    matrix, most = program.matrix, sum(program.upper.tolist()) + program.matrix.width
    shift = max(_LARGEST_SUM.bit_length() - most.bit_length() - 1, 1)
    entries, limit = matrix.priced(np.arange(matrix.height) == row).astype(object), int(program.rhs[row])
    others = np.delete(np.arange(matrix.height), row)
    rest = Program(program.objective, program.upper, matrix.take_rows(others), integers(program.rhs[others]))
    rest = replace(rest, matrix=replace(rest.matrix, entries=integers(rest.matrix.entries)))
    low, high = integers(entries & ((1 << shift) - 1)), integers(entries >> shift)
    split = rest.with_row(low, "<=", limit & ((1 << shift) - 1)).with_row(high, "<=", limit >> shift)
    return split.with_column(
        0, (dot(low, program.upper) >> shift) + 1, {len(others): -(1 << shift), len(others) + 1: 1}
    )
