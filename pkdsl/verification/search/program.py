"""An integer program in whole numbers of any size."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

Terms = list[tuple[int, int]]
# The parts of a name in a certificate: words, numbers and packages. Those that are None are left out.
Label = tuple[object, ...]


class Column(NamedTuple):
    objective: int
    lower: int
    upper: int


class Row(NamedTuple):
    """`terms` are pairs of a column's number and its coefficient. A limit of None is no limit."""

    terms: Terms
    lower: int | None
    upper: int | None
    label: Label = ("row",)


@dataclass
class Program:
    """The objective is to be maximised. Every column is an integer, and there need not be a feasible point.

    `switches` are columns that turn many others on or off, so a search does well to branch on them first.
    """

    columns: list[Column] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)
    switches: list[int] = field(default_factory=list)
    labels: list[Label] = field(default_factory=list)

    def add_column(self, coefficient: int, lower: int, upper: int, label: Label = ("column",)) -> int:
        self.labels.append(label)
        self.columns.append(Column(coefficient, lower, upper))
        return len(self.columns) - 1

    def add_row(
        self, terms: Terms, lower: int | None = None, upper: int | None = None, label: Label = ("row",)
    ) -> None:
        merged: dict[int, int] = {}
        for column, coefficient in terms:
            merged[column] = merged.get(column, 0) + coefficient
        self.rows.append(Row([term for term in merged.items() if term[1]], lower, upper, label))

    def value_at(self, point: Sequence[int]) -> int:
        return sum(column.objective * value for column, value in zip(self.columns, point, strict=True))

    def is_feasible(self, point: Sequence[int]) -> bool:
        for terms, lower, upper, _ in self.rows:
            activity = sum(coefficient * point[column] for column, coefficient in terms)
            if (lower is not None and activity < lower) or (upper is not None and activity > upper):
                return False
        return all(column.lower <= value <= column.upper for column, value in zip(self.columns, point, strict=True))
