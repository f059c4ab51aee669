"""The known constraints on equilibrium prices, as a linear program."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from math import lcm

import numpy as np

from pkdsl.clearing.equilibrium.demand_constraints import NOTHING, DemandConstraints
from pkdsl.clearing.equilibrium.nonexistence import FarkasCertificate
from pkdsl.clearing.equilibrium.seller_separation import Cut
from pkdsl.engine.arrays import Indices, Integers, Mask, Rationals, integers, largest, scaled
from pkdsl.engine.exact.simplex import Optimum
from pkdsl.engine.matrix import Matrix
from pkdsl.engine.program import Program

Objective = Mapping[int, int]


@dataclass(frozen=True)
class PriceFace:
    """A part of the equilibrium prices: some are `fixed`, and `terms · prices` is at least `level`."""

    fixed: Mapping[int, Fraction] = field(default_factory=dict)
    terms: Objective = field(default_factory=dict)
    level: Fraction = Fraction(0)

    def fixing(self, package: int, price: Fraction) -> "PriceFace":
        return replace(self, fixed={**self.fixed, package: price})


class PriceLp:
    """A column for each `free` package; a row for each heeded switch and each deviation, and one for the face."""

    def __init__(
        self,
        switches: DemandConstraints,
        active: Mask,
        cuts: Sequence[Cut],
        face: PriceFace,
        free: Indices,
        ceilings: Integers,
    ) -> None:
        self._free, self._cuts = free, list(cuts)
        self._over = lcm(face.level.denominator, *(price.denominator for price in face.fixed.values()))
        # One spare place at the end stands for NOTHING.
        self._fixed = np.zeros(len(ceilings) + 1, dtype=object)
        self._fixed[list(face.fixed)] = [int(price * self._over) for price in face.fixed.values()]
        self._fixed = integers(self._fixed)
        self._column_of = np.full(len(ceilings) + 1, NOTHING)
        self._column_of[free] = np.arange(len(free))
        is_free = self._column_of >= 0
        settled = is_free.copy()
        settled[[*face.fixed, NOTHING]] = True
        source, target = switches.source, switches.target
        self.concerned: Mask = settled[target] & (is_free[source] | is_free[target])
        self._switches = np.flatnonzero(active & self.concerned)
        source, target = source[self._switches], target[self._switches]
        # Switches that a coupled buyer cannot make together may conflict, though the allocation is efficient.
        self._eased = np.flatnonzero(target != NOTHING).tolist() if switches.capped.coupled else []
        switch_limits = scaled(switches.loss[self._switches], self._over) - self._fixed[source] + self._fixed[target]
        rows = [cut.change for cut in cuts] + [{p: -weight for p, weight in face.terms.items()}]
        limits = [cut.extra_cost * self._over for cut in cuts] + [int(-face.level * self._over)]
        others = Matrix.from_columns(len(ceilings) + 1, rows)
        self.program = Program(
            np.zeros(len(free), dtype=np.int64),
            scaled(ceilings[free], self._over),
            self._switch_rows(source, target).above(others.take_rows(free).transposed),
            integers(np.concatenate([switch_limits, integers(limits) - others.priced(self._fixed)])),
        )

    def maximising(self, objective: Objective) -> Program:
        return replace(self.program, objective=integers([objective.get(package, 0) for package in self._free.tolist()]))

    def elastic(self, objective: Objective, penalty: int) -> Program:
        """With one more column, which eases every constraint that can be in a conflict, at this penalty."""
        program, first = self.maximising(objective), len(self._switches)
        longest = max((sum(map(abs, cut.change.values())) for cut in self._cuts), default=0)
        most = largest(program.upper) * longest + largest(program.rhs) + 1
        rows = [*self._eased, *range(first, first + len(self._cuts))]
        return program.with_column(-penalty, most, dict.fromkeys(rows, -1))

    def prices(self, optimum: Optimum) -> Rationals:
        """Packages that are neither free nor fixed get 0."""
        x, denominator = optimum.x
        prices = scaled(self._fixed[:-1], denominator).astype(object)
        prices[self._free] = x[: len(self._free)].astype(object)
        return Rationals(integers(prices), denominator * self._over)

    def binding(self, optimum: Optimum) -> FarkasCertificate:
        """The switches and deviations that hold the optimum back, with their multipliers."""
        duals, first = optimum.duals, len(self._switches)
        rows = np.flatnonzero(duals.numerators[: first + len(self._cuts)]).tolist()
        return FarkasCertificate(
            {int(self._switches[row]): duals.at(row) for row in rows if row < first},
            [(self._cuts[row - first], duals.at(row)) for row in rows if row >= first],
        )

    def _switch_rows(self, source: Indices, target: Indices) -> Matrix:
        columns = self._column_of[np.concatenate([source, target])]
        rows, signs = np.tile(np.arange(len(source)), 2), np.repeat([1, -1], len(source))
        real = columns >= 0
        return Matrix.from_triples(len(source), len(self._free), rows[real], columns[real], signs[real])
