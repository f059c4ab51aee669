"""A table with what each of its columns holds."""

import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field

from pkdsl.base.diagnostics import Place
from pkdsl.base.job import with_checkpoints
from pkdsl.base.text import clip
from pkdsl.formats.tables.grid import Grid, Row, tidy

# What people put in an item's column instead of a number.
TICKS = {"": 0, "-": 0, "–": 0, "no": 0, "false": 0, "x": 1, "✓": 1, "✔": 1, "yes": 1, "true": 1}
# What people put in a price grid where they do not bid.
NO_BID = (
    "",
    "-",
    "–",
    "—",
    "n/a",
    "na",
    "no bid",
    "none",
    "nil",
    "no quote",
    "not quoted",
    "n/b",
    "nb",
    "n/q",
    "n.a.",
    "declined",
    "no offer",
    "no-bid",
    "--",
)
TOTAL = re.compile(r"(?:(.*) )?(?:(?:sub-?)?totals?|sum|summe|gesamt|totale|totaal|somme):?", re.IGNORECASE)
# The label of a row that sums up the bids above it.
SUMMARY = re.compile(
    r"(?:grand |sub-?)?totals?:?|sum|average|max(?:imum)?|min(?:imum)?|supply"
    r"|(?:highest|lowest|best|reserve|guide|asking|total)(?: (?:bid|offer|price|quote|cost)s?)?",
    re.IGNORECASE,
)


@dataclass
class Layout:
    grid: Grid
    key: int
    header: Sequence[str]
    roles: dict[str, int] = field(default_factory=dict)
    items: dict[int, str] = field(default_factory=dict)
    # In a price grid, the package that each column prices, as a package cell would give it.
    prices: dict[int, str] = field(default_factory=dict)
    # Whether the value is for the whole quantity.
    total: bool = False
    ignored: list[int] = field(default_factory=list)
    # Whether the bidders are suppliers, so that the lowest prices win.
    tender: bool = False
    # Whether a price with no quantity holds for all the units that are needed.
    any_quantity: bool = False
    # Whether the package column names lanes or parts, whose names may hold commas and dashes.
    literal: bool = False
    # The column of a lane's destination, if the package column is its origin.
    destination: int | None = None
    # The table as it was written, if it had a column for each bidder. Its `prices` name the bidders.
    transposed: "Layout | None" = None
    # Whether the table names no bidders, so that the first column was added to number its rows.
    anonymous: bool = False

    def body(self) -> Iterator[Row]:
        """The rows below the header, less empty ones and the header of each further page."""
        header = self.header
        for row in with_checkpoints(self.grid.rows(), 2048):
            if row[0] > self.key and any(row[1]) and row[1] != header:
                yield row

    def cells(self, columns: Collection[int]) -> Iterator[tuple[str, Place]]:
        """Each different text in the columns, where it first stands."""
        seen: set[str] = set()
        for key, cells in self.body():
            for column in columns:
                if column < len(cells) and (cell := cells[column]) not in seen:
                    seen.add(cell)
                    yield cell, (self.grid, key, column)

    def amounts(self) -> list[int]:
        """The columns that hold money."""
        return list(self.prices) or [self.roles["value"]]

    @property
    def has_tiers(self) -> bool:
        return not self.roles.keys().isdisjoint(("min", "max", "fixed"))

    def role_name(self, role: str) -> str:
        return "supplier" if self.tender and role == "buyer" else role

    def heading(self, column: int) -> str:
        return clip(tidy(self.header[column]))

    def place(self, column: int) -> Place:
        return self.grid, self.key, column


def listing(names: Iterable[str], most: int = 12) -> str:
    names = list(names)
    return ", ".join(names[:most]) + (f" and {len(names) - most:,} more" if len(names) > most else "")
