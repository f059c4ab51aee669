"""A market whose bids are in a pandas frame or a list of dicts."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

from pkdsl.base.diagnostics import Diagnostic, InputError
from pkdsl.base.gc import collector_paused
from pkdsl.formats.tables.options import TableOptions
from pkdsl.formats.tables.reader import read_grid
from pkdsl.formats.tables.records import RecordGrid
from pkdsl.market import Market
from pkdsl.market.construction.draft import Draft

if TYPE_CHECKING:
    import pandas as pd

# The headings of `Market.to_frame`, which have these roles even if an item is called `group`.
_OWN_HEADERS = (
    ("buyer", "group", "package", "quantity", "value"),
    ("supplier", "group", "package", "quantity", "price"),
)
# The advice of the table reader, put in the terms of `from_frame`.
_ADVICE = {
    r"`--supply \"([^`]*)\"`": r'`supply="\1"`',
    r"--supply (\w+)(?=`)": r"supply=\1",
    r"`--columns ('[^`]*'|\"[^`]*\")`": r"`columns=\1`",
    r"`--columns ([^`]*)`": r'`columns="\1"`',
    r"--(combine|decimal) (or|point|comma)\b": r'\1="\2"',
    r"--read-as (sale|tender)\b": r'read_as="\1"',
    r"--(columns|combine|decimal|supply)\b": r"`\1`",
    r"in a seller's file|in a file that comes first": "in `seller`",
    r"keep all of a buyer's bids in one file": "give replace_bids=True to drop the bids that `seller` holds",
}
_FROM_FRAME_ONLY = re.compile(r"\b(?:columns|combine|decimal|read_as)=|`(?:columns|combine|decimal|seller)`")


@collector_paused()
def read_rows(
    rows: "pd.DataFrame | Sequence[Mapping[Any, Any]]", seller: Draft | None, *, direct: bool = False, **reading: Any
) -> Market:
    """`reading` has keywords of `load`. The rows are `direct` if they came to a call that takes no such keywords."""
    draft, reworded = seller or Draft(), partial(_reworded, direct=direct)
    try:
        options, grid = TableOptions.of(**reading), _grid(rows)
        if not options.columns and grid.header in _OWN_HEADERS:
            options = replace(options, columns={"value" if name == "price" else name: name for name in grid.header})
        draft.begin_file(grid.name, sets_terms=seller is None)
        read_grid(grid, draft, options, first=seller is None)
        options.check_reading(draft)
        market = draft.build()
    except InputError as error:
        raise type(error)(map(reworded, error.diagnostics)) from None
    return replace(market, warnings=tuple(map(reworded, market.warnings)))


def _grid(rows: "pd.DataFrame | Sequence[Mapping[Any, Any]]") -> RecordGrid:
    if isinstance(rows, Sequence):
        return RecordGrid.of(rows, "<rows>")
    from pkdsl.formats.tables.frame import FrameGrid

    return FrameGrid(rows, "<frame>")


def _reworded(diagnostic: Diagnostic, direct: bool) -> Diagnostic:
    message, hint = diagnostic.message, diagnostic.hint
    for pattern, wording in _ADVICE.items():
        message, hint = re.sub(pattern, wording, message), hint and re.sub(pattern, wording, hint)
    if direct and hint and _FROM_FRAME_ONLY.search(hint):
        hint += " (`pkdsl.from_frame` takes that, and makes a market of the rows)"
    return replace(diagnostic, message=message, hint=hint)
