"""A pandas frame as a grid."""

from collections.abc import Iterator
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd

from pkdsl.base.diagnostics import InputError, Span
from pkdsl.base.text import clip
from pkdsl.formats.tables.grid import Grid, Number, PackageCell, Row, Unusable, cell_span
from pkdsl.language.python_values import is_number, units_of, write_number
from pkdsl.market import Package
from pkdsl.market.construction.parse_numbers import NumberError
from pkdsl.market.names import write_package

_HEADER = -1


class FrameGrid(Grid):
    """The key of a row is its position. The named levels of the index come first, as columns."""

    def __init__(self, frame: pd.DataFrame, name: str) -> None:
        super().__init__(name)
        if frame.columns.nlevels > 1:
            raise InputError.about("the frame has several levels of headings", "give each column one heading")
        self._index = index = frame.index
        levels = [n for n, level in enumerate(index.names) if level is not None and level not in frame.columns]
        self.header = tuple(map(str, [*(index.names[n] for n in levels), *frame.columns]))
        columns = chain(map(index.get_level_values, levels), (column for _, column in frame.items()))
        self._columns = list(map(_cells, columns))

    def rows(self) -> Iterator[Row]:
        return chain([(_HEADER, self.header)], enumerate(zip(*self._columns, strict=True)))

    def span(self, start: int, end: int) -> Span:
        column = f"column {clip(self.header[end])!r}"
        if start == _HEADER:
            return cell_span(self.name, 0, self.header, end, f"{self.name}, {column}")
        label = self._index[start : start + 1].tolist()[0]
        row = clip(repr(label) if isinstance(label, str) else str(label))
        cells = [cells[start] for cells in self._columns]
        return cell_span(self.name, start, cells, end, f"{self.name}, row {row}, {column}")


def _cells(column: Any) -> list[str]:
    dtype = column.dtype
    if isinstance(dtype, pd.CategoricalDtype):
        # The code of a missing value is -1.
        return list(map([*_cells(dtype.categories), ""].__getitem__, column.array.codes.tolist()))
    if dtype.kind == "f":
        # Widened to Python's float, a float32 of 0.1 would be 0.10000000149011612.
        width = getattr(dtype, "numpy_dtype", getattr(dtype, "subtype", dtype))
        return list(map(_float, column.to_numpy(dtype=width, na_value=np.nan)))
    return list(map(_cell, column.tolist()))


def _float(number: Any) -> str:
    if number != number:
        return ""
    text = float.__repr__(number) if isinstance(number, float) else np.format_float_positional(number, trim="-")
    return Number(text.removesuffix(".0"))


def _cell(value: Any) -> str:
    if isinstance(value, str):
        return value
    if type(value) is int and 0 <= value < 2**64:
        return str(value)
    if isinstance(value, float | np.floating):
        return _float(value)
    if isinstance(value, bool | np.bool_):
        # A column of units takes these words as ticks, and any other column refuses them.
        return Unusable(bool(value))
    try:
        if is_number(value):
            return "" if hasattr(value, "is_nan") and value.is_nan() else Number(write_number(value))
        if getattr(value, "ndim", 1) == 1 and (units := units_of(value)) is not None:
            return PackageCell.of(write_package(units, units), Package.of(units))
    except NumberError as error:
        return Unusable(f"something else: {error}")
    return "" if pd.isna(value) is True else Unusable(f"the {type(value).__name__} {clip(str(value))}")
