"""A pandas frame as a grid."""

from itertools import chain
from typing import Any

import numpy as np
import pandas as pd

from pkdsl.base.diagnostics import InputError
from pkdsl.formats.tables.records import RecordGrid, cell_of, float_cell


class FrameGrid(RecordGrid):
    """The named levels of the index come first, as columns."""

    def __init__(self, frame: pd.DataFrame, name: str) -> None:
        if frame.columns.nlevels > 1:
            raise InputError.about("the frame has several levels of headings", "give each column one heading")
        self._index = index = frame.index
        levels = [n for n, level in enumerate(index.names) if level is not None and level not in frame.columns]
        columns = chain(map(index.get_level_values, levels), (column for _, column in frame.items()))
        super().__init__(name, [*(index.names[n] for n in levels), *frame.columns], list(map(_cells, columns)))

    def _label(self, position: int) -> str:
        label = self._index[position : position + 1].tolist()[0]
        return repr(label) if isinstance(label, str) else str(label)


def _cells(column: Any) -> list[str]:
    dtype = column.dtype
    if isinstance(dtype, pd.CategoricalDtype):
        # The code of a missing value is -1.
        return list(map([*_cells(dtype.categories), ""].__getitem__, column.array.codes.tolist()))
    if dtype.kind == "f":
        width = getattr(dtype, "numpy_dtype", getattr(dtype, "subtype", dtype))
        return list(map(float_cell, column.to_numpy(dtype=width, na_value=np.nan)))
    return list(map(cell_of, column.tolist()))
