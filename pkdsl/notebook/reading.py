"""A market of a seller's terms and the bids in a pandas frame or a list of dicts."""

from collections.abc import Mapping
from dataclasses import replace

from pkdsl.api.common import MarketLike, Rows, Supply, are_rows, as_market
from pkdsl.base.diagnostics import InputError, Source
from pkdsl.base.gc import collector_paused
from pkdsl.formats.python_rows import read_rows
from pkdsl.language.printer import print_market
from pkdsl.language.reader import parse, read_source
from pkdsl.market import Market
from pkdsl.market.construction.draft import Draft
from pkdsl.notebook.frames import require_pandas

_SELLER = "<seller>"


@collector_paused()
def from_frame(
    frame: Rows,
    seller: MarketLike | None = None,
    *,
    replace_bids: bool = False,
    columns: str | Mapping[str, str] | None = None,
    combine: str | None = None,
    decimal: str | None = None,
    read_as: str | None = None,
    supply: Supply | None = None,
) -> Market:
    """The market of the bids in a pandas frame or a list of dicts, read as a table is.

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
        supply: The units on sale, in place of `seller`: a number for one good, or a mapping of items to numbers.

    Raises:
        InputError: It holds every mistake, with its row's label and its column.
    """
    if not are_rows(frame):
        if not isinstance(frame, list | tuple):
            require_pandas()
        other = "a list of one or more dicts will do too"
        raise TypeError(f"from_frame takes a pandas DataFrame, not {type(frame).__name__}; {other}")
    if seller is not None and supply is not None:
        raise InputError.about("both `seller` and `supply` are given", "state the supply in `seller`")
    draft = None if seller is None else _read_seller(seller, replace_bids)
    return read_rows(frame, draft, columns=columns, combine=combine, decimal=decimal, read_as=read_as, supply=supply)


def _read_seller(seller: MarketLike, replace_bids: bool) -> Draft:
    draft, text = Draft(), seller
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
    return draft
