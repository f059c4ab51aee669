"""Incremental costs (Definition 6), held as runs of equal steps."""

from bisect import bisect_right
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from pkdsl.market.package import Package


class CostRun(NamedTuple):
    """Consecutive cost steps of one amount.

    Attributes:
        first: The first step, counted from 1.
        last: The last step, or None for no end.
        amount: The cost of each.
    """

    first: int
    last: int | None
    amount: Fraction


@dataclass(frozen=True)
class CostSchedule:
    """The incremental costs of one item or package.

    Attributes:
        package: Whose steps these are.
        runs: They start at step 1, leave no gap and rise strictly. If the last one ends, or there is none, later steps
            cannot be used: that is a hard cap.
    """

    package: Package
    runs: tuple[CostRun, ...]

    @property
    def cap(self) -> int | None:
        """The last usable step, or None if there is no hard cap."""
        return self.runs[-1].last if self.runs else 0

    def total(self, steps: int) -> Fraction | None:
        """The cost of the first `steps` steps, or None if they pass the cap.

        Args:
            steps: How many steps are used.
        """
        if steps == 0:
            return Fraction(0)
        if self.cap is not None and steps > self.cap:
            return None
        index = bisect_right(self.runs, steps, key=lambda run: run.first) - 1
        run = self.runs[index]
        return self._totals_before[index] + run.amount * (steps - run.first + 1)

    @cached_property
    def _totals_before(self) -> list[Fraction]:
        totals = [Fraction(0)]
        for run, following in zip(self.runs, self.runs[1:], strict=False):
            totals.append(totals[-1] + run.amount * (following.first - run.first))
        return totals
