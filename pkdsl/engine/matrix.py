"""A sparse integer matrix with exact products."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from pkdsl.engine.arrays import Indices, Integers, integers, largest, segment_sums, spans, starts_of, widened


@dataclass(frozen=True, eq=False)
class Matrix:
    """Column j has `entries[starts[j]:starts[j + 1]]` in `rows[starts[j]:starts[j + 1]]`."""

    height: int
    starts: Indices
    rows: Indices
    entries: Integers

    @classmethod
    def from_triples(cls, height: int, width: int, rows: Indices, columns: Indices, entries: Integers) -> "Matrix":
        order = np.argsort(columns, kind="stable")
        return cls(height, starts_of(np.bincount(columns, minlength=width)), rows[order], entries[order])

    @classmethod
    def from_columns(cls, height: int, columns: Sequence[dict[int, int]]) -> "Matrix":
        rows = np.array([row for column in columns for row in column], dtype=np.int64)
        entries = integers([entry for column in columns for entry in column.values()])
        return cls(height, starts_of(np.array([len(column) for column in columns], dtype=np.int64)), rows, entries)

    @property
    def width(self) -> int:
        return len(self.starts) - 1

    @cached_property
    def lengths(self) -> Indices:
        return np.diff(self.starts)

    @cached_property
    def columns(self) -> Indices:
        """The column of each entry."""
        return np.repeat(np.arange(self.width), self.lengths)

    @cached_property
    def transposed(self) -> "Matrix":
        return Matrix.from_triples(self.width, self.height, self.columns, self.rows, self.entries)

    def times(self, vector: Integers) -> Integers:
        used = np.flatnonzero(vector)
        part = self.take_columns(used)
        magnitude = (self._largest + 1) * (largest(vector) + 1) * (len(used) + 1)
        products = widened(part.entries, magnitude) * np.repeat(widened(vector[used], magnitude), part.lengths)
        totals = np.zeros(self.height, dtype=products.dtype)
        np.add.at(totals, part.rows, products)
        return totals

    def priced(self, rates: Integers) -> Integers:
        """The transpose times a vector: what each column takes, at these rates for the rows."""
        magnitude = (self._largest + 1) * (largest(rates) + 1) * (largest(self.lengths) + 1)
        return segment_sums(widened(self.entries, magnitude) * widened(rates, magnitude)[self.rows], self.starts)

    def take_columns(self, columns: Indices) -> "Matrix":
        lengths = self.starts[columns + 1] - self.starts[columns]
        positions = spans(self.starts[columns], lengths)
        return Matrix(self.height, starts_of(lengths), self.rows[positions], self.entries[positions])

    def take_rows(self, rows: Indices) -> "Matrix":
        renumbered = np.full(self.height, -1)
        renumbered[rows] = np.arange(len(rows))
        new_rows = renumbered[self.rows]
        kept = new_rows >= 0
        return Matrix(len(rows), starts_of(kept)[self.starts], new_rows[kept], self.entries[kept])

    def beside(self, other: "Matrix") -> "Matrix":
        return Matrix(
            max(self.height, other.height),
            np.concatenate([self.starts, other.starts[1:] + self.starts[-1]]),
            np.concatenate([self.rows, other.rows]),
            np.concatenate([self.entries, other.entries]),
        )

    def above(self, other: "Matrix") -> "Matrix":
        return Matrix.from_triples(
            self.height + other.height,
            max(self.width, other.width),
            np.concatenate([self.rows, other.rows + self.height]),
            np.concatenate([self.columns, other.columns]),
            np.concatenate([self.entries, other.entries]),
        )

    def each_column(self) -> Iterator[tuple[list[int], list[int]]]:
        """(rows, entries) of every column."""
        rows, entries = self.rows.tolist(), self.entries.tolist()
        for start, end in pairwise(self.starts.tolist()):
            yield rows[start:end], entries[start:end]

    @cached_property
    def _largest(self) -> int:
        return largest(self.entries)
