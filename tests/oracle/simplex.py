"""An exact simplex method for small linear programs."""

from collections.abc import Hashable, Iterable, Mapping
from fractions import Fraction
from typing import NamedTuple


class Inequality(NamedTuple):
    """The sum of coefficient times variable is at most `bound`."""

    terms: Mapping[Hashable, Fraction | int]
    bound: Fraction | int

    def holds(self, point: Mapping[Hashable, Fraction]) -> bool:
        return sum(weight * point[name] for name, weight in self.terms.items()) <= self.bound


class Optimum(NamedTuple):
    value: Fraction
    point: dict[Hashable, Fraction]


class UnboundedError(Exception):
    pass


def maximise(objective: Mapping[Hashable, Fraction | int], rows: Iterable[Inequality]) -> Optimum | None:
    """The optimum over variables that are not negative, or None if the rows cannot all hold."""
    rows = list(rows)
    names = list(dict.fromkeys([*objective, *(name for row in rows for name in row.terms)]))
    tableau = _Tableau(
        [[Fraction(row.terms.get(name, 0)) for name in names] + [Fraction(row.bound)] for row in rows],
        [Fraction(-objective.get(name, 0)) for name in names] + [Fraction(0)],
    )
    if not tableau.make_feasible():
        return None
    tableau.optimise()
    basic = {variable: row[-1] for variable, row in zip(tableau.basic, tableau.rows, strict=True)}
    return Optimum(tableau.goal[-1], {name: basic.get(n, Fraction(0)) for n, name in enumerate(names)})


class _Tableau:
    """Row i reads: basic[i] + sum of row[j] * free[j] = row[-1]. Both phases use Bland's rule, so neither cycles."""

    def __init__(self, rows: list[list[Fraction]], goal: list[Fraction]) -> None:
        self.rows, self.goal = rows, goal
        self.free = list(range(len(goal) - 1))
        self.basic = [len(self.free) + i for i in range(len(rows))]

    def make_feasible(self) -> bool:
        """The dual simplex method on an objective of zero."""
        while broken := [i for i, row in enumerate(self.rows) if row[-1] < 0]:
            i = min(broken, key=self.basic.__getitem__)
            j = self._first_negative(self.rows[i])
            if j is None:
                return False
            self._pivot(i, j)
        return True

    def optimise(self) -> None:
        while (j := self._first_negative(self.goal)) is not None:
            limits = [(row[-1] / row[j], self.basic[i], i) for i, row in enumerate(self.rows) if row[j] > 0]
            if not limits:
                raise UnboundedError
            self._pivot(min(limits)[2], j)

    def _first_negative(self, row: list[Fraction]) -> int | None:
        return min((j for j, entry in enumerate(row[:-1]) if entry < 0), key=self.free.__getitem__, default=None)

    def _pivot(self, i: int, j: int) -> None:
        chosen = self.rows[i]
        pivot, chosen[j] = chosen[j], Fraction(1)
        chosen[:] = [entry / pivot for entry in chosen]
        for row in [*self.rows, self.goal]:
            if row is not chosen and (factor := row[j]):
                row[j] = Fraction(0)
                row[:] = [old - factor * new if new else old for old, new in zip(row, chosen, strict=True)]
        self.basic[i], self.free[j] = self.free[j], self.basic[i]
