"""Reduced-cost fixing. Any duals, however rough, bound a program and the columns of its good solutions."""

from dataclasses import replace

import numpy as np

from pkdsl.engine.arrays import Integers, Rationals, dot, integers, scaled, widened
from pkdsl.engine.program import Program, Subproblem


class DualBound:
    """Every point is worth at most `total`, less `|reduced[j]|` for each unit that column j is off its better end.

    Both are numerators over `denominator`. Each unit of slack in a row loses its dual too.
    """

    def __init__(self, program: Program, upper: Integers, duals: Rationals) -> None:
        self._program, self._duals = program, duals.numerators
        self.upper, self.denominator = upper, duals.denominator
        self.reduced = scaled(program.objective, duals.denominator) - program.matrix.priced(duals.numerators)
        self.total = dot(program.rhs, duals.numerators) + dot(upper, np.maximum(self.reduced, 0))

    @property
    def value(self) -> int:
        """No whole-number point is worth more."""
        return self.total // self.denominator

    def gap(self, cutoff: int) -> int:
        """What a point may lose against `total` and still be worth `cutoff`."""
        return self.total - cutoff * self.denominator

    def tightened_bounds(self, gap: int) -> tuple[Integers, Integers]:
        """Bounds on the columns that every point within the gap obeys."""
        losses = np.abs(self.reduced).astype(object) if gap >= 2**60 else np.abs(self.reduced)
        reach = np.where(losses > 0, gap // np.maximum(losses, 1), self.upper)
        reach = widened(np.minimum(reach, self.upper), 0)
        better_full = self.reduced > 0
        lower, upper = np.where(better_full, self.upper - reach, 0), np.where(better_full, self.upper, reach)
        return self._filling_dear_rows(lower, upper, gap), upper

    def reduced_problem(self, gap: int, slack_gap: int | None = None) -> Subproblem:
        """The part of the program that holds every point within the gap."""
        part = self._program.restrict(*self.tightened_bounds(gap))
        spare = gap if slack_gap is None else slack_gap
        max_slack = [spare // dual if dual else -1 for dual in self._duals[part.rows].tolist()]
        return part._replace(program=replace(part.program, max_slack=integers(max_slack)))

    def _filling_dear_rows(self, lower: Integers, upper: Integers, gap: int) -> Integers:
        """A row whose slack is too dear must be full, which settles a column that alone can fill it: a clear winner."""
        open_columns = np.flatnonzero(upper)
        part = self._program.matrix.take_columns(open_columns)
        alone = np.bincount(part.rows, minlength=part.height) == 1
        forcing = np.flatnonzero((alone & (self._duals > gap))[part.rows] & (part.entries == 1))
        columns, raised = open_columns[part.columns[forcing]], lower.copy()
        np.maximum.at(raised, columns, np.minimum(self._program.rhs[part.rows[forcing]], upper[columns]))
        return raised
