"""One sheet of an .xlsx workbook as a grid."""

import io
import re
import warnings
from collections.abc import Iterator
from functools import lru_cache
from itertools import repeat
from typing import Any

from openpyxl import load_workbook  # type: ignore[import-untyped,unused-ignore]
from openpyxl.utils import get_column_letter  # type: ignore[import-untyped,unused-ignore]

from pkdsl.diagnostics import InputError, Span
from pkdsl.formats.tables.archive import SAVE_AS, Contents, inspect
from pkdsl.formats.tables.figures import currency_code
from pkdsl.formats.tables.grid import Grid, Number, Row, Unusable, cell_span
from pkdsl.formats.tables.headings import find_header
from pkdsl.formats.tables.layout import listing
from pkdsl.formats.tables.options import TableOptions
from pkdsl.job import SETUP_GRACE, TimeLimitReached, current_job
from pkdsl.limits import MAX_SHEET_CELLS, MAX_SHEET_ROWS
from pkdsl.phrasing import clip

_UNCALCULATED = Unusable("a formula with no stored result (open the workbook and save it again)")
_FORMAT_SIGN = re.compile(r'\[\$([^\]-]*)[^\]]*\]|"([^"]*)"|([$€£¥₹])')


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
        address = f"{self.name}:{self._sheet}!{get_column_letter(end + 1)}{start}"
        return cell_span(self.name, start, self._rows[start], end, address)


def open_sheet(data: bytes, name: str, options: TableOptions) -> SheetGrid:
    """The sheet that the options name, or else the only visible one that has a header of bids."""
    try:
        with warnings.catch_warnings(action="ignore"):
            return _open_sheet(data, name, options, inspect(data, name))
    except (InputError, TimeLimitReached):
        raise
    except Exception as error:  # A damaged file makes zipfile, zlib, expat and openpyxl raise nearly anything.
        cause = clip(str(error).partition("\n")[0] or type(error).__name__, 100)
        raise InputError.about(f"{name} is a damaged workbook: {cause}", f"open it and {SAVE_AS}") from None


def _open_sheet(data: bytes, name: str, options: TableOptions, contents: Contents) -> SheetGrid:
    def sheets(data_only: bool) -> dict[str, Any]:
        book = load_workbook(io.BytesIO(data), read_only=True, data_only=data_only, keep_links=False)
        for sheet in book.worksheets:
            sheet.reset_dimensions()  # Some programs state a wrong size, which would cut rows off.
        return {sheet.title: sheet for sheet in book.worksheets}

    results = sheets(data_only=True)
    title = _choose(results, name, options)
    formulas = sheets(data_only=False)[title] if contents.has_formulas else None
    rows = dict(_rows(results[title], name, formulas, contents.uncalculated))
    # A sheet stores no empty cells at the end of a row, so a short row is no sign of a slip.
    width = max(map(len, rows.values()), default=0)
    if width * len(rows) > MAX_SHEET_CELLS:
        raise _too_large(name)
    for cells in rows.values():
        cells.extend(repeat("", width - len(cells)))
    return SheetGrid(name, title, rows)


def _choose(sheets: dict[str, Any], name: str, options: TableOptions) -> str:
    if (wanted := options.sheet) is not None:
        found = [title for title in sheets if title.strip().casefold() == wanted.strip().casefold()]
        found = found or [title for number, title in enumerate(sheets, 1) if str(number) == wanted]
        if not found:
            raise InputError.about(f"{name} has no sheet `{clip(wanted)}`", f"its sheets are {listing(sheets)}")
        return found[0]
    visible = [title for title, sheet in sheets.items() if sheet.sheet_state == "visible"] or list(sheets)
    if not visible:
        raise InputError.about(f"{name} has no sheets")
    found = [title for title in visible if find_header(_rows(sheets[title], name), options)]
    if len(found) > 1:
        raise InputError.about(f"{name} has bids on several sheets: {listing(found)}", "choose one with --sheet")
    return (found or [title for title in visible if any(_rows(sheets[title], name))] or visible)[0]


def _rows(sheet: Any, name: str, formulas: Any = None, uncalculated: bool = False) -> Iterator[tuple[int, list[str]]]:
    job, size = current_job(), 0
    sources = repeat(()) if formulas is None else formulas.iter_rows()
    for number, (row, source) in enumerate(zip(sheet.iter_rows(), sources, strict=False), 1):
        size += len(row)
        if number > MAX_SHEET_ROWS or size > MAX_SHEET_CELLS:
            raise _too_large(name)
        if not number % 256:
            job.checkpoint(SETUP_GRACE)
        cells = ["" if cell.value is None else _text(cell) for cell in row]
        for column, (cell, written) in enumerate(zip(row, source, strict=False)):
            missing = (cell.value is None and cell.data_type != "str") or (uncalculated and cell.value == 0)
            if written.data_type == "f" and missing:
                cells[column] = _UNCALCULATED
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            yield number, cells


def _too_large(name: str) -> InputError:
    return InputError.about(f"{name} has a sheet of over {MAX_SHEET_ROWS:,} rows or {MAX_SHEET_CELLS:,} cells")


def _text(cell: Any) -> str:
    value = cell.value
    if cell.data_type == "e":
        return Unusable(f"the error {clip(str(value))}")
    if isinstance(value, str):
        return value
    if isinstance(value, bool):
        return Unusable(f"the truth value {str(value).upper()}")
    if isinstance(value, int | float):
        return _number(value, cell.number_format or "")
    return Unusable(f"the date or time {str(value).removesuffix(' 00:00:00')}")


@lru_cache(maxsize=4096, typed=True)
def _number(value: int | float, style: str) -> Number:
    text = repr(value).removesuffix(".0")
    # The format `000` shows 7 as 007, which may be a name.
    number = Number(text.zfill(len(style)) if text.isdigit() and set(style) == {"0"} else text)
    for match in _FORMAT_SIGN.finditer(style):
        if code := currency_code("".join(match.groups("")).strip()):
            number.currency = code
            break
    return number
