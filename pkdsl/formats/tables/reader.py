"""From rows of cells to a market's items and bids. Every kind of table comes through `read_grid`."""

from collections import Counter
from collections.abc import Collection
from itertools import islice
from weakref import WeakSet

from pkdsl.formats.tables.columns import find_layout
from pkdsl.formats.tables.derived import with_whole_names
from pkdsl.formats.tables.grid import CellErrors, Grid, tidy
from pkdsl.formats.tables.items.implied import DECLARE, implied_items
from pkdsl.formats.tables.items.packages import PackageCells
from pkdsl.formats.tables.layout import Layout
from pkdsl.formats.tables.numbers import NumberReader
from pkdsl.formats.tables.options import TENDER_ROLES, TableOptions
from pkdsl.formats.tables.rows import Rows, wholes
from pkdsl.formats.tables.supply import UNNAMED, declare_supply
from pkdsl.formats.tables.tender_rows import TenderRows
from pkdsl.market.construction.draft import Draft
from pkdsl.market.names import cite_name

# The markets that have bidders called `bid 1` and so on, which a second table would repeat.
_numbered: WeakSet[Draft] = WeakSet()


def read_grid(grid: Grid, draft: Draft, options: TableOptions, *, first: bool) -> None:
    """Add the table's bids to the draft, and a note of how they were read. With `first`, it implies its items."""
    errors = CellErrors(draft.log)
    implied: list[str] = []
    if options.supply is not None and first:
        if not draft.supply:
            declare_supply(grid, draft, options, errors)
            implied = list(draft.supply)
        if errors.failed:
            draft.log.raise_errors()
        first = False
    layout = find_layout(grid, draft.supply, options, first, draft.is_tender if draft.supply else None, errors)
    if errors.failed:
        draft.log.raise_errors()
    if layout.anonymous:
        if draft in _numbered:
            hint = "add a `bidder` column, or put all the bids in one table"
            errors.error("neither this table nor an earlier one names its bidders", layout.place(0), hint)
            return
        _numbered.add(draft)
    if layout.literal:
        layout = with_whole_names(layout, draft.supply, first)
    if not draft.supply and not first:
        errors.error("no items are on sale", layout.place(0), "declare them in the first file, as in `item A`")
        return
    numbers = _number_reader(layout, options, errors)
    if first and (implied := _imply_items(layout, draft, numbers, errors)) and not layout.tender:
        _warn_of_no_supply(layout, draft, errors)
    (TenderRows if layout.tender else Rows)(layout, draft, options, numbers, errors).read(implied)
    errors.close()


def _warn_of_no_supply(layout: Layout, draft: Draft, errors: CellErrors) -> None:
    """Bids for many units of the only good were hardly meant for a sale of one."""
    column = layout.roles.get("quantity")
    if column is None or [*draft.supply.values()] != [1] or layout.transposed:
        return
    if any(tidy(cell) not in ("", "0", "1") for cell, _ in layout.cells([column])):
        message = "the table has quantities but no supply is given, so only one unit is on sale"
        errors.warn("supply", message, layout.place(column), "give the units on sale, as in `--supply 500`")


def _number_reader(layout: Layout, options: TableOptions, errors: CellErrors) -> NumberReader:
    numeric = [
        *layout.items,
        *layout.amounts(),
        *(n for role, n in layout.roles.items() if role in ("quantity", *TENDER_ROLES)),
    ]
    return NumberReader(options.decimal, layout.grid.comma_separated, lambda: layout.cells(numeric), errors)


def _imply_items(layout: Layout, draft: Draft, numbers: NumberReader, errors: CellErrors) -> list[str]:
    if "package" in layout.roles:
        names = implied_items(layout.cells([layout.roles["package"]]), draft.supply, errors)
    elif layout.prices:
        names = implied_items(((name, layout.place(n)) for n, name in layout.prices.items()), draft.supply, errors)
    else:
        names = {item: layout.place(column) for column, item in layout.items.items() if item not in draft.supply}
        if not names and not draft.supply:
            names = {UNNAMED: layout.place(0)}
    units = _row_quantities(layout, names, numbers, errors) if layout.transposed and "quantity" in layout.roles else {}
    for name, place in names.items():
        if whole := wholes.pop(draft, None):
            errors.error(f"an earlier bid on all items lacks {cite_name(name)}", place, DECLARE, whole, "it is here")
        (draft.add_need if layout.tender else draft.add_item)(name, units.get(name, 1), place)
    if errors.failed:
        draft.log.raise_errors()
    return list(names)


def _row_quantities(
    layout: Layout, items: Collection[str], numbers: NumberReader, errors: CellErrors
) -> dict[str, int]:
    """Where an item has a row of its own, the quantity in that row is what is needed or on sale."""
    cells_of, units = PackageCells(dict.fromkeys(items, 1)), Counter[str]()
    package, quantity = layout.roles["package"], layout.roles["quantity"]
    bidders = len(layout.transposed.prices) if layout.transposed else 1
    for key, cells in islice(layout.body(), 0, None, bidders):
        found = cells_of.read(cells[package], (layout.grid, key, package), errors)
        if found and found.size == 1 and tidy(cells[quantity]):
            count = numbers.read(cells[quantity], (layout.grid, key, quantity), money=False)
            units[next(iter(found))[0]] += int(max(count or 0, 0))
    return units
