"""A market whose bids are in a pandas frame."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING

from pkdsl.api.common import MarketLike, as_market
from pkdsl.base.diagnostics import Diagnostic, InputError, Source
from pkdsl.base.gc import collector_paused
from pkdsl.formats.tables import TableOptions
from pkdsl.formats.tables.reader import read_grid
from pkdsl.language.printer import print_market
from pkdsl.language.reader import parse, read_source
from pkdsl.market import Market
from pkdsl.market.construction.draft import Draft
from pkdsl.notebook.frames import require_pandas
from pkdsl.notebook.markets import BID_COLUMNS

if TYPE_CHECKING:
    import pandas as pd

_FRAME, _SELLER = "<frame>", "<seller>"
# The advice of the table reader, put in the terms of this call.
_ADVICE = {
    r"`--columns ('[^`]*'|\"[^`]*\")`": r"`columns=\1`",
    r"`--columns ([^`]*)`": r'`columns="\1"`',
    r"--(combine|decimal) (or|point|comma)\b": r'\1="\2"',
    r"--read-as (sale|tender)\b": r'read_as="\1"',
    r"--(columns|combine|decimal)\b": r"`\1`",
    r"in a seller's file": "in `seller`",
    r"keep all of a buyer's bids in one file": "give replace_bids=True to drop the bids that `seller` holds",
}


@collector_paused()
def from_frame(
    frame: "pd.DataFrame",
    seller: MarketLike | None = None,
    *,
    replace_bids: bool = False,
    columns: str | Mapping[str, str] | None = None,
    combine: str | None = None,
    decimal: str | None = None,
    read_as: str | None = None,
) -> Market:
    """The market of a pandas frame's bids, read as a table is.

    Args:
        frame: One bid a row. A named index counts as a column, and NaN, None and `pd.NA` as empty cells. A float counts
            as the shortest decimal that gives it.
        seller: .pkd text, a Path or a Market that gives the items, costs and reserves, or a tender's needs. Without it,
            one unit of each item is on sale, or is needed.
        replace_bids: Drop the buyers that `seller` has.
        columns: Which columns of a table are which: a mapping of roles to headers, or text such as
            "buyer=bidder,value=pb".
        combine: "xor" if only one of a buyer's rows can win, or "or" if any number can.
        decimal: "point" or "comma": the decimal mark, which settles what 1,234 means.
        read_as: "sale" if the highest prices win, or "tender" if the lowest do, where the headings do not say.

    Raises:
        InputError: It holds every mistake, with its row's label and its column.
    """
    require_pandas()
    import pandas as pd

    from pkdsl.formats.tables.frame import FrameGrid

    if not isinstance(frame, pd.DataFrame):
        raise TypeError(f"from_frame takes a pandas DataFrame, not {type(frame).__name__}")
    draft, grid = Draft(), FrameGrid(frame, _FRAME)
    if columns is None and grid.header == BID_COLUMNS:
        columns = dict(zip(BID_COLUMNS, BID_COLUMNS, strict=True))  # even if an item is called `group`
    elif columns is None and tuple(grid.header) == ("supplier", "group", "package", "quantity", "price"):
        columns = {"value" if heading == "price" else heading: heading for heading in grid.header}
    if seller is not None:
        _read_seller(seller, replace_bids, draft)
    try:
        draft.begin_file(_FRAME, sets_terms=seller is None)
        options = TableOptions.of(columns, combine, decimal, read_as=read_as)
        read_grid(grid, draft, options, first=seller is None)
        options.check_reading(draft)
        market = draft.build()
    except InputError as error:
        raise type(error)(map(_reworded, error.diagnostics)) from None
    return replace(market, warnings=tuple(map(_reworded, market.warnings)))


def _read_seller(seller: MarketLike, replace_bids: bool, draft: Draft) -> None:
    text = seller
    if replace_bids or not isinstance(text, str):
        market = parse(seller, _SELLER) if isinstance(seller, str) else as_market(seller)
        if replace_bids:
            if market.tender and market.tender.ranges:
                hint = 'to_frame("bids") leaves them out; state them again, with `min` and `max` columns'
                draft.log.warn("replace_bids drops the suppliers' ranges too", None, hint)
            completion = market.completion and market.completion._replace(buyers=())
            market = replace(market, buyers=(), completion=completion)
        text = print_market(market)
    draft.begin_file(_SELLER, sets_terms=True)
    read_source(Source(_SELLER, text), draft)
    if draft.log.errors:
        parse(text, _SELLER)  # It knows when the text looks like a path.
        draft.log.raise_errors()


def _reworded(diagnostic: Diagnostic) -> Diagnostic:
    message, hint = diagnostic.message, diagnostic.hint
    for pattern, wording in _ADVICE.items():
        message, hint = re.sub(pattern, wording, message), hint and re.sub(pattern, wording, hint)
    return replace(diagnostic, message=message, hint=hint)
