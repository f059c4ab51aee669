"""Variable upper bounds: rows that keep some columns at 0 unless a 0-1 column, their indicator, is 1."""

import numpy as np

from pkdsl.engine.arrays import Indices, Integers, Rationals, integers, scaled
from pkdsl.engine.program import Program

_FEWEST_ROWS_EACH, _FEWEST_ROWS = 8, 300


class VariableBounds:
    """Those of the `indicators` that have many such `rows`. `owners` has each row's indicator."""

    def __init__(self, program: Program) -> None:
        matrix = self._matrix = program.matrix
        self._program = program
        negative = np.flatnonzero(matrix.entries < 0)
        rows, columns = matrix.rows[negative], matrix.columns[negative]
        alone = (np.bincount(rows, minlength=matrix.height) == 1) & (program.rhs == 0)
        fits = alone[rows] & (program.upper[columns] == 1)
        fits &= np.bincount(columns[fits], minlength=matrix.width)[columns] >= _FEWEST_ROWS_EACH
        self.rows: Indices = rows[fits]
        self.owners: Indices = columns[fits]
        self.indicators: Indices = np.unique(self.owners)

    @property
    def dominant(self) -> bool:
        """Whether these rows are many, and a large share of all."""
        return len(self.rows) >= max(_FEWEST_ROWS, self._matrix.height // 3)

    def implied_upper(self, upper: Integers) -> Integers:
        """The bounds with every column at 0 whose indicator is."""
        closed = np.zeros(self._matrix.height, dtype=bool)
        closed[self.rows[upper[self.owners] == 0]] = True
        implied = upper.copy()
        implied[self._matrix.columns[closed[self._matrix.rows]]] = 0
        return implied

    def least_duals(self, duals: Rationals) -> Rationals:
        """The duals with each such row's just enough for its columns. An indicator then shows all that it is worth."""
        matrix, numerators = self._matrix, duals.numerators.copy()
        bounding = np.zeros(matrix.height, dtype=bool)
        bounding[self.rows] = True
        entries = np.flatnonzero(bounding[matrix.rows] & (matrix.entries > 0))
        # A column under several such rows leaves it open how they share its gain.
        shared = np.bincount(matrix.columns[entries], minlength=matrix.width) > 1
        bounding[matrix.rows[entries[shared[matrix.columns[entries]]]]] = False
        entries, numerators[bounding] = entries[bounding[matrix.rows[entries]]], 0
        reduced = scaled(self._program.objective, duals.denominator) - matrix.priced(numerators)
        numerators = numerators.astype(reduced.dtype) if reduced.dtype == object else numerators
        np.maximum.at(numerators, matrix.rows[entries], -(-reduced[matrix.columns[entries]] // matrix.entries[entries]))
        return Rationals(integers(numerators), duals.denominator)
