"""A result as a web page."""

import os

from pkdsl.api.common import MarketLike, as_market
from pkdsl.api.verify import as_result
from pkdsl.base.diagnostics import InputError
from pkdsl.market.fingerprint import fingerprint
from pkdsl.report.html.render import render_page
from pkdsl.results import Result
from pkdsl.results.auction import AuctionResult


def html_report(
    market: MarketLike, result: Result | AuctionResult | str | os.PathLike[str], *, title: str | None = None
) -> str:
    """One self-contained HTML page about the result of `solve` or `auction` on this market. Save it as UTF-8.

    `result` may also be its JSON text or a Path. Nothing is solved again, and nothing is verified.
    Raises InputError for bad input, and for the result of another market.
    """
    if not isinstance(title, str | None):
        raise TypeError(f"a title is text, not {type(title).__name__}")
    stated, market = as_result(result), as_market(market)
    if stated.fingerprint not in (None, fingerprint(market)):
        raise InputError.about(
            "the result is of another market: their fingerprints differ", "give the market that was solved"
        )
    return render_page(market, stated, title=title)
