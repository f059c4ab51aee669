"""Tables as pandas frames. pandas is an extra, and is imported only when a frame is asked for."""

import math
from collections.abc import Collection, Iterable, Sequence
from typing import TYPE_CHECKING, Any

from pkdsl.base.diagnostics import InputError
from pkdsl.base.text import clip
from pkdsl.report.result_tables import NO_LIMIT, Value

if TYPE_CHECKING:
    import pandas as pd

_AMOUNTS = {"value", "price", "total_value", "payment", "surplus", "lowest", "highest", "cost"}
_AMOUNTS |= {"welfare", "welfare_bound", "swlp", "revenue", "profit", "regret", "increment"}
_COUNTS = {"group", "quantity", "sold", "supply", "vector", "round", "rounds", "first_step"}


def require_pandas() -> None:
    try:
        import pandas  # noqa: F401
    except ImportError as error:
        message = "frames need pandas, which comes with pkdsl's `notebook` extra: pip install 'pkdsl[notebook]'"
        raise ModuleNotFoundError(message, name="pandas") from error


def choose(table: str, names: Collection[str]) -> str:
    if (name := str(table).lower()) not in names:
        raise InputError.about(f"there is no table `{clip(str(table))}`", f"choose from {', '.join(names)}")
    return name


def frame_of(columns: Sequence[str], rows: Iterable[Sequence[Value]], floats: bool) -> "pd.DataFrame":
    require_pandas()
    import pandas as pd

    def series(name: str, cells: Sequence[Any]) -> "pd.Series[Any]":
        if name in _AMOUNTS and floats:
            return pd.Series(list(map(_float, cells)), dtype="float64")
        if name in _AMOUNTS:
            return pd.Series([None if isinstance(cell, str) else cell for cell in cells], dtype=object)
        if name in _COUNTS or name == "last_step":
            return pd.Series(cells, dtype="int64" if name in _COUNTS else "Int64")
        # A column of strings need not keep the kinds of str that mark a cell as exact.
        return pd.Series(cells, dtype=None if set(map(type, cells)) in ({str}, {int}) else object)

    listed = list(rows)
    return pd.DataFrame({name: series(name, [row[n] for row in listed]) for n, name in enumerate(columns)})


def _float(cell: Value) -> float:
    if isinstance(cell, str):
        return math.inf if cell == NO_LIMIT else float(cell)
    return math.nan if cell is None else float(cell)
