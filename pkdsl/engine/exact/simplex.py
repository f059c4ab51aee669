"""The simplex method in exact arithmetic. It proves a basis optimal, or pivots on from it until it is."""

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from pkdsl.base.errors import EngineError
from pkdsl.base.job import current_job
from pkdsl.engine.arrays import Integers, Rationals, integers, scaled
from pkdsl.engine.exact.equations import solve_equations
from pkdsl.engine.program import Basis, Program


class InfeasibleError(EngineError):
    """A linear program has no feasible point. That is a fault only where the caller knows of one."""


class Optimum(NamedTuple):
    value: Fraction
    x: Rationals
    duals: Rationals


class Vertex:
    """The exact point of a basis. Variables are numbered columns first, then the rows' slacks."""

    def __init__(self, program: Program, basis: Basis) -> None:
        self.program, self.basis = program, basis
        self._columns, self._rows = np.flatnonzero(basis.basic), np.flatnonzero(basis.tight)
        self._square = program.matrix.take_columns(self._columns).take_rows(self._rows)
        self.x, self.slack = self._settle(np.where(basis.at_upper, program.upper, 0), program.rhs)
        self._upper = scaled(program.upper, self.x.denominator)
        self._below, self._above = self.x.numerators < 0, self.x.numerators > self._upper
        self.feasible = not (self._below.any() or self._above.any() or (self.slack < 0).any())
        objective = program.objective if self.feasible else self._gains_toward_feasibility()
        rates = solve_equations(self._square, objective[self._columns])
        duals = np.zeros(program.matrix.height, dtype=rates.numerators.dtype)
        duals[self._rows] = rates.numerators
        self.duals = Rationals(duals, rates.denominator)
        self.reduced_gains = scaled(objective, rates.denominator) - program.matrix.priced(duals)
        # What a unit move of each variable off its bound would earn.
        moves = np.where(basis.at_upper, -self.reduced_gains, self.reduced_gains)
        self.improvement = np.concatenate([np.where(program.upper > 0, moves, 0), -duals])

    @property
    def optimal(self) -> bool:
        return self.feasible and not (self.improvement > 0).any()

    def pivot(self, entering: int) -> tuple[Basis, Fraction]:
        """The neighbouring basis in which this variable leaves its bound, and how far it moves."""
        width = self.program.matrix.width
        push, release = np.zeros(width, dtype=np.int64), np.zeros(self.program.matrix.height, dtype=np.int64)
        if entering < width:
            push[entering] = -1 if self.basis.at_upper[entering] else 1
        else:
            release[entering - width] = -1
        direction, slack_change = self._settle(push, release)
        distance, leaving, at_upper = min(self._blocks(direction.numerators, slack_change))
        basis = Basis(self.basis.basic.copy(), self.basis.at_upper.copy(), self.basis.tight.copy())
        for variable, is_basic in ((entering, True), (leaving, False)):
            if variable < width:
                basis.basic[variable], basis.at_upper[variable] = is_basic, at_upper and not is_basic
            else:
                basis.tight[variable - width] = not is_basic
        return basis, distance

    def _settle(self, fixed: Integers, limits: Integers) -> tuple[Rationals, Integers]:
        """The point and slacks at which the basic columns fill the tight rows, the others being as `fixed`."""
        matrix = self.program.matrix
        basic = solve_equations(self._square.transposed, (limits - matrix.times(fixed))[self._rows])
        x = scaled(fixed, basic.denominator)
        x = x.astype(np.result_type(x, basic.numerators))
        x[self._columns] = basic.numerators
        return Rationals(x, basic.denominator), scaled(limits, basic.denominator) - matrix.times(x)

    def _gains_toward_feasibility(self) -> Integers:
        overfull = self.program.matrix.priced((self.slack < 0).astype(np.int64))
        return integers(self._below.astype(np.int64) - self._above - overfull)

    def _blocks(self, direction: Integers, slack_change: Integers) -> list[tuple[Fraction, int, bool]]:
        """(distance, variable, whether at its upper bound) for each bound that lies ahead."""
        blocks = []
        for column in np.flatnonzero(direction).tolist():
            speed, below, above = int(direction[column]), self._below[column], self._above[column]
            if not (above if speed > 0 else below):
                at_upper = bool(not below if speed > 0 else above)
                room = int(self._upper[column] if at_upper else 0) - int(self.x.numerators[column])
                blocks.append((Fraction(room, speed), column, at_upper))
        for row in np.flatnonzero(slack_change).tolist():
            speed, slack = int(slack_change[row]), int(self.slack[row])
            if (speed < 0) == (slack >= 0):
                blocks.append((Fraction(-slack, speed), self.program.matrix.width + row, False))
        return blocks


def pivot_to_optimum(vertex: Vertex) -> Vertex:
    stalled = False
    while not vertex.optimal:
        current_job().checkpoint()
        promising = np.flatnonzero(vertex.improvement > 0)
        if not promising.size:
            raise InfeasibleError("a linear program that must be feasible is not")
        # Bland's rule while no progress is made rules out cycling.
        basis, distance = vertex.pivot(int(promising[0] if stalled else np.argmax(vertex.improvement)))
        vertex, stalled = Vertex(vertex.program, basis), distance == 0
    return vertex
