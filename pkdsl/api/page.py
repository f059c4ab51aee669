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
    """One self-contained HTML page about a result. Save it as UTF-8. Nothing is solved again or verified.

    Args:
        market: A Market, .pkd text, a Path or a list of Paths. A str is always text, never a file name.
        result: A result of `solve` or `auction`, its JSON text, or a Path.
        title: The page's title.

    Raises:
        InputError: The input is bad, or the result is of another market.
    """
    if not isinstance(title, str | None):
        raise TypeError(f"a title is text, not {type(title).__name__}")
    stated, market = as_result(result), as_market(market)
    if stated.fingerprint not in (None, fingerprint(market)):
        raise InputError.about(
            "the result is of another market: their fingerprints differ", "give the market that was solved"
        )
    return render_page(market, stated, title=title)
