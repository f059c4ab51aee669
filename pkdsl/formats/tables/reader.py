"""From rows of cells to bids. Every kind of table comes through `read_grid`."""

import re
from collections.abc import Sequence
from fractions import Fraction
from operator import itemgetter
from weakref import WeakKeyDictionary

from pkdsl.diagnostics import Place
from pkdsl.formats.tables import headings
from pkdsl.formats.tables.agents import Agents
from pkdsl.formats.tables.figures import Figures, currency_code
from pkdsl.formats.tables.grid import Complaints, Grid, Unusable, likeness, tidy
from pkdsl.formats.tables.layout import TICKS, Layout, find_layout, listing
from pkdsl.formats.tables.options import TableOptions
from pkdsl.formats.tables.packages import PackageCells, implied_items
from pkdsl.market import Bid, Package
from pkdsl.market.draft import Draft
from pkdsl.market.names import cite_name
from pkdsl.market.numbers import NumberError, whole_quantity
from pkdsl.phrasing import clip, counted

_TOTAL = re.compile(r"(?:(.*) )?(?:(?:sub-?)?totals?|sum|summe|gesamt|totale|totaal|somme):?", re.IGNORECASE)
_CACHED = 100_000
# The tables of one market must agree on the currency too.
_currencies: WeakKeyDictionary[Draft, tuple[str, Place] | None] = WeakKeyDictionary()


def read_grid(grid: Grid, draft: Draft, options: TableOptions, *, first: bool) -> None:
    """Add the table's bids to the draft, and a note of how they were read. With `first`, it implies its items."""
    complaints = Complaints(draft.findings)
    layout = find_layout(grid, draft.supply, options, first, complaints)
    if complaints.failed:
        draft.findings.raise_errors()
    implied = _imply_items(layout, draft, complaints) if first else []
    if not draft.supply and not first:
        complaints.error("no items are on sale", layout.place(0), "declare them in the first file, as in `item A`")
        return
    _Rows(layout, draft, options, complaints).read(implied)
    complaints.close()


def _imply_items(layout: Layout, draft: Draft, complaints: Complaints) -> list[str]:
    if "package" in layout.roles:
        cells = (pair for pair in layout.cells([layout.roles["package"]]) if not isinstance(pair[0], Unusable))
        names = implied_items(cells, draft.supply)
    else:
        names = {item: layout.place(column) for column, item in layout.items.items() if item not in draft.supply}
        if not names and not draft.supply:
            names = {"item": layout.place(0)}
    for name, place in names.items():
        draft.add_item(name, 1, place)
    if "package" in layout.roles and names:
        hint = "write packages as `A + B`, or declare the items in a seller's file"
        owners: dict[str, str] = {}
        for name in draft.supply:
            # Short names in capitals that share a letter were probably meant as runs.
            marks = {*name} if name.isalpha() and name.isupper() and len(name) <= 4 else set()
            for mark in sorted({likeness(name) + " ", *marks}):
                if (other := owners.setdefault(mark, name)) != name and (name in names or other in names):
                    message = f"{cite_name(other)} and {cite_name(name)} are read as two unrelated items"
                    complaints.warn("alike", message, names.get(name) or names[other], hint)
                    break
    return list(names)


class _Rows:
    def __init__(self, layout: Layout, draft: Draft, options: TableOptions, complaints: Complaints) -> None:
        self._layout, self._grid, self._roles = layout, layout.grid, layout.roles
        self._draft, self._complaints = draft, complaints
        numeric = [*layout.items, *(layout.roles[role] for role in ("value", "quantity") if role in layout.roles)]
        self._figures = Figures(options.decimal, self._grid.comma_separated, lambda: layout.cells(numeric), complaints)
        self._figures.currency = _currencies.get(draft)
        self._agents = Agents(layout, options.combine, complaints)
        self._package_cells = PackageCells(draft.supply, complaints)
        self._currency = next((n for n, cell in enumerate(layout.header) if headings.stem(cell) == "currency"), None)
        columns = [layout.roles["package"]] if "package" in layout.roles else list(layout.items)
        self._wanted = itemgetter(*columns) if columns else lambda cells: ""
        self._package_column = min(columns, default=0)
        self._packages: dict[object, Package] = {}
        self._values: dict[str, Fraction] = {}
        self._counts: dict[str, int] = {}
        self._split_numbers: list[tuple[int, Place]] = []

    def read(self, implied: list[str]) -> None:
        layout, value = self._layout, self._roles["value"]
        self._figures.use_currency(currency_code(headings.unit(layout.header[value])), layout.place(value))
        width, narrowest = len(layout.header), 1 << 30
        for key, cells in layout.body():
            if len(cells) < narrowest and sum(map(bool, cells)) > 1:
                narrowest = len(cells)
            if len(cells) == width or (cells := self._fit(key, cells)):
                self._read_row(key, cells)
        for length, place in self._split_numbers:
            if length > narrowest:
                self._too_wide(place)
        if not self._agents.count and not self._complaints.failed:
            self._complaints.warn("empty", "the table has no bids", layout.place(0))
        self._agents.add_to(self._draft)
        _currencies[self._draft] = self._figures.currency
        self._draft.note(self._describe(implied))

    def _fit(self, key: int, cells: Sequence[str]) -> Sequence[str]:
        """The row at the header's width, or nothing if it spills over."""
        width, value = len(self._layout.header), self._roles["value"]
        if len(cells) < width:
            if len(cells) <= max(self._layout.items, default=-1) and sum(map(bool, cells)) > 1:
                message = "this row is shorter than the header; the missing cells are read as empty"
                self._complaints.warn("short", message, (self._grid, key, len(cells)))
            return [*cells, *[""] * (width - len(cells))]
        if any(map(tidy, cells[width:])) and not cells[0].startswith("#"):
            self._too_wide((self._grid, key, next(n for n in range(width, len(cells)) if tidy(cells[n]))))
            return ()
        if self._grid.comma_separated and cells[value][-1:].isdigit() and cells[value + 1][:1].isdigit():
            self._split_numbers.append((len(cells), (self._grid, key, value)))
        return cells[:width]

    def _too_wide(self, place: Place) -> None:
        hint = 'put a cell that holds a comma in quotes, as in "1,250"' if self._grid.comma_separated else None
        self._complaints.error("this row has more cells than the header", place, hint)

    def _read_row(self, key: int, cells: Sequence[str]) -> None:
        grid, roles = self._grid, self._roles
        buyer, written = tidy(cells[roles["buyer"]]), cells[roles["value"]]
        if not (buyer and written) and self._is_filler(key, cells):
            return
        for role, column in roles.items():
            if type(cells[column]) is Unusable:
                self._complaints.error(f"expected a {role}, found {cells[column]}", (grid, key, column))
                return
        if (value := self._values.get(written) if type(written) is str else None) is None:
            value = self._value(written, (grid, key, roles["value"]))
        if (not buyer or _TOTAL.fullmatch(buyer)) and self._is_total(key, cells, buyer, value):
            return
        if not buyer:
            self._complaints.error("this bid has no buyer", (grid, key, roles["buyer"]), "name him in every row")
        if self._currency is not None and (code := tidy(cells[self._currency])):
            self._figures.use_currency(currency_code(code) or code.upper(), (grid, key, self._currency))
        package = self._packages.get(wanted := self._wanted(cells))
        if package is None and (package := self._package(key, cells)) is not None:
            self._packages[wanted] = package
        copies = self._quantity(key, cells) if "quantity" in roles else 1
        if not buyer or value is None or package is None or copies is None:
            return
        if package and copies:
            self._agents.add(
                key, buyer, tidy(cells[roles["group"]]) if "group" in roles else "", Bid(package, value), copies
            )
        else:
            self._agents.pass_over(value)
            place = (grid, key, roles["quantity"] if package else self._package_column)
            self._complaints.warn("nothing", f"{cite_name(buyer)} bids on nothing; the row is left out", place)

    def _is_filler(self, key: int, cells: Sequence[str]) -> bool:
        """Whether it is a row of spaces or a line of text, such as a footnote."""
        filled = [column for column, cell in enumerate(cells) if tidy(cell)]
        if len(filled) == 1 and filled[0] != self._roles["value"] and type(cells[filled[0]]) is not Unusable:
            self._complaints.warn("filler", "this row holds no bid and is left out", (self._grid, key, filled[0]))
            return True
        return not filled

    def _is_total(self, key: int, cells: Sequence[str], buyer: str, value: Fraction | None) -> bool:
        """A buyer may be called Total, so the label alone is not enough."""
        place = (self._grid, key, self._roles["buyer"])
        if "package" in self._roles:
            is_total = not tidy(cells[self._roles["package"]]) and bool(buyer or self._agents.add_up_to(value))
        else:
            label = _TOTAL.fullmatch(buyer)
            is_total = self._agents.add_up_to(value) or bool(label and label[1] in self._agents.buyers)
            if label and not is_total:
                message = f"{cite_name(buyer)} is read as a buyer, as the value is not the sum of those above"
                self._complaints.warn("not total", message, place, "if this row is a total, delete it")
        if is_total:
            self._complaints.warn("total", "this row is read as a total and left out", place)
        return is_total

    def _value(self, cell: str, place: Place) -> Fraction | None:
        if not cell:
            self._complaints.error("this bid has no value", place)
        elif (value := self._figures.read(cell, place, money=True)) is not None:
            if value.numerator >= 0:
                if type(cell) is str and len(self._values) < _CACHED:
                    self._values[cell] = value
                return value
            self._complaints.error("a bid cannot be negative", place)
        return None

    def _package(self, key: int, cells: Sequence[str]) -> Package | None:
        place = (self._grid, key, self._package_column)
        if "package" in self._roles:
            package = self._package_cells.read(cells[self._package_column], place)
        elif self._layout.items:
            units = {item: self._units(key, cells, n) for n, item in self._layout.items.items() if cells[n] != "0"}
            package = None if None in units.values() else Package(sorted((i, n) for i, n in units.items() if n))
        else:
            package = Package.single(next(iter(self._draft.supply)))
        if package:
            self._draft.offer(package, place)
        return package

    def _units(self, key: int, cells: Sequence[str], column: int) -> int | None:
        if cells[column] == "1":
            return 1
        ticked = TICKS.get(tidy(cells[column]).casefold())
        return self._count(cells[column], (self._grid, key, column), "a number of units") if ticked is None else ticked

    def _quantity(self, key: int, cells: Sequence[str]) -> int | None:
        column = self._roles["quantity"]
        if tidy(cells[column]):
            return self._count(cells[column], (self._grid, key, column), "a quantity")
        self._complaints.warn("quantity", "an empty quantity is read as 1", (self._grid, key, column))
        return 1

    def _count(self, cell: str, place: Place, what: str) -> int | None:
        if type(cell) is str and cell in self._counts:
            return self._counts[cell]
        if (number := self._figures.read(cell, place, money=False)) is None:
            return None
        try:
            count = whole_quantity(number, what, least=0)
        except NumberError as error:
            self._complaints.error(str(error), place, error.hint)
            return None
        if type(cell) is str and len(self._counts) < _CACHED:
            self._counts[cell] = count
        return count

    def _describe(self, implied: list[str]) -> str:
        layout = self._layout
        columns = ", ".join(f"{role}={layout.heading(column)}" for role, column in self._roles.items())
        parts = [f"{counted(self._agents.count, 'bid')} from the columns {columns}"]
        if layout.items:
            parts[0] += f" and a column of units for each of {counted(len(layout.items), 'item')}"
        elif "package" not in self._roles:
            parts[0] += f", all for {cite_name(next(iter(self._draft.supply)))}"
        parts.append(self._agents.reading)
        if implied:
            parts.append(f"on sale is one unit each of {listing(clip(cite_name(name), 30) for name in implied)}")
        if self._figures.mark or self._figures.assumed_point:
            parts.append(f"decimal {self._figures.mark or 'point'}")
        if layout.ignored:
            parts.append(f"ignored columns: {listing(map(layout.heading, sorted(layout.ignored)))}")
        return f"{self._grid.title}: {'; '.join(parts)}"
