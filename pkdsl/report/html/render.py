"""A market and its result as one page that needs nothing else."""

import re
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
from pkdsl.base.text import counted
from pkdsl.market import Market
from pkdsl.report.heading import NO_HEADING, Heading
from pkdsl.report.html.auction import auction_context
from pkdsl.report.html.cost_functions import cost_functions
from pkdsl.report.html.demand import demand_chart
from pkdsl.report.html.graph import cost_graph
from pkdsl.report.html.prices import price_list
from pkdsl.report.html.result import nonexistence_context, result_context
from pkdsl.report.html.style import PageStyle, html_figures, html_rows, sanitised, stacking, with_code
from pkdsl.report.plain_names import unquoted
from pkdsl.report.sales import Sales, mismatch_error
from pkdsl.report.style import is_unnamed
from pkdsl.report.text import winners
from pkdsl.report.text.verdict import NOTHING_MORE, Asked
from pkdsl.results import Result
from pkdsl.results.auction import AuctionResult
from pkdsl.results.tender import TenderResult

_PACKAGE = "pkdsl.report.html"
_FOLDERS = re.compile(r"^(?:[A-Za-z]:)?[^:]*[/\\](?=[^:]*:)")
_MOST_ROWS = 50_000


@collector_paused()
def render_page(
    market: Market,
    result: Result | TenderResult | AuctionResult,
    *,
    heading: Heading = NO_HEADING,
    files: Sequence[str] = (),
    asked: Asked | None = None,
) -> str:
    """The result must be this market's. Raises InputError if it plainly is not."""
    heading = heading.of(market)
    style = PageStyle(complete=True, items=market.supply, unnamed=is_unnamed(market.supply), currency=heading.currency)
    if isinstance(result, TenderResult) != (market.tender is not None):
        raise mismatch_error("one is a sale and the other a tender")
    own: dict[str, Any] = dict.fromkeys(("prices", "lottery", "graph", "functions"))
    if isinstance(result, AuctionResult):
        sales = Sales(market, result)
        own |= auction_context(result, sales, style) | _sale(result, sales, style)
    else:
        own |= result_context(result, market, style, asked or NOTHING_MORE)
        if isinstance(result, Result) and result.welfare is not None:
            sales = Sales(market, result)
            own |= nonexistence_context(result, sales, style) | _sale(result, sales, style)
    template = "auction.html" if isinstance(result, AuctionResult) else "result.html"
    return fill(template, style, heading, files=files, result=result, market=market, **own)


def fill(template: str, style: PageStyle, heading: Heading, /, **context: Any) -> str:
    """A template that extends frame.html, as a page."""
    page = _environment().get_template(template)
    return page.render(
        context,
        heading=heading,
        contents=[],
        amount=lambda amount: style.amount(Fraction(amount)),
        money=style.money,
        html_figures=lambda values: html_figures(values, style),
        html_rows=lambda table: html_rows(table, style),
    )


def _sale(result: Result | AuctionResult, sales: Sales, style: PageStyle) -> dict[str, Any]:
    return {
        "account": winners.seller_account(result, style),
        "unsold": winners.unsold_table(result, style),
        "prices": price_list(result.prices, sales, style) if result.prices else None,
        "duals": sales.step_prices is not None,
        "demand": demand_chart(result, sales) if isinstance(result, Result) else None,
        "graph": cost_graph(sales) if sales.has_costs else None,
        "functions": cost_functions(sales, style) if result.seller is not None and sales.has_costs else None,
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
        counted=counted, stacking=stacking, most_rows=_MOST_ROWS, css=_inlined("page.css"), script=_inlined("tables.js")
    )
    own_layouts = (name.partition("sections/")[2] for name in environment.list_templates())
    environment.globals["layouts"] = {name.removesuffix(".html") for name in own_layouts if name}
    environment.filters.update(remark=_remark, with_code=with_code)
    return environment


def _remark(line: str) -> str:
    """A note or warning starts with its file. The folders are the seller's own business."""
    return unquoted(_FOLDERS.sub("", line))


def _inlined(name: str) -> dict[str, str]:
    """The file's text, and the hash by which the page's policy allows that text and no other."""
    text = (resources.files(_PACKAGE) / "templates" / name).read_text(encoding="utf-8")
    return {"text": Markup(text), "hash": f"sha256-{b64encode(sha256(text.encode()).digest()).decode()}"}
