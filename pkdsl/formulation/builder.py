"""Further columns and rows for a program of offers, among them the indicator of whether any of some offers wins."""

from typing import NamedTuple

import numpy as np

from pkdsl.engine.arrays import Indices, Integers, dot, integers, scaled, segment_sums
from pkdsl.engine.matrix import Matrix
from pkdsl.engine.program import Program, Relation
from pkdsl.formulation.offers import Offers

# What a row or column stands for, such as ("rule", name, bidder, item).
Label = tuple[str | None, ...]


class Terms(NamedTuple):
    """A linear expression. A column may come more than once."""

    columns: Indices
    entries: Integers

    @classmethod
    def sum_of(cls, columns: Indices) -> "Terms":
        return cls(columns, np.ones_like(columns))

    def times(self, factor: int) -> "Terms":
        return Terms(self.columns, scaled(self.entries, factor))

    def plus(self, *others: "Terms") -> "Terms":
        return Terms(*map(np.concatenate, zip(self, *others, strict=True)))


NO_TERMS = Terms.sum_of(np.zeros(0, dtype=np.int64))


class ProgramBuilder:
    """`column_labels` and `row_labels` say what each added column and row is."""

    def __init__(self, base: Program, offers: Offers) -> None:
        self._base, self._offers = base, offers
        self._objective: list[int] = base.objective.tolist()
        self._upper: list[int] = base.integer_bounds.tolist()
        self._triples: list[tuple[Indices, Indices, Integers]] = []
        self._rhs: list[int] = []
        self._indicators: dict[bytes, Terms] = {}
        self._links: set[tuple[bytes, bool]] = set()
        self.column_labels: dict[int, Label] = {}
        self.row_labels: dict[int, Label] = {}

    @property
    def height(self) -> int:
        return self._base.matrix.height + len(self._rhs)

    def add_column(self, label: Label, upper: int, gain: int = 0) -> Terms:
        self.column_labels[len(self._upper)] = label
        self._objective.append(gain)
        self._upper.append(upper)
        return Terms.sum_of(np.array([len(self._upper) - 1]))

    def add_gain(self, terms: Terms) -> None:
        for column, entry in zip(terms.columns.tolist(), terms.entries.tolist(), strict=True):
            self._objective[column] += entry

    def add_row(self, label: Label, terms: Terms, relation: Relation, rhs: int) -> None:
        for sign in {"<=": (1,), ">=": (-1,), "=": (1, -1)}[relation]:
            if len(terms.columns) or sign * rhs < 0:
                self.add_rows(
                    [label], np.zeros_like(terms.columns), Terms(terms.columns, sign * terms.entries), [sign * rhs]
                )

    def add_rows(self, labels: list[Label], rows: Indices, terms: Terms, rhs: list[int]) -> None:
        """Rows of `<=`. `rows` says which of them each term is in."""
        self.row_labels.update(enumerate(labels, self.height))
        self._triples.append((rows + self.height, *terms))
        self._rhs += rhs

    def most(self, terms: Terms) -> int:
        """The expression's greatest value within the bounds."""
        return dot(np.maximum(terms.entries, 0), self._upper_of(terms.columns))

    def indicator(self, label: Label, columns: Indices, *, at_least: bool = True, at_most: bool = False) -> Terms:
        """0 or 1: `at_least` 1 if any of these offers wins, and `at_most` 0 if none does."""
        columns = columns[self._offers.packages[columns] > 0]
        agents, key = self._offers.agents[columns], columns.tobytes()
        if not len(columns) or (agents.min() == agents.max() and self._offers.copies[agents[0]] == 1):
            return Terms.sum_of(columns)
        if key not in self._indicators:
            self._indicators[key] = self.add_column(label, 1)
        switch = self._indicators[key]
        if at_least and (key, True) not in self._links:
            self.link(label, columns, switch)
            self._links.add((key, True))
        if at_most and (key, False) not in self._links:
            self.add_row(label, switch.plus(Terms.sum_of(columns).times(-1)), "<=", 0)
            self._links.add((key, False))
        return switch

    def link(self, label: Label, columns: Indices, switch: Terms) -> None:
        """These offers can win only if a column is 1. A row for each agent gives a far tighter relaxation than one."""
        agents, rows = np.unique(self._offers.agents[columns], return_inverse=True)
        order = np.argsort(rows, kind="stable")
        starts = np.searchsorted(rows[order], np.arange(len(agents) + 1))
        rooms = np.minimum(self._offers.copies[agents], segment_sums(self._upper_of(columns[order]), starts))
        terms = Terms.sum_of(columns).plus(Terms(np.repeat(switch.columns, len(agents)), -rooms))
        self.add_rows([label] * len(agents), np.concatenate([rows, np.arange(len(agents))]), terms, [0] * len(agents))

    def build(self) -> Program:
        base, width = self._base, len(self._upper)
        added = (NO_TERMS.columns, *NO_TERMS), *self._triples
        rows, columns, entries = map(np.concatenate, zip(*added, strict=True))
        order = np.lexsort((rows, columns))
        rows, columns = rows[order], columns[order]
        firsts = np.flatnonzero(np.diff(columns, prepend=-1) | np.diff(rows, prepend=-1))
        sums = integers(segment_sums(entries[order], np.append(firsts, len(rows))))
        kept = firsts[sums != 0]
        matrix = Matrix.from_triples(
            self.height,
            width,
            np.concatenate([base.matrix.rows, rows[kept]]),
            np.concatenate([base.matrix.columns, columns[kept]]),
            np.concatenate([base.matrix.entries, sums[sums != 0]]),
        )
        return Program(
            integers(self._objective), integers(self._upper), matrix, integers(base.rhs.tolist() + self._rhs)
        )

    def _upper_of(self, columns: Indices) -> Integers:
        return integers([self._upper[column] for column in columns.tolist()])
