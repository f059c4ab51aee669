"""The point of a program nearest to a target, by Goldfarb and Idnani's dual active-set method in exact arithmetic."""

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from pkdsl.base.errors import EngineError
from pkdsl.base.job import current_job
from pkdsl.engine.arrays import Integers, Rationals, dot, integers, largest, scaled, widened
from pkdsl.engine.exact.equations import solve_dense
from pkdsl.engine.program import Program


class Nearest(NamedTuple):
    """`x` is the target less the rows weighted by `duals`, held within its bounds. Only tight rows have weight."""

    x: Rationals
    duals: Rationals


def nearest_point(program: Program, target: Integers) -> Nearest:
    """The point of a feasible program's relaxation at the least Euclidean distance. The gains play no part."""
    walls = _Walls(program)
    active: list[int] = []
    while True:
        x, weights = walls.project(active, target, walls.rhs[active])
        excess = walls.excess(x)
        if not (excess > 0).any():
            break
        entering = int(np.argmax(excess))
        held = dict(zip(active, weights.fractions(), strict=True))
        active = _admit(walls, held, entering, Fraction(int(excess[entering]), x.denominator))
    duals = np.zeros(len(walls.rhs), dtype=object)
    duals[active] = weights.numerators
    nearest = Nearest(x, Rationals(integers(duals[: program.matrix.height]), x.denominator))
    _check(program, target, nearest)
    return nearest


class _Walls:
    """The constraints, numbered rows first, then upper bounds, then lower bounds."""

    def __init__(self, program: Program) -> None:
        matrix = self._matrix = program.matrix
        self.rhs = np.concatenate([program.rhs, program.upper, np.zeros_like(program.upper)])
        self._rows = widened(np.zeros((matrix.height, matrix.width)).astype(np.int64), _gram_size(program))
        self._rows[matrix.rows, matrix.columns] = matrix.entries

    def normal(self, wall: int) -> Integers:
        if wall < self._matrix.height:
            return integers(self._rows[wall])
        is_lower, column = divmod(wall - self._matrix.height, self._matrix.width)
        normal = np.zeros(self._matrix.width, dtype=np.int64)
        normal[column] = -1 if is_lower else 1
        return normal

    def excess(self, x: Rationals) -> Integers:
        reached = np.concatenate([self._matrix.times(x.numerators), x.numerators, -x.numerators])
        excess: Integers = reached - scaled(self.rhs, x.denominator)
        return excess

    def project(self, active: list[int], point: Integers, totals: Integers) -> tuple[Rationals, Rationals]:
        """The nearest point at which these independent walls reach their totals, and their weights in the move."""
        matrix, walls = self._matrix, np.array(active, dtype=np.int64)
        is_row = walls < matrix.height
        rows = walls[is_row]
        is_lower, fixed = np.divmod(walls[~is_row] - matrix.height, max(matrix.width, 1))
        signs = 1 - 2 * is_lower
        # A bound just fixes its column, so the system to solve has only the rows.
        pinned = point.astype(object)
        pinned[fixed] = signs * totals[~is_row].astype(object)
        rates, denominator = np.zeros(matrix.height, dtype=object), 1
        if rows.size:
            loose = np.delete(self._rows[rows], fixed, axis=1)
            beyond = matrix.times(pinned)[rows] - totals[is_row]
            rates[rows], denominator = solve_dense((loose @ loose.T).tolist(), beyond.tolist())
        moved = point.astype(object) * denominator - matrix.priced(rates).astype(object)
        weights = np.zeros(len(active), dtype=object)
        weights[is_row] = rates[rows]
        weights[~is_row] = signs * (moved[fixed] - pinned[fixed] * denominator)
        moved[fixed] = pinned[fixed] * denominator
        return Rationals(integers(moved), denominator), Rationals(integers(weights), denominator)


def _gram_size(program: Program) -> int:
    return (largest(program.matrix.entries) + 1) ** 2 * program.matrix.width


def _admit(walls: _Walls, held: dict[int, Fraction], entering: int, excess: Fraction) -> list[int]:
    """Put weight on a violated wall until it is met, letting go of each wall whose own weight runs out."""
    normal = walls.normal(entering)
    while True:
        current_job().checkpoint()
        active = list(held)
        direction, relief = walls.project(active, normal, np.zeros(len(active), dtype=np.int64))
        speed = direction.weighted(normal)
        rates = dict(zip(active, relief.fractions(), strict=True))
        block = min(((held[wall] / rate, wall) for wall, rate in rates.items() if rate > 0), default=None)
        if speed and (block is None or excess <= block[0] * speed):
            return [*active, entering]
        if block is None:
            raise EngineError("a quadratic program that must be feasible is not")
        step, leaving = block
        excess -= step * speed
        held = {wall: held[wall] - step * rate for wall, rate in rates.items() if wall != leaving}


def _check(program: Program, target: Integers, nearest: Nearest) -> None:
    """The Karush-Kuhn-Tucker conditions, from the data alone."""
    (x, denominator), duals = nearest.x, nearest.duals.numerators
    pulled = scaled(target, denominator) - program.matrix.priced(duals)
    clipped = np.minimum(np.maximum(pulled, 0), scaled(program.upper, denominator))
    slack = scaled(program.rhs, denominator) - program.matrix.times(x)
    if (clipped != x).any() or (slack < 0).any() or (duals < 0).any() or dot(slack, duals):
        raise EngineError("the optimum of a quadratic program failed its exact check")
