"""A market and its result as one page that needs nothing else."""

from base64 import b64encode
from collections.abc import Sequence
from fractions import Fraction
from functools import cache
from hashlib import sha256
from importlib import resources
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from pkdsl.base.gc import collector_paused
from pkdsl.base.text import clip, counted
from pkdsl.market import Market
from pkdsl.report.html.auction import auction_context
from pkdsl.report.html.cost_functions import cost_functions
from pkdsl.report.html.graph import cost_graph
from pkdsl.report.html.prices import price_list
from pkdsl.report.html.result import result_context, sections_context
from pkdsl.report.html.style import PageStyle, html_rows, sanitised, typeset
from pkdsl.report.sales import Sales, mismatch_error
from pkdsl.report.style import approximate
from pkdsl.report.text import winners
from pkdsl.report.text.verdict import NOTHING_MORE, Asked
from pkdsl.results import Result
from pkdsl.results.auction import AuctionResult
from pkdsl.results.tender import TenderResult

_PACKAGE = "pkdsl.report.html"
_MOST_ROWS = 50_000


@collector_paused()
def render_page(
    market: Market,
    result: Result | TenderResult | AuctionResult,
    *,
    title: str | None = None,
    files: Sequence[str] = (),
    asked: Asked | None = None,
) -> str:
    """The result must be this market's. Raises InputError if it plainly is not."""
    style = PageStyle(complete=True, items=market.supply)
    if isinstance(result, TenderResult) != (market.tender is not None):
        raise mismatch_error("one is a sale and the other a tender")
    if isinstance(result, TenderResult) or (isinstance(result, Result) and result.welfare is None):
        template, own = "sections.html", sections_context(result, style, asked or NOTHING_MORE)
    else:
        template, own = _sale(market, result, style, asked or NOTHING_MORE)
    page = _environment().get_template(template)
    return page.render(
        own,
        title=title,
        files=files,
        contents=[],
        result=result,
        market=market,
        amount=lambda amount: style.amount(Fraction(amount)),
        html_rows=lambda table: html_rows(table, style),
    )


def _sale(market: Market, result: Result | AuctionResult, style: PageStyle, asked: Asked) -> tuple[str, dict[str, Any]]:
    sales, account = Sales(market, result), winners.seller_account(result, style)
    if isinstance(result, Result):
        template, own = "result.html", result_context(result, sales, style, asked)
    else:
        template, own = "auction.html", auction_context(result, sales, style)
    headline = [
        ("Welfare so far" if result.status == "stopped" else "Welfare", result.welfare),
        ("Winners", len({award.buyer for award in result.allocation})),
        *((f"Seller’s {name.lower()}", value) for name, value in account if name in ("Revenue", "Cost", "Profit")),
        ("Kept by the seller, worth", result.kept and result.kept.value),
    ]
    return template, {
        **own,
        "headline": [(name, value) for name, value in headline if account and value is not None],
        "account": account,
        "unsold": winners.unsold_table(result, style),
        "prices": price_list(result.prices, sales, style) if result.prices else None,
        "duals": sales.step_prices is not None,
        "graph": cost_graph(sales),
        "functions": cost_functions(sales, style) if result.seller is not None else None,
    }


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader(_PACKAGE),
        autoescape=True,
        undefined=StrictUndefined,
        finalize=lambda value: sanitised(value) if type(value) is str else value,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.globals.update(
        counted=counted, most_rows=_MOST_ROWS, css=_inlined("page.css"), script=_inlined("tables.js")
    )
    environment.filters.update(short=clip, rounded=lambda amount: typeset(approximate(amount)))
    return environment


def _inlined(name: str) -> dict[str, str]:
    """The file's text, and the hash by which the page's policy allows that text and no other."""
    text = (resources.files(_PACKAGE) / "templates" / name).read_text(encoding="utf-8")
    return {"text": Markup(text), "hash": f"sha256-{b64encode(sha256(text.encode()).digest()).decode()}"}
