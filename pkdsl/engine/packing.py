"""Packing programs, which are feasible at zero and stay so when a bid is dropped, and their greedy rounding."""

from dataclasses import dataclass

import numpy as np

from pkdsl.engine.arrays import Floats, Indices, Integers, Mask, rounded, segment_sums, widened
from pkdsl.engine.program import Program

_MOST_CANDIDATES = 5_000


@dataclass(frozen=True, eq=False)
class Packing(Program):
    """The first columns are offers, which use up rows. Each later column buys a row more room, at a cost.

    Those later columns are the runs of dearer steps, sorted by row and then by cost.
    `integer_upper` bounds each offer in whole numbers; it may be tighter than `upper`, which defines the relaxation.
    """

    integer_upper: Integers
    # If known: so many of the last rows are agents', each over neighbouring columns whose `upper` is its limit.
    agent_rows: int | None = None

    @property
    def bid_columns(self) -> int:
        return len(self.integer_upper)

    @property
    def integer_bounds(self) -> Integers:
        return np.concatenate([self.integer_upper, self.upper[self.bid_columns :]])

    def completed(self, taken: Integers) -> Integers:
        """The point that takes these offers and the cheapest steps that they need."""
        room = self.upper[self.bid_columns :]
        x = np.concatenate([taken, np.zeros_like(room)])
        if room.size:
            rows = self.matrix.rows[self.matrix.starts[self.bid_columns] :]
            before = np.cumsum(room) - room
            before -= before[np.searchsorted(rows, rows)]
            x[self.bid_columns :] = np.clip(-self.slack(x)[rows] - before, 0, room)
        return x

    def tightened(self, x: Integers) -> Integers:
        return self.completed(x[: self.bid_columns])

    def rounded_down(self, point: Floats, preference: Floats) -> Integers:
        """A whole-number solution near a fractional one, topped up with the most preferred offers that fit."""
        offers = self.bid_columns
        x = rounded(np.concatenate([np.floor(point[:offers] + 1e-6), np.ceil(point[offers:] - 1e-6)]))
        x = widened(np.clip(x, 0, self.integer_bounds), 0)
        if not self.is_feasible(x):
            x[:offers] = 0
        open_offers = np.flatnonzero((x[:offers] < self.integer_upper) & (self.objective[:offers] > 0))
        part = self.matrix.take_columns(open_offers)
        open_offers = open_offers[segment_sums((self.slack(x)[part.rows] < part.entries) * 1, part.starts) == 0]
        order = np.lexsort((-preference[open_offers], x[open_offers] - point[open_offers]))
        self._top_up(x, open_offers[order[:_MOST_CANDIDATES]])
        x = self.completed(x[:offers])
        return x if self.value(x) > 0 else np.zeros_like(x)

    def greedy(self) -> Integers:
        """A solution that needs no solver: offers in order of gain for their size."""
        worth = (self.objective / (int(self.objective.max(initial=0)) + 1)).astype(np.float64)
        return self.rounded_down(np.zeros(self.matrix.width), worth / np.sqrt(self.matrix.lengths + 1))

    def saturating_columns(self) -> Indices:
        """Offers for one unit of one row, with copies enough to fill it. No step can make that row larger."""
        matrix = self.matrix
        lone = np.flatnonzero(matrix.lengths[: self.bid_columns] == 1)
        rows, units = matrix.rows[matrix.starts[lone]], matrix.entries[matrix.starts[lone]]
        fixed_room = np.ones(matrix.height, dtype=bool)
        fixed_room[matrix.rows[matrix.starts[self.bid_columns] :]] = False
        filling: Indices = lone[(units == 1) & (self.integer_upper[lone] >= self.rhs[rows]) & fixed_room[rows]]
        return filling

    def dominated(self) -> Mask:
        """Offers that no optimum takes, whole or relaxed, since insatiable ones pay more for the same room."""
        matrix, fillers = self.matrix, self.saturating_columns()
        unit_worth = np.zeros(matrix.height, dtype=self.objective.dtype)
        np.maximum.at(unit_worth, matrix.rows[matrix.starts[fillers]], self.objective[fillers])
        beaten: Mask = (self.objective < matrix.priced(unit_worth))[: self.bid_columns]
        return beaten

    def _top_up(self, x: Integers, candidates: Indices) -> None:
        slack = self.slack(x).tolist()
        wanted = (self.integer_upper[candidates] - x[candidates]).tolist()
        columns = self.matrix.take_columns(candidates).each_column()
        for column, copies, (rows, entries) in zip(candidates.tolist(), wanted, columns, strict=True):
            for row, entry in zip(rows, entries, strict=True):
                if slack[row] < entry:
                    break
                copies = min(copies, slack[row] // entry)
            else:
                x[column] += copies
                for row, entry in zip(rows, entries, strict=True):
                    slack[row] -= copies * entry
