"""One sheet of an .xlsx workbook as a grid."""

import io
import re
from collections.abc import Iterator
from itertools import repeat
from zipfile import ZipFile

from pkdsl.base.currency import currency_code
from pkdsl.base.diagnostics import InputError, Span
from pkdsl.base.job import TimeLimitReached
from pkdsl.base.text import clip
from pkdsl.formats.tables.columns.headings import candidates, find_header, likeliest_header, suggested
from pkdsl.formats.tables.grid import Grid, Number, Row, Unusable, cell_span
from pkdsl.formats.tables.layout import listing
from pkdsl.formats.tables.numbers import readings
from pkdsl.formats.tables.options import TableOptions
from pkdsl.formats.tables.workbook.archive import SAVE_AS, inspect
from pkdsl.formats.tables.workbook.formulas import check_zeros
from pkdsl.formats.tables.workbook.number_formats import SHARED_SIGNS
from pkdsl.formats.tables.workbook.xlsx import Area, Sheet, Workbook, address
from pkdsl.market.construction.error_log import ErrorLog


class SheetGrid(Grid):
    """The key of a row is its number."""

    def __init__(self, name: str, sheet: str, rows: dict[int, list[str]]) -> None:
        super().__init__(name)
        self.title = f"{name}, sheet {clip(sheet)}"
        self._sheet = clip(sheet)
        self._rows = rows

    def rows(self) -> Iterator[Row]:
        return iter(self._rows.items())

    def span(self, start: int, end: int) -> Span:
        where = f"{self.name}:{self._sheet}!{address(start, end)}"
        return cell_span(self.name, start, self._rows.get(start, ()), end, where)


def open_sheet(data: bytes, name: str, options: TableOptions, log: ErrorLog) -> SheetGrid:
    """The sheet that the options name, or else the only visible one that has a header of bids."""
    try:
        inspect(data, name)
        with ZipFile(io.BytesIO(data)) as archive:
            title, sheet, header = _choose(Workbook(archive, name), name, options)
    except (InputError, TimeLimitReached):
        raise
    except Exception as error:  # A damaged file makes zipfile, zlib and expat raise nearly anything.
        cause = clip(str(error).partition("\n")[0] or type(error).__name__, 100)
        raise InputError.about(f"{name} is a damaged workbook: {cause}", f"open it and {SAVE_AS}") from None
    if header is not None:
        _spread_merged(sheet, header, options)
    _name_currencies(sheet, " ".join(header[1]) if header else "")
    # A sheet stores no empty cells at the end of a row, so a short row is no sign of a slip.
    width = max(map(len, sheet.rows.values()), default=0)
    for cells in sheet.rows.values():
        sheet.count(width - len(cells))
        cells.extend(repeat("", width - len(cells)))
    grid = SheetGrid(name, title, sheet.rows)
    for message, row, column in sheet.warnings:
        log.warn(message, (grid, row, column))
    return grid


def _choose(book: Workbook, name: str, options: TableOptions) -> tuple[str, Sheet, Row | None]:
    titles = book.visible or book.titles
    if (wanted := options.sheet) is not None:
        titles = [title for title in book.titles if title.strip().casefold() == wanted.strip().casefold()][:1]
        titles = titles or [title for number, title in enumerate(book.titles, 1) if str(number) == wanted]
        if not titles:
            raise InputError.about(f"{name} has no sheet `{clip(wanted)}`", f"its sheets are {listing(book.titles)}")
    best, fits, ranks = None, dict[str, int](), dict[str, tuple[int, int]]()
    for title in titles:
        sheet = book.sheet(title)
        if book.asks_to_calculate:
            check_zeros(sheet)
        _clear_covered(sheet)
        header = _header(sheet, options)
        fits[title] = _fit(header, options)
        # With no column of bidders, the sheet with most headings may have a column for each bidder.
        ranks[title] = fits[title], sum(map(bool, header[1])) if header and fits[title] == 1 else 0
        if best is None or ranks[title] > ranks[best[0]]:
            best = title, sheet, header
    if best is None:
        raise InputError.about(f"{name} has no sheets")
    if len(found := [title for title, fit in fits.items() if fit == fits[best[0]] > 1]) > 1:
        raise InputError.about(f"{name} has bids on several sheets: {listing(found)}", "choose one with --sheet")
    if best[2] and (others := [title for title, fit in fits.items() if fit > 2 and title != best[0]]):
        best[1].warnings.append((f"only this sheet is read, but {listing(others)} may hold bids too", best[2][0], 0))
    return best


def _covered(sheet: Sheet, area: Area) -> Iterator[tuple[int, int]]:
    """The cells of a merged range but its first, in the rows that hold something."""
    for row in range(area.top, area.bottom + 1):
        if row in sheet.rows:
            yield from ((row, column) for column in range(area.left + (row == area.top), area.right + 1))


def _clear_covered(sheet: Sheet) -> None:
    """A merged range shows its first cell, whatever the others still store."""
    for area in sheet.merged:
        sheet.count(area.size)
        for row, column in _covered(sheet, area):
            if hidden := sheet.get(row, column):
                if hidden != sheet.get(area.top, area.left):
                    message = f"the merged cell {area} hides `{clip(hidden)}`, which is left out"
                    sheet.warnings.append((message, area.top, area.left))
                sheet.put(row, column, "")
    if sheet.merged:
        sheet.rows = {row: cells for row, cells in sheet.rows.items() if any(cells)}


def _header(sheet: Sheet, options: TableOptions) -> Row | None:
    """In a header of two rows, the headings that are merged downwards can belong to the lower."""

    def find(rows: dict[int, list[str]]) -> Row | None:
        return find_header(rows.items(), options) or likeliest_header(rows.items(), options)

    if (header := find(sheet.rows)) is None:
        return None
    for row in (header[0], header[0] + 1):
        lowered = Sheet(sheet.name, {row: list(sheet.rows.get(row, ()))})
        for area in sheet.merged:
            if area.top < row <= area.bottom:
                lowered.put(row, area.left, sheet.get(area.top, area.left))
        filled = row in sheet.rows and lowered.rows[row] != sheet.rows[row]
        if filled and _fit((row, lowered.rows[row]), options) > _fit(header, options):
            sheet.rows[row] = lowered.rows[row]
            return find(sheet.rows)
    return header


def _fit(header: Row | None, options: TableOptions) -> int:
    """From 0 for an empty sheet, through 2 for a buyer's column alone, to 4 for the very names of both columns."""
    if header is None:
        return 0
    cells = header[1]
    if not suggested("buyer", cells, options):
        return 1
    named = candidates("buyer", cells, options) and candidates("value", cells, options)
    return 4 if named else 3 if suggested("value", cells, options) else 2


def _spread_merged(sheet: Sheet, header: Row, options: TableOptions) -> None:
    """A name holds for each row that it is merged over. An amount may be for each or for all, so it is unusable."""
    first, headings = header[0], list(header[1])
    buyer = min(suggested("buyer", headings, options), default=0)
    named = {column for role in ("buyer", "group", "package") for column in suggested(role, headings, options)}
    # A row with one cell is a subheading or a footnote.
    lone = {area.top for area in sheet.merged if sum(map(bool, sheet.rows.get(area.top, ()))) == 1}
    for area in sheet.merged:
        if not (cell := sheet.get(area.top, area.left)) or area.bottom < first:
            continue
        if area.top <= first:
            for column in range(area.left + 1, area.right + 1):
                if any(sheet.get(row, column) for row in sheet.rows if row > first):
                    sheet.put(first, column, cell)
            continue
        is_amount = area.left not in named and (isinstance(cell, Number) or bool(readings(cell)[0]))
        is_label = not is_amount and (area.left <= buyer or area.top in lone)
        shared = Unusable(f"part of the merged cell {area} (unmerge it, and fill in each cell or join the rows)")
        for row, column in _covered(sheet, area):
            if column == area.left:
                sheet.put(row, column, shared if is_amount else cell)
            elif not is_label and column < len(headings) and headings[column]:
                sheet.put(row, column, shared)


def _name_currencies(sheet: Sheet, headings: str) -> None:
    """A bare `$` is the dollar that the header names, if it names one."""
    words = set(re.findall("[A-Z]+", headings.upper()))
    meant = {}
    for sign, codes in SHARED_SIGNS.items():
        named = words & codes.keys()
        meant[sign] = named.pop() if len(named) == 1 else currency_code(sign)
    for cells in sheet.rows.values():
        for column, cell in enumerate(cells):
            if type(cell) is Number and cell.currency in meant:
                cells[column] = number = Number(cell)
                number.currency = meant[cell.currency]
