"""The directions that some rows allow, and whether an objective can rise along one. All is in whole numbers.

Signs alone settle most objectives. The others take the simplex method.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from fractions import Fraction
from math import gcd
from random import Random

from pkdsl.base.job import current_job

# Coefficients that are not 0, by variable.
Vector = Mapping[int, int]

# Pivots for one objective, before Bland's rule makes sure of an end.
_PATIENCE = 10_000


class Cone:
    """The directions d with `row · d <= 0` for every row.

    A variable is `idle` while it is in no objective and no row stops it from falling. By falling far enough it meets
    any row that has it, so such rows are set aside.
    """

    def __init__(self, size: int, idle: Iterable[int]) -> None:
        self.idle, self._size = set(idle), size
        self._rows: list[Vector] = []
        self._known: set[frozenset[tuple[int, int]]] = set()
        self._aside: defaultdict[int, list[int]] = defaultdict(list)
        self._idle_counts: list[int] = []
        self._heeded: defaultdict[int, list[tuple[int, int]]] = defaultdict(list)
        self._signs = _Signs()
        self._edges: _Edges | None = None

    def add(self, row: Vector) -> None:
        if not row or (key := frozenset(row.items())) in self._known:
            return
        self._known.add(key)
        self._wake(variable for variable, coefficient in row.items() if coefficient < 0)
        number, idle = len(self._rows), self.idle.intersection(row)
        self._rows.append(row)
        self._idle_counts.append(len(idle))
        for variable in idle:
            self._aside[variable].append(number)
        if not idle:
            self._heed(number)
        self._signs.add(row)

    def ascent(self, objective: Vector) -> Vector | None:
        """A direction in which it rises, less the idle variables. If there is none, it is held at 0 from now on."""
        self._wake(objective)
        if not self._signs.rule_out(objective):
            edges = self._edges = self._edges or _Edges(self._size)
            while self._signs.fixed:
                edges.hold({self._signs.fixed.pop(): 1})
            if (direction := self._simplex(edges, objective)) is not None:
                return direction
            for variable in edges.close(objective):
                self._signs.fix(variable)
        self.add(objective)
        self.add({variable: -coefficient for variable, coefficient in objective.items()})
        return None

    def _simplex(self, edges: "_Edges", objective: Vector) -> Vector | None:
        """Every row is tight, so each is given a random slack. That only guides the choice of pivots."""
        random, job, pivots = Random(0), current_job(), 0
        slacks: defaultdict[int, int] = defaultdict(lambda: (1 << 60) + random.getrandbits(60))
        while rising := edges.rising(objective):
            job.checkpoint()
            by_bland, pivots = pivots >= _PATIENCE, pivots + 1
            if by_bland:
                chosen = min(rising, key=lambda edge: edges.rows.get(edge, -1))
            else:
                chosen = max(rising, key=lambda edge: Fraction(rising[edge] ** 2, edges.squared_length(edge)))
            direction = edges.turned(chosen, rising[chosen])
            rates: defaultdict[int, int] = defaultdict(int)
            for variable, step in direction.items():
                for number, coefficient in self._heeded[variable]:
                    rates[number] += coefficient * step
            if not (blocking := [number for number, rate in rates.items() if rate > 0]):
                return direction
            fine = max(rates.values())
            first = min(blocking, key=lambda number: number if by_bland else slacks[number] * fine // rates[number])
            slack, rate = slacks[first], rates[first]
            for number, own in rates.items():
                slacks[number] -= own * slack // rate
            edges.pivot(chosen, self._rows[first], first)
        return None

    def _wake(self, variables: Iterable[int]) -> None:
        for variable in self.idle.intersection(variables):
            self.idle.remove(variable)
            for number in self._aside.pop(variable, ()):
                self._idle_counts[number] -= 1
                if not self._idle_counts[number]:
                    self._heed(number)

    def _heed(self, number: int) -> None:
        for variable, coefficient in self._rows[number].items():
            self._heeded[variable].append((number, coefficient))


class _Signs:
    """If no other term of a row can be negative, a term cannot be positive. `fixed` gathers the variables held at 0."""

    def __init__(self) -> None:
        self.fixed: list[int] = []
        # A move is a variable, and whether it rises.
        self._barred: set[tuple[int, bool]] = set()
        # For each move, the rows that it would ease, each with the variables that may still ease it.
        self._eased: defaultdict[tuple[int, bool], list[tuple[Vector, set[int]]]] = defaultdict(list)

    def rule_out(self, objective: Vector) -> bool:
        return all((variable, coefficient > 0) in self._barred for variable, coefficient in objective.items())

    def add(self, row: Vector) -> None:
        easing = {variable for variable, coefficient in row.items() if (variable, coefficient < 0) not in self._barred}
        for variable in easing:
            self._eased[variable, row[variable] < 0].append((row, easing))
        self._bar(_implied(row, easing))

    def fix(self, variable: int) -> None:
        self._bar([(variable, True), (variable, False)])

    def _bar(self, moves: list[tuple[int, bool]]) -> None:
        while moves:
            if (move := moves.pop()) in self._barred:
                continue
            self._barred.add(move)
            variable, rises = move
            if (variable, not rises) in self._barred:
                self.fixed.append(variable)
            for row, easing in self._eased.pop(move, ()):
                easing.remove(variable)
                moves += _implied(row, easing)


def _implied(row: Vector, easing: set[int]) -> list[tuple[int, bool]]:
    return [(variable, row[variable] > 0) for variable in easing or row] if len(easing) < 2 else []


class _Edges:
    """The simplex basis, as vectors of which every allowed direction is a sum of multiples.

    An edge in `rows` is the only one to ease that row, and takes no negative multiple. The others take any.
    """

    def __init__(self, size: int) -> None:
        self.rows: dict[int, int] = {}
        self._vectors = {variable: {variable: 1} for variable in range(size)}
        self._moving = [{variable} for variable in range(size)]
        self._lengths: dict[int, int] = {}

    def rising(self, objective: Vector) -> dict[int, int]:
        """The edges along which it can rise, with its rate on each."""
        return {edge: rate for edge, rate in self._rates(objective).items() if rate > 0 or edge not in self.rows}

    def squared_length(self, edge: int) -> int:
        if edge not in self._lengths:
            self._lengths[edge] = sum(step * step for step in self._vectors[edge].values())
        return self._lengths[edge]

    def turned(self, edge: int, sign: int) -> Vector:
        if sign < 0:
            self._vectors[edge] = {variable: -step for variable, step in self._vectors[edge].items()}
        return self._vectors[edge]

    def pivot(self, edge: int, row: Vector, number: int) -> None:
        """The row takes the place of the edge's own."""
        self.turned(edge, -self._eliminate(edge, self._rates(row)))
        self.rows[edge] = number

    def hold(self, row: Vector) -> None:
        """The row is known to be 0 in every allowed direction."""
        if rates := self._rates(row):
            edge = min(rates, key=lambda edge: (edge in self.rows, len(self._vectors[edge])))
            self._eliminate(edge, rates)
            self._drop(edge)

    def close(self, objective: Vector) -> list[int]:
        """Drop the edges along which it falls, once it rises along none. Gives the variables that this fixes."""
        moved = [variable for edge in self._rates(objective) for variable in self._drop(edge)]
        return [variable for variable in moved if not self._moving[variable]]

    def _rates(self, row: Vector) -> dict[int, int]:
        rates: Counter[int] = Counter()
        for variable, coefficient in row.items():
            for edge in self._moving[variable]:
                rates[edge] += coefficient * self._vectors[edge][variable]
        return {edge: rate for edge, rate in rates.items() if rate}

    def _eliminate(self, edge: int, rates: dict[int, int]) -> int:
        """Add multiples of this edge to the others, until their rates are 0. Gives its own."""
        own, vector = rates.pop(edge), self._vectors[edge]
        for other, rate in rates.items():
            common = gcd(own, rate) if own > 0 else -gcd(own, rate)
            times, less = own // common, rate // common
            summed = {variable: step * times for variable, step in self._vectors[other].items()}
            for variable, step in vector.items():
                if total := summed.get(variable, 0) - step * less:
                    summed[variable] = total
                    self._moving[variable].add(other)
                else:
                    del summed[variable]
                    self._moving[variable].remove(other)
            if (common := gcd(*summed.values())) > 1:
                summed = {variable: step // common for variable, step in summed.items()}
            self._vectors[other] = summed
            self._lengths.pop(other, None)
        return own

    def _drop(self, edge: int) -> Vector:
        vector = self._vectors.pop(edge)
        for variable in vector:
            self._moving[variable].remove(edge)
        return vector
