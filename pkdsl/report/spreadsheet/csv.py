"""Several tables as one rectangular CSV or TSV table."""

import csv
import io
import re
from collections.abc import Sequence

from pkdsl.report.spreadsheet.cells import looks_like_formula, visible, written_number
from pkdsl.report.table import Cell, Table

_PLAIN_INTEGER = re.compile(r"0|[1-9][0-9]{0,10}")
_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)(?:uary|ruary|ch|il|e|y|ust|t|tember|ober|ember)?"
# What a spreadsheet would turn into a number, a date, a time, a truth value or an error.
_CONVERTED = re.compile(rf"(?=.*[0-9])(?:[0-9\s.,/:%()$€£¥e+-]|{_MONTH}|[ap]m)++|true|false|#.*", re.IGNORECASE)


def delimited(tables: Sequence[Table], delimiter: str) -> bytes:
    """Every row says which `record` it is, and repeats the status, so that no filter can hide a stop."""
    summary, *details = tables
    status = summary.first_row()["status"]
    named = (column for table in (*details, summary) for column in table.keys)
    text = io.StringIO()
    writer = csv.DictWriter(text, list(dict.fromkeys(["record", "status", *named])), delimiter=delimiter)
    writer.writeheader()
    for table in tables:
        for row in table.values():
            fields = dict(zip(table.keys, map(_field, row), strict=True))
            writer.writerow({"record": table.record, "status": status, **fields})
    # Without the byte-order mark, Excel reads the file in the local code page.
    return text.getvalue().encode("utf-8-sig")


def _field(value: Cell) -> str:
    """An apostrophe keeps a field text. One that was there is doubled, so dropping the first undoes this."""
    if value is None:
        return ""
    if isinstance(value, str):
        text = visible(value)
        converted = _CONVERTED.fullmatch(text) and not _PLAIN_INTEGER.fullmatch(text)
        is_safe = not (converted or looks_like_formula(text) or text.startswith("'"))
    else:
        text, is_safe = written_number(value)
    return text if is_safe else f"'{text}"
