"""Tables as an Excel workbook, with a sheet for each."""

import io
import re
from collections.abc import Sequence
from typing import Any

from openpyxl import Workbook  # type: ignore[import-untyped,unused-ignore]
from openpyxl.cell import WriteOnlyCell  # type: ignore[import-untyped,unused-ignore]
from openpyxl.styles import Alignment, Font  # type: ignore[import-untyped,unused-ignore]
from openpyxl.utils import get_column_letter  # type: ignore[import-untyped,unused-ignore]

from pkdsl.base.diagnostics import InputError
from pkdsl.base.limits import MAX_SHEET_ROWS
from pkdsl.base.text import cause_of, display_width
from pkdsl.report.spreadsheet.cells import visible, written_number
from pkdsl.report.table import Cell, Table

# A cell holds 32,767 UTF-16 units. Escapes and characters of two units can double a text's length.
_CELL_LENGTH = 16_000
_LONG_TEXTS = "Long texts"
_NARROWEST, _WIDEST = 10, 80
_MEASURED_ROWS = 1000
# Excel reads _x000D_ as an escaped character, unless its first underscore is itself escaped.
_ESCAPE_LIKE = re.compile(r"_(?=x[0-9A-Fa-f]{4}_)")


def workbook(tables: Sequence[Table]) -> bytes:
    summary, *details = tables
    book, content = _Book(), io.BytesIO()
    status = summary.first_row()["status"]
    # A sheet gets printed and passed on without the summary.
    mark = f" ({status})" if status in ("stopped", "incomplete") else ""
    try:
        book.add(summary.name, ["field", "value"], list(summary.first_row().items()))
        for table in details:
            book.add(table.name + mark, table.keys, table.values())
        book.save(content)
    except OSError as error:
        cause = cause_of(error)
        raise InputError.about(f"cannot build the workbook in the folder for temporary files: {cause}") from None
    return content.getvalue()


class _Book:
    def __init__(self) -> None:
        self._book = Workbook(write_only=True)
        self._book.properties.creator = "pkdsl"
        self._long_texts: dict[str, int] = {}

    def add(self, name: str, columns: Sequence[str], rows: Sequence[Sequence[Cell]]) -> None:
        """A table too long for one sheet goes on in `name 2`, `name 3` and so on."""
        for number, start in enumerate(range(0, max(len(rows), 1), MAX_SHEET_ROWS - 1), 1):
            self._sheet(name if number == 1 else f"{name} {number}", columns, rows[start : start + MAX_SHEET_ROWS - 1])

    def save(self, content: io.BytesIO) -> None:
        pieces = [
            (number, text[start : start + _CELL_LENGTH])
            for text, number in self._long_texts.items()
            for start in range(0, len(text), _CELL_LENGTH)
        ]
        if pieces:
            self.add(_LONG_TEXTS, ["text", "piece"], pieces)
        self._book.save(content)

    def _sheet(self, name: str, columns: Sequence[str], rows: Sequence[Sequence[Cell]]) -> None:
        sheet = self._book.create_sheet(name)
        sheet.freeze_panes = "A2"
        for index, title in enumerate(columns):
            width = max(map(_width, [title, *(row[index] for row in rows[:_MEASURED_ROWS])]))
            sheet.column_dimensions[get_column_letter(index + 1)].width = min(max(width + 3, _NARROWEST), _WIDEST)
        header = [self._cell(sheet, title) for title in columns]
        for cell in header:
            cell.font = Font(name="Calibri", size=11, bold=True)
        sheet.append(header)
        for row in rows:
            sheet.append([self._cell(sheet, value) for value in row])

    def _cell(self, sheet: Any, value: Cell) -> Any:
        if value is None:
            return None
        text, is_number = (visible(value), False) if isinstance(value, str) else written_number(value)
        if len(text) > _CELL_LENGTH:
            number = self._long_texts.setdefault(text, len(self._long_texts) + 1)
            text = f"{text[:100]}... (text {number} of the sheet {_LONG_TEXTS})"
        cell = WriteOnlyCell(sheet, _ESCAPE_LIKE.sub("_x005F_", text))
        # The type is set outright: a number's digits then reach the file without becoming a float, and no text is
        # taken for a formula or an error.
        cell.data_type = "n" if is_number else "s"
        if is_number:
            places = len(text.partition(".")[2])
            cell.number_format = f"#,##0.{'0' * places}" if places else "#,##0"
            return cell
        if not isinstance(value, str):
            cell.alignment = Alignment(horizontal="right")
        if not text[:1].isalpha():
            cell.quotePrefix = True  # It then stays text even when it is edited.
        return cell


def _width(value: Cell) -> int:
    if value is None:
        return 0
    if isinstance(value, str):
        return display_width(visible(value[:_WIDEST]))
    return len(written_number(value)[0]) * 4 // 3
