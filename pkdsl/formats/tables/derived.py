"""Tables that are rewritten before they are read: a grid with a column for each bidder, and lanes as items."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace

from pkdsl.base.diagnostics import Span
from pkdsl.formats.tables.grid import Grid, PackageCell, Row, tidy
from pkdsl.formats.tables.items import names
from pkdsl.formats.tables.layout import Layout
from pkdsl.market.package import Package

_JOINTS = (" to ", "-", ">", "->", "→", "/", " ")


class DerivedGrid(Grid):
    """`origin` gives the cell of the `base` that a cell comes from."""

    def __init__(self, base: Grid, rows: list[Row], origin: Callable[[int, int], tuple[int, int]]) -> None:
        super().__init__(base.name)
        self.title, self.comma_separated = base.title, base.comma_separated
        self._base, self._rows, self._origin = base, rows, origin

    def rows(self) -> Iterator[Row]:
        return iter(self._rows)

    def span(self, start: int, end: int) -> Span:
        return self._base.span(*self._origin(start, end))


def with_whole_names(layout: Layout, supply: Mapping[str, int], first: bool) -> Layout:
    """The table with each lane or part as one item, though its name holds a comma or a dash, or fills two columns."""
    column, other = layout.roles["package"], layout.destination
    rows = [(key, list(cells)) for key, cells in layout.body()]
    filled = [cells for _, cells in rows if len(cells) > max(column, other or 0) and type(cells[column]) is str]
    known = names.Names(supply)
    if other is not None:
        lanes: dict[tuple[str, str], str] = {}
        for cells in filled:
            if all(ends := (tidy(cells[column]), tidy(cells[other]))):
                if ends not in lanes:
                    found = (known.find(joint.join(ends)) for joint in _JOINTS)
                    lanes[ends] = next(filter(None, found), " to ".join(ends))
                cells[column] = lanes[ends]
    if first:
        packages = _packages((cells[column] for cells in filled if sum(map(bool, cells)) > 1), known)
        for cells in filled:
            cells[column] = packages.get(cells[column], cells[column])
    return replace(layout, grid=DerivedGrid(layout.grid, [*rows], lambda key, column: (key, column)))


def _packages(cells: Iterable[str], known: names.Names) -> dict[str, str]:
    """Only `+` and `;` always separate such names. Other marks do if a part is a name in its own right."""
    terms = {cell: [*filter(None, re.split(r" *[+;] *", tidy(cell)))] for cell in cells}
    written = names.Names([*known.items, *(term for found in terms.values() for term in found)])
    packages: dict[str, str] = {}
    for cell, found in terms.items():
        if not found or names.whole(found[0]) is not None or names.spelling(found[0])[0] or "*" in cell:
            continue
        parts: list[str] = []
        for term in found:
            term = names.with_prefix(term, parts[-1] if parts else "")
            pieces = re.split(r" *[,&/] *| and ", term)
            pieces = [names.with_prefix(piece, pieces[0]) for piece in pieces]
            parts += pieces if len(pieces) > 1 and any(map(written.find, pieces)) else [term]
        for part in parts:
            if not known.matches(part):
                known.add(part)
        packages[cell] = PackageCell.of(cell, Package.of({known.find(part) or part: 1 for part in parts}))
    return packages
