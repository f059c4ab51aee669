"""Every allocation met along the way. Each is a start for a later search, and a constraint on the core."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from pkdsl.clearing.payments.winners import NOBODY, Winners
from pkdsl.engine.arrays import Indices, Integers, dot
from pkdsl.engine.components import linked_groups


class Rival(NamedTuple):
    """An allocation without some winners: the efficient one, with `change` added to these columns."""

    outsiders: tuple[int, ...]
    shortfall: int
    columns: Indices
    change: Integers

    def point(self, efficient: Integers) -> Integers:
        x = efficient.astype(np.result_type(efficient, self.change))
        x[self.columns] += self.change
        return x


class Pool:
    """`rivals` has the best allocation known for each set of outsiders, and `without` for each winner."""

    def __init__(self, winners: Winners) -> None:
        self._winners = winners
        self.rivals: dict[tuple[int, ...], Rival] = {}
        self.without: dict[int, Rival] = {}

    def add(self, taken: Integers) -> None:
        """Remember the feasible allocation that takes so many copies of each offer."""
        for rival in self._parts(self._winners.program.completed(taken) - self._winners.x):
            known = self.rivals.get(rival.outsiders)
            if known is None or rival.shortfall < known.shortfall:
                self.rivals[rival.outsiders] = rival
                for winner in rival.outsiders:
                    if winner not in self.without or rival.shortfall < self.without[winner].shortfall:
                        self.without[winner] = rival

    def _parts(self, change: Integers) -> Iterator[Rival]:
        """Parts of a change that share no row and no winner are allocations too, and say more than their sum."""
        winners, program = self._winners, self._winners.program
        moved = np.flatnonzero(change)
        owners = winners.owners[moved[moved < program.offers]].tolist()
        owners += [NOBODY] * (len(moved) - len(owners))
        rows = (rows for rows, _ in program.matrix.take_columns(moved).each_column())
        keys = [used if owner == NOBODY else [*used, ~owner] for used, owner in zip(rows, owners, strict=True)]
        steps = change[moved].tolist()
        for group in linked_groups(keys):
            lost: Counter[int] = Counter()
            for member in group:
                lost[owners[member]] -= steps[member]
            outsiders = sorted(owner for owner in lost if owner != NOBODY and lost[owner] == winners.lots[owner])
            if outsiders:
                columns = moved[group]
                yield Rival(tuple(outsiders), -dot(program.gains[columns], change[columns]), columns, change[columns])
