"""What any duals prove, however rough: a bound on a program, and the columns that a good solution cannot move."""

import numpy as np

from pkdsl.engine.arrays import Integers, Rationals, dot, integers, rounded, scaled, widened
from pkdsl.engine.glop import Estimate
from pkdsl.engine.program import Program

_FRACTION_BITS = 24


class DualBound:
    """Every point is worth at most `total`, less `|reduced[j]|` for each unit that column j is off its better end.

    Both are numerators over `denominator`.
    """

    def __init__(self, program: Program, upper: Integers, duals: Rationals) -> None:
        self.upper, self.denominator = upper, duals.denominator
        self.reduced = scaled(program.gains, duals.denominator) - program.matrix.priced(duals.numerators)
        self.total = dot(program.limits, duals.numerators) + dot(upper, np.maximum(self.reduced, 0))

    @classmethod
    def from_estimate(cls, program: Program, upper: Integers, guess: Estimate) -> "DualBound":
        duals = rounded(np.ldexp(np.maximum(guess.duals, 0), _FRACTION_BITS + min(guess.shift, 8)))
        duals = integers(scaled(duals, 1 << max(guess.shift - 8, 0)))
        return cls(program, upper, Rationals(duals, 1 << _FRACTION_BITS))

    @property
    def value(self) -> int:
        """No whole-number point is worth more."""
        return self.total // self.denominator

    def allowance(self, floor: int) -> int:
        """What a point may lose against `total` and still be worth `floor`."""
        return self.total - floor * self.denominator

    def box(self, allowance: int) -> tuple[Integers, Integers]:
        """Bounds on the columns that every point within the allowance obeys."""
        losses = np.abs(self.reduced)
        if allowance >= 2**60:
            losses = losses.astype(object)
        reach = np.where(losses > 0, allowance // np.maximum(losses, 1), self.upper)
        reach = widened(np.minimum(reach, self.upper), 0)
        better_full = self.reduced > 0
        return np.where(better_full, self.upper - reach, 0), np.where(better_full, self.upper, reach)
