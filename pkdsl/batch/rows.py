"""Rows as lines of JSON Lines, CSV or TSV, and what a resumed run needs to read back from them."""

import csv
import io
import json
from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple, Protocol

from pkdsl.base.atomic_write import cannot_write
from pkdsl.batch.worker import Row
from pkdsl.report.spreadsheet.csv import _field

_FIRST_COLUMNS = (
    *("file", "status", "stopped_by", "equilibrium", "welfare", "welfare_bound", "swlp", "revenue", "cost", "profit"),
    *("winners", "warnings", "seconds", "failure", "error", "fingerprint", "settings", "sha256"),
)
_COLUMNS = (*_FIRST_COLUMNS, "total_cost", "cost_bound", "conflict")
ANSWERS = ("solved", "infeasible", "stopped")
_EXISTS = {"exists": True, "none exists": False}


class Entry(NamedTuple):
    """A row without its answer. `outcome` is "solved", "infeasible", "stopped", or the kind of failure."""

    file: str
    settings: str
    sha256: str | None
    outcome: str
    exists: bool | None

    @classmethod
    def of(cls, row: Row) -> "Entry":
        verdict = row.get("equilibrium")
        exists = verdict["exists"] if isinstance(verdict, dict) else _EXISTS.get(verdict or "")
        if row["status"] in ("failed", "infeasible"):
            outcome = row["failure"] if row["status"] == "failed" else "infeasible"
        else:
            outcome = "stopped" if row["stopped_by"] else "solved"
        return cls(str(row["file"]), str(row["settings"]), row["sha256"] or None, str(outcome), exists)

    @property
    def failed(self) -> bool:
        return self.outcome not in ANSWERS


class Form(Protocol):
    """A file starts with `header`, and each row with `opening`. A row is one line."""

    header: bytes
    opening: bytes

    def continuing(self, start: bytes) -> "Form":
        """The form in which to go on with a file that starts so."""
        ...

    def write(self, row: Row) -> bytes: ...

    def read(self, line: bytes) -> Row: ...


class JsonLines:
    header = b""
    opening = b'{"batch":1,"file":'

    def continuing(self, start: bytes) -> Form:
        return self

    def write(self, row: Row) -> bytes:
        return json.dumps({"batch": 1, **row}, separators=(",", ":")).encode() + b"\n"

    def read(self, line: bytes) -> Row:
        return dict(json.loads(line))


class Delimited:
    opening = b""

    def __init__(self, delimiter: str, columns: tuple[str, ...] = _COLUMNS) -> None:
        self._delimiter, self._columns = delimiter, columns
        self.header = "\ufeff".encode() + self._line(columns)

    def continuing(self, start: bytes) -> Form:
        """A file that an earlier release began keeps its columns."""
        earlier = Delimited(self._delimiter, _FIRST_COLUMNS)
        return earlier if start.startswith(earlier.header) else self

    def write(self, row: Row) -> bytes:
        if "total_cost" in row and "total_cost" not in self._columns:
            row = {**row, "cost": row["total_cost"]}
        values = (row.get(column) for column in self._columns)
        return self._line(_field(Fraction(str(value)) if isinstance(value, float) else value) for value in values)

    def read(self, line: bytes) -> Row:
        try:
            fields = next(csv.reader([line.decode()], delimiter=self._delimiter))
        except csv.Error as error:
            raise ValueError(error) from None
        return {column: field.removeprefix("'") for column, field in zip(self._columns, fields, strict=True)}

    def _line(self, fields: Iterable[str]) -> bytes:
        text = io.StringIO()
        csv.writer(text, delimiter=self._delimiter).writerow(fields)
        return text.getvalue().encode()


def form_of(name: str) -> Form:
    if name.lower().endswith((".jsonl", ".ndjson")):
        return JsonLines()
    if name.lower().endswith((".csv", ".tsv")):
        return Delimited("," if name.lower().endswith(".csv") else "\t")
    hint = "end the name in .jsonl for whole results, or in .csv or .tsv for a summary"
    raise cannot_write(name, "a batch is written a line at a time", hint)
