"""Every allocation met along the way. Each is a start for a later search, and a constraint on the core."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from pkdsl.clearing.payments.winners import NOBODY, Winners
from pkdsl.engine.arrays import Indices, Integers, dot
from pkdsl.engine.components import connected_components


class PoolSolution(NamedTuple):
    """An allocation without some winners: the efficient one, with `change` added to these columns."""

    outsiders: tuple[int, ...]
    shortfall: int
    columns: Indices
    change: Integers

    def point(self, efficient: Integers) -> Integers:
        x = efficient.astype(np.result_type(efficient, self.change))
        x[self.columns] += self.change
        return x


class SolutionPool:
    """`solutions` has the best allocation known for each set of outsiders, and `without` for each winner."""

    def __init__(self, winners: Winners) -> None:
        self._winners = winners
        self.solutions: dict[tuple[int, ...], PoolSolution] = {}
        self.without: dict[int, PoolSolution] = {}

    def add(self, taken: Integers) -> None:
        """Remember the feasible allocation that takes so many copies of each offer."""
        for solution in self._parts(self._winners.program.completed(taken) - self._winners.x):
            known = self.solutions.get(solution.outsiders)
            if known is None or solution.shortfall < known.shortfall:
                self.solutions[solution.outsiders] = solution
                for winner in solution.outsiders:
                    if winner not in self.without or solution.shortfall < self.without[winner].shortfall:
                        self.without[winner] = solution

    def _parts(self, change: Integers) -> Iterator[PoolSolution]:
        """Parts of a change that share no row and no winner are allocations too, and say more than their sum."""
        winners, program = self._winners, self._winners.program
        moved = np.flatnonzero(change)
        owners = winners.owners[moved[moved < program.bid_columns]].tolist()
        owners += [NOBODY] * (len(moved) - len(owners))
        rows = (rows for rows, _ in program.matrix.take_columns(moved).each_column())
        keys = [used if owner == NOBODY else [*used, ~owner] for used, owner in zip(rows, owners, strict=True)]
        steps = change[moved].tolist()
        for group in connected_components(keys):
            lost: Counter[int] = Counter()
            for member in group:
                lost[owners[member]] -= steps[member]
            outsiders = sorted(owner for owner in lost if owner != NOBODY and lost[owner] == winners.lots[owner])
            if outsiders:
                columns = moved[group]
                yield PoolSolution(
                    tuple(outsiders), -dot(program.objective[columns], change[columns]), columns, change[columns]
                )
