"""What any duals prove, however rough: a bound on a program, and the columns that a good solution cannot move."""

from dataclasses import replace

import numpy as np

from pkdsl.engine.arrays import Integers, Rationals, dot, integers, scaled, widened
from pkdsl.engine.program import Program, Restriction


class DualBound:
    """Every point is worth at most `total`, less `|reduced[j]|` for each unit that column j is off its better end.

    Both are numerators over `denominator`. Each unit of slack in a row loses its dual too.
    """

    def __init__(self, program: Program, upper: Integers, duals: Rationals) -> None:
        self._program, self._duals = program, duals.numerators
        self.upper, self.denominator = upper, duals.denominator
        self.reduced = scaled(program.gains, duals.denominator) - program.matrix.priced(duals.numerators)
        self.total = dot(program.limits, duals.numerators) + dot(upper, np.maximum(self.reduced, 0))

    @property
    def value(self) -> int:
        """No whole-number point is worth more."""
        return self.total // self.denominator

    def allowance(self, floor: int) -> int:
        """What a point may lose against `total` and still be worth `floor`."""
        return self.total - floor * self.denominator

    def box(self, allowance: int) -> tuple[Integers, Integers]:
        """Bounds on the columns that every point within the allowance obeys."""
        losses = np.abs(self.reduced).astype(object) if allowance >= 2**60 else np.abs(self.reduced)
        reach = np.where(losses > 0, allowance // np.maximum(losses, 1), self.upper)
        reach = widened(np.minimum(reach, self.upper), 0)
        better_full = self.reduced > 0
        lower, upper = np.where(better_full, self.upper - reach, 0), np.where(better_full, self.upper, reach)
        return self._filling_dear_rows(lower, upper, allowance), upper

    def core(self, allowance: int, slack_allowance: int | None = None) -> Restriction:
        """The part of the program that holds every point within the allowance."""
        part = self._program.within(*self.box(allowance))
        spare = allowance if slack_allowance is None else slack_allowance
        most_slack = [spare // dual if dual else -1 for dual in self._duals[part.rows].tolist()]
        return part._replace(program=replace(part.program, most_slack=integers(most_slack)))

    def _filling_dear_rows(self, lower: Integers, upper: Integers, allowance: int) -> Integers:
        """A row whose slack is too dear must be full, which settles a column that alone can fill it: a clear winner."""
        open_columns = np.flatnonzero(upper)
        part = self._program.matrix.take_columns(open_columns)
        alone = np.bincount(part.rows, minlength=part.height) == 1
        forcing = np.flatnonzero((alone & (self._duals > allowance))[part.rows] & (part.entries == 1))
        columns, raised = open_columns[part.columns[forcing]], lower.copy()
        np.maximum.at(raised, columns, np.minimum(self._program.limits[part.rows[forcing]], upper[columns]))
        return raised
