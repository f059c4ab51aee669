"""Sparse Gaussian elimination in exact arithmetic."""

from pkdsl.engine.arrays import Integers, Rationals, integers
from pkdsl.engine.matrix import Matrix


class SingularError(ArithmeticError):
    pass


def solve_equations(equations: Matrix, totals: Integers) -> Rationals:
    """The x at which each column of `equations`, multiplied by x, gives its total.

    A basis is nearly triangular, so most unknowns go by substitution and only a small core is solved densely.
    """
    rows = [dict(zip(unknowns, entries, strict=True)) for unknowns, entries in equations.each_column()]
    right: list[int] = totals.tolist()
    pivots = _eliminate(rows, right)
    core_rows = sorted(set(range(len(rows))) - {row for row, _ in pivots})
    core_unknowns = sorted(set(range(len(rows))) - {unknown for _, unknown in pivots})
    x, denominator = [0] * len(rows), 1
    if core_rows:
        dense = [[rows[row].get(unknown, 0) for unknown in core_unknowns] for row in core_rows]
        numerators, denominator = solve_dense(dense, [right[row] for row in core_rows])
        for unknown, numerator in zip(core_unknowns, numerators, strict=True):
            x[unknown] = numerator
    for row, unknown in reversed(pivots):
        known = sum(entry * x[other] for other, entry in rows[row].items())
        x[unknown] = (right[row] * denominator - known) * rows[row][unknown]
    return Rationals(integers(x), denominator)


def solve_dense(rows: list[list[int]], right: list[int]) -> tuple[list[int], int]:
    """Numerators and their common denominator."""
    from flint import fmpz_mat  # many markets never need it, and it is slow to load

    try:
        solution = fmpz_mat(rows).solve(fmpz_mat(len(right), 1, right))
    except ZeroDivisionError:
        raise SingularError from None
    numerators, denominator = solution.numer_denom()
    return [int(numerator) for numerator in numerators.entries()], int(denominator)


def _eliminate(rows: list[dict[int, int]], right: list[int]) -> list[tuple[int, int]]:
    """Pivot in place on entries of ±1 that cause little fill-in. Returns (row, unknown) in order."""
    holders: list[set[int]] = [set() for _ in rows]
    for number, row in enumerate(rows):
        for unknown in row:
            holders[unknown].add(number)
    pivots: list[tuple[int, int]] = []
    waiting = list(range(len(rows)))
    for allowed_fill in (0, 0, 4, 16, 64, 256):
        passed_over = []
        for number in waiting:
            row = rows[number]
            units = [unknown for unknown, entry in row.items() if entry in (1, -1)]
            pivot = min(units, key=lambda unknown: len(holders[unknown]), default=None)
            if pivot is None or (len(row) - 1) * (len(holders[pivot]) - 1) > allowed_fill:
                passed_over.append(number)
                continue
            for unknown in row:
                holders[unknown].discard(number)
            for target in list(holders[pivot]):
                other = rows[target]
                factor = other[pivot] * row[pivot]
                right[target] -= factor * right[number]
                for unknown, entry in row.items():
                    if remainder := other.get(unknown, 0) - factor * entry:
                        other[unknown] = remainder
                        holders[unknown].add(target)
                    else:
                        del other[unknown]
                        holders[unknown].discard(target)
            pivots.append((number, pivot))
        waiting = passed_over
    return pivots
