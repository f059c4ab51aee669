"""The one table model. Text, pages, spreadsheets, notebooks and frames each lay it out in their own way."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

# None is a value that is not known.
Cell = str | int | Fraction | None


class Column(NamedTuple):
    """`kind` is Fraction for amounts, int for counts, and otherwise str. In a terminal, text wraps at `width`."""

    title: str = ""
    kind: object = str
    width: int = 40

    @property
    def numeric(self) -> bool:
        return self.kind is not str

    @property
    def key(self) -> str:
        """The heading in spreadsheets and frames."""
        return self.title.lower().replace(" ", "_")


class Table(NamedTuple):
    """`cells` turns one of the `rows` into cells, and is called only for the rows shown.

    `record` is the word for one row in a CSV file. `left_out` counts the rows that were cut from the end.
    """

    name: str
    columns: Sequence[Column]
    rows: Sequence[Any]
    cells: Callable[[Any], Sequence[Cell]] = tuple
    total: Sequence[Cell] | None = None
    record: str = ""
    left_out: int = 0

    @property
    def keys(self) -> list[str]:
        return [column.key for column in self.columns]

    def values(self, *, total: bool = False) -> list[Sequence[Cell]]:
        return [*map(self.cells, self.rows), *([self.total] if total and self.total else [])]

    def head(self, most: int) -> "Table":
        return self._replace(rows=self.rows[:most], left_out=self.left_out + max(0, len(self.rows) - most))

    def first_row(self) -> dict[str, Cell]:
        return dict(zip(self.keys, self.cells(self.rows[0]), strict=True))


def columns_of(**kinds: object) -> list[Column]:
    """Columns by their keys: `columns_of(buyer=str, total_value=Fraction)`."""
    return [Column(key.replace("_", " ").capitalize(), kind) for key, kind in kinds.items()]


def numeric(*titles: str) -> list[Column]:
    return [Column(title, Fraction) for title in titles]
