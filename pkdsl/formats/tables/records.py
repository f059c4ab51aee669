"""Rows of Python values as a grid."""

import sys
from collections.abc import Iterator, Mapping, Sequence
from itertools import chain
from typing import Any

from pkdsl.base.diagnostics import Span
from pkdsl.base.text import clip
from pkdsl.formats.tables.grid import Float, Grid, Number, PackageCell, Row, Unusable, cell_span
from pkdsl.language.python_values import is_number, units_of, write_number
from pkdsl.market import Package
from pkdsl.market.construction.parse_numbers import NumberError
from pkdsl.market.names import write_package

_HEADER = -1


class RecordGrid(Grid):
    """The key of a row is its position."""

    def __init__(self, name: str, header: Sequence[object], columns: list[list[str]]) -> None:
        super().__init__(name)
        self.header, self._columns = tuple(map(str, header)), columns

    @staticmethod
    def of(records: Sequence[Mapping[Any, Any]], name: str) -> "RecordGrid":
        """A key that a record lacks is an empty cell."""
        keys = list(dict.fromkeys(chain.from_iterable(records)))
        return RecordGrid(name, keys, [[cell_of(record.get(key)) for record in records] for key in keys])

    def rows(self) -> Iterator[Row]:
        return chain([(_HEADER, self.header)], enumerate(zip(*self._columns, strict=True)))

    def span(self, start: int, end: int) -> Span:
        column = f"column {clip(self.header[end])!r}"
        if start == _HEADER:
            return cell_span(self.name, 0, self.header, end, f"{self.name}, {column}")
        cells = [cells[start] for cells in self._columns]
        return cell_span(self.name, start, cells, end, f"{self.name}, row {clip(self._label(start))}, {column}")

    def _label(self, position: int) -> str:
        return str(position)


def float_cell(number: Any) -> str:
    """The shortest decimal that gives a float of this width: widened, a float32 of 0.1 would be 0.10000000149011612."""
    if number != number:
        return ""
    if isinstance(number, float):
        return Float(float.__repr__(number).removesuffix(".0"))
    return Float(sys.modules["numpy"].format_float_positional(number, trim="-"))


def cell_of(value: Any) -> str:
    if isinstance(value, str):
        return value
    if type(value) is int and 0 <= value < 2**64:
        return str(value)
    # A value can be NumPy's or pandas' only if they are loaded.
    numpy, pandas = sys.modules.get("numpy"), sys.modules.get("pandas")
    if isinstance(value, float) or (numpy and isinstance(value, numpy.floating)):
        return float_cell(value)
    if isinstance(value, bool) or (numpy and isinstance(value, numpy.bool_)):
        # A column of units takes these words as ticks, and any other column refuses them.
        return Unusable(bool(value))
    try:
        if is_number(value):
            return "" if hasattr(value, "is_nan") and value.is_nan() else Number(write_number(value))
        if getattr(value, "ndim", 1) == 1 and (units := units_of(value)) is not None:
            return PackageCell.of(write_package(units, units), Package.of(units))
    except NumberError as error:
        return Unusable(f"something else: {error}")
    if value is None or (pandas and pandas.isna(value) is True):
        return ""
    return Unusable(f"the {type(value).__name__} {clip(str(value))}")
