"""Tables as pandas frames. pandas is an extra, and is imported only when a frame is asked for."""

import math
from collections.abc import Collection, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from pkdsl.base.choices import require_choice
from pkdsl.report.result_tables import NO_LIMIT
from pkdsl.report.table import Cell, Table

if TYPE_CHECKING:
    import pandas as pd


def require_pandas() -> None:
    try:
        import pandas  # noqa: F401
    except ImportError as error:
        message = "frames need pandas, which comes with pkdsl's `notebook` extra: pip install 'pkdsl[notebook]'"
        raise ModuleNotFoundError(message, name="pandas") from error


def choose(table: str, names: Collection[str]) -> str:
    require_choice(name := str(table).lower(), names, "table")
    return name


def table_frame(table: Table, floats: bool) -> "pd.DataFrame":
    require_pandas()
    import pandas as pd

    def series(kind: object, cells: Sequence[Any]) -> "pd.Series[Any]":
        if kind is Fraction and floats:
            return pd.Series(list(map(_float, cells)), dtype="float64")
        if kind is Fraction:
            return pd.Series([None if isinstance(cell, str) else cell for cell in cells], dtype=object)
        if kind in (int, int | None):
            return pd.Series(cells, dtype="int64" if kind is int else "Int64")
        # A column of strings need not keep the kinds of str that mark a cell as exact.
        return pd.Series(cells, dtype=None if set(map(type, cells)) in ({str}, {int}) else object)

    rows = table.values()
    return pd.DataFrame({c.key: series(c.kind, [row[n] for row in rows]) for n, c in enumerate(table.columns)})


def _float(cell: Cell) -> float:
    if isinstance(cell, str):
        return math.inf if cell == NO_LIMIT else float(cell)
    return math.nan if cell is None else float(cell)
