"""From the rows of a table whose layout is known to bids."""

from collections.abc import Sequence
from fractions import Fraction
from operator import itemgetter
from weakref import WeakKeyDictionary

from pkdsl.base.currency import currency_code, currency_label, is_scaled
from pkdsl.base.diagnostics import Place
from pkdsl.formats.tables.columns import headings
from pkdsl.formats.tables.grid import CellErrors, Unusable, tidy
from pkdsl.formats.tables.items.packages import PackageCells
from pkdsl.formats.tables.layout import NO_BID, SUMMARY, TICKS, TOTAL, Layout
from pkdsl.formats.tables.note import describe
from pkdsl.formats.tables.numbers import NumberReader, readings
from pkdsl.formats.tables.options import TableOptions
from pkdsl.formats.tables.xor_groups import XorGroups, scaled
from pkdsl.market import Bid, Package
from pkdsl.market.construction.draft import Draft
from pkdsl.market.construction.parse_numbers import NumberError, whole_quantity
from pkdsl.market.names import cite_name

_CACHED = 100_000
# The tables of one market must agree on the currency too.
currencies: WeakKeyDictionary[Draft, tuple[str, Place] | None] = WeakKeyDictionary()
# Where an earlier table bid on `All`, after which no table can imply another item.
wholes: WeakKeyDictionary[Draft, Place] = WeakKeyDictionary()


def _by_the_unit(layout: Layout, draft: Draft, options: TableOptions) -> bool:
    """Whether each row bids for single units of the good of `--supply`, so that no two rows are alternatives."""
    if options.supply is None or len(draft.supply) > 1 or layout.items or layout.prices:
        return False
    return (
        "package" not in layout.roles or len([cell for cell, _ in layout.cells([layout.roles["package"]]) if cell]) < 2
    )


class Rows:
    def __init__(
        self, layout: Layout, draft: Draft, options: TableOptions, numbers: NumberReader, errors: CellErrors
    ) -> None:
        self._layout, self._grid, self._roles = layout, layout.grid, layout.roles
        self._draft, self._errors = draft, errors
        self._amounts = layout.amounts()
        self._numbers = numbers
        self._numbers.currency = currencies.get(draft)
        self._agents = XorGroups(layout, options.combine, errors, _by_the_unit(layout, draft, options))
        self._package_cells = PackageCells(draft.supply)
        self._currency = next((n for n, cell in enumerate(layout.header) if headings.stem(cell) == "currency"), None)
        columns = [layout.roles["package"]] if "package" in layout.roles else list(layout.items)
        self._wanted = itemgetter(*columns) if columns else lambda cells: ""
        self._package_column = min(columns, default=0)
        self._packages: dict[object, Package] = {}
        self._values: dict[str, Fraction] = {}
        self._counts: dict[str, int] = {}
        self._may_decline = bool(layout.transposed) or (layout.tender and "bid" not in layout.roles)
        self._copies = self._rows = 0
        self._split_numbers: list[tuple[int, Place]] = []

    def read(self, implied: list[str]) -> None:
        layout = self._layout
        written = layout.transposed or layout
        for column in (*written.amounts(), *(n for role, n in layout.roles.items() if role in ("fixed", "fee"))):
            self._numbers.use_currency(headings.currency(written.header[column]), written.place(column))
        read_row = self._read_prices if layout.prices else self._read_row
        width, narrowest = len(layout.header), 1 << 30
        for key, cells in layout.body():
            if len(cells) < narrowest and sum(map(bool, cells)) > 1:
                narrowest = len(cells)
            if len(cells) == width or (cells := self._fit(key, cells)):
                read_row(key, cells)
        for length, place in self._split_numbers:
            if length > narrowest:
                self._too_wide(place)
        self._finish()
        if not self._agents.count and not self._errors.failed:
            self._errors.warn("empty", "the table has no bids", layout.place(0))
        self._agents.add_to(self._draft)
        currencies[self._draft] = self._numbers.currency
        if self._numbers.currency is not None:
            multiple = any(is_scaled(written.header[column]) for column in written.amounts())
            self._draft.currency_labels.add(None if multiple else currency_label(self._numbers.currency[0]))
        wholes[self._draft] = wholes.get(self._draft) or self._package_cells.whole
        self._draft.note(describe(layout, self._agents, self._numbers, self._draft.supply, implied))

    def _finish(self) -> None:
        self._agents.join_parts(self._draft)

    def _add(self, key: int, buyer: str, cells: Sequence[str], bid: Bid, copies: int) -> None:
        self._agents.add(key, buyer, cells, bid, copies)

    def _is_no_bid(self, cells: Sequence[str], column: int) -> bool:
        """Whether a cell of a grid declines to bid."""
        return tidy(cells[column]).casefold() in NO_BID

    def _fit(self, key: int, cells: Sequence[str]) -> Sequence[str]:
        """The row at the header's width, or nothing if it spills over."""
        width, value = len(self._layout.header), self._amounts[-1]
        if len(cells) < width:
            if len(cells) <= max(self._layout.items, default=-1) and sum(map(bool, cells)) > 1:
                message = "this row is shorter than the header; the missing cells are read as empty"
                self._errors.warn("short", message, (self._grid, key, len(cells)))
            return [*cells, *[""] * (width - len(cells))]
        if any(map(tidy, cells[width:])) and not cells[0].startswith("#"):
            self._too_wide((self._grid, key, next(n for n in range(width, len(cells)) if tidy(cells[n]))))
            return ()
        if self._grid.comma_separated and cells[value][-1:].isdigit() and cells[value + 1][:1].isdigit():
            self._split_numbers.append((len(cells), (self._grid, key, value)))
        return cells[:width]

    def _too_wide(self, place: Place) -> None:
        hint = 'put a cell that holds a comma in quotes, as in "1,250"' if self._grid.comma_separated else None
        self._errors.error("this row has more cells than the header", place, hint)

    def _read_row(self, key: int, cells: Sequence[str]) -> None:
        grid, roles = self._grid, self._roles
        buyer, written = tidy(cells[roles["buyer"]]), cells[roles["value"]]
        if not (buyer and written) and self._is_filler(key, cells):
            return
        if (not buyer or TOTAL.fullmatch(buyer)) and self._adds_up_quantities(cells):
            self._errors.warn("total", "this row is read as a total and left out", (grid, key, roles["buyer"]))
            return
        if self._may_decline and self._is_no_bid(cells, roles["value"]):
            self._agents.declined += 1
            return
        for role, column in roles.items():
            if type(cells[column]) is Unusable:
                self._errors.error(f"expected a {role}, found {cells[column]}", (grid, key, column))
                return
        if not written and "bid" in roles and self._agents.has_parts(buyer, cells):
            value: Fraction | None = Fraction(0)
        elif (value := self._values.get(written) if type(written) is str else None) is None:
            value = self._value(written, (grid, key, roles["value"]))
        if (not buyer or TOTAL.fullmatch(buyer)) and self._is_total(key, cells, buyer, value):
            return
        self._check_row(key, cells, buyer)
        package = self._packages.get(wanted := self._wanted(cells))
        if package is None and (package := self._package(key, cells)) is not None:
            self._packages[wanted] = package
        copies = self._quantity(key, cells) if "quantity" in roles else 1
        if not buyer or value is None or package is None or copies is None:
            return
        self._copies, self._rows = self._copies + copies, self._rows + 1
        if not value and self._layout.transposed:
            self._pass_over_zero(key, roles["value"])
        elif package and copies:
            self._add(key, buyer, cells, Bid(package, value), copies)
            if self._layout.total and copies > 1:
                self._draft.offer(scaled(package, copies), (grid, key, roles["quantity"]))
        else:
            self._agents.pass_over(value)
            place = (grid, key, roles["quantity"] if package else self._package_column)
            self._errors.warn("nothing", f"{cite_name(buyer)} bids on nothing; the row is left out", place)

    def _read_prices(self, key: int, cells: Sequence[str]) -> None:
        """A row of a price grid. A price of 0 is no bid."""
        grid, buyer = self._grid, tidy(cells[self._roles["buyer"]])
        if self._is_filler(key, cells):
            return
        if SUMMARY.fullmatch(buyer):
            message = f"the row {cite_name(buyer)} is no buyer's, and is left out"
            self._errors.warn("summary", message, (grid, key, self._roles["buyer"]))
            return
        self._check_row(key, cells, buyer)
        copies = self._quantity(key, cells) if "quantity" in self._roles else 1
        for column, name in self._layout.prices.items():
            if self._is_no_bid(cells, column):
                continue
            if name not in self._packages and (
                package := self._package_cells.read(name, self._layout.place(column), self._errors)
            ):
                self._packages[name] = package
                self._draft.offer(package, self._layout.place(column))
            if (value := self._value(cells[column], (grid, key, column))) == 0:
                self._pass_over_zero(key, column)
            elif value and copies and name in self._packages:
                self._add(key, buyer, cells, Bid(self._packages[name], value), copies)

    def _pass_over_zero(self, key: int, column: int) -> None:
        if self._layout.tender:
            self._errors.warn("zero", "a price of 0 in a grid is read as no bid", (self._grid, key, column))

    def _check_row(self, key: int, cells: Sequence[str], buyer: str) -> None:
        if not buyer or type(cells[self._roles["buyer"]]) is Unusable:
            place, bidder = (self._grid, key, self._roles["buyer"]), self._layout.role_name("buyer")
            self._errors.error(f"this bid has no {bidder}", place, f"name the {bidder} in every row")
        if self._currency is not None and (code := tidy(cells[self._currency])):
            self._numbers.use_currency(currency_code(code) or code.upper(), (self._grid, key, self._currency))

    def _is_filler(self, key: int, cells: Sequence[str]) -> bool:
        """Whether it is a row of spaces or a line of text, such as a footnote."""
        filled = [column for column, cell in enumerate(cells) if tidy(cell)]
        if len(filled) == 1 and filled[0] not in self._amounts and type(cells[filled[0]]) is not Unusable:
            self._errors.warn("filler", "this row holds no bid and is left out", (self._grid, key, filled[0]))
            return True
        return not filled

    def _adds_up_quantities(self, cells: Sequence[str]) -> bool:
        """Under a demand schedule, a row of totals has the sum of the quantities, beside no price or an average."""
        if "quantity" not in self._roles or self._rows < 2:
            return False
        if "package" in self._roles and tidy(cells[self._roles["package"]]):
            return False
        return self._copies in map(float, readings(cells[self._roles["quantity"]])[0].values())

    def _is_total(self, key: int, cells: Sequence[str], buyer: str, value: Fraction | None) -> bool:
        """A buyer may be called Total, so the label alone is not enough."""
        place = (self._grid, key, self._roles["buyer"])
        if "package" in self._roles:
            is_total = not tidy(cells[self._roles["package"]]) and bool(buyer or self._agents.add_up_to(value))
        else:
            label = TOTAL.fullmatch(buyer)
            is_total = self._agents.add_up_to(value) or bool(label and label[1] in self._agents.buyers)
            if label and not is_total:
                message = f"{cite_name(buyer)} is read as a buyer, as the value is not the sum of those above"
                self._errors.warn("not total", message, place, "if this row is a total, delete it")
        if is_total:
            self._errors.warn("total", "this row is read as a total and left out", place)
        return is_total

    def _value(self, cell: str, place: Place) -> Fraction | None:
        if not cell:
            self._errors.error("this bid has no value", place)
        elif (value := self._numbers.read(cell, place, money=True)) is not None:
            if value.numerator >= 0:
                if type(cell) is str and len(self._values) < _CACHED:
                    self._values[cell] = value
                return value
            self._errors.error("a bid cannot be negative", place)
        return None

    def _package(self, key: int, cells: Sequence[str]) -> Package | None:
        place = (self._grid, key, self._package_column)
        if "package" in self._roles:
            package = self._package_cells.read(cells[self._package_column], place, self._errors)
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
        self._errors.warn("quantity", "an empty quantity is read as 1", (self._grid, key, column))
        return 1

    def _count(self, cell: str, place: Place, what: str) -> int | None:
        if type(cell) is str and cell in self._counts:
            return self._counts[cell]
        if (number := self._numbers.read(cell, place, money=False)) is None:
            return None
        try:
            count = whole_quantity(number, what, least=0)
        except NumberError as error:
            self._errors.error(str(error), place, error.hint)
            return None
        if type(cell) is str and len(self._counts) < _CACHED:
            self._counts[cell] = count
        return count
