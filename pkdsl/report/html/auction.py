"""What the page says of an ascending auction."""

from typing import Any

from pkdsl.report.html.price_paths import price_paths, sampled
from pkdsl.report.html.sales import Sales, mismatch_error
from pkdsl.report.html.tables import page_table
from pkdsl.report.style import Style
from pkdsl.report.text import auction
from pkdsl.results.auction import AuctionResult

_MOST_ROUNDS = 100
_SELLERS = {
    "finster": "finster: she offers the partition that leaves her most profit over her costs",
    "sun-yang": "sun-yang: she offers the partition of most revenue, and packages open at her reserves",
}


def auction_context(result: AuctionResult, sales: Sales, style: Style) -> dict[str, Any]:
    rounds, stopped = sampled(result.rounds, _MOST_ROUNDS), result.status == "stopped"
    if len({(len(played.prices), len(played.demand)) for played in result.rounds}) > 1:
        raise mismatch_error("its rounds list different packages or bidders")
    if any(award.buyer not in result.payments for award in result.allocation):
        raise mismatch_error("a winner has no payment")
    step = f"each package with more demand than supply rises by {style.amount(result.increment)} a round"
    seller = _SELLERS[result.rule]
    if result.rule == "finster" and sales.market.reserves:
        seller += ", and bids her reserves like a buyer"
    return {
        "kind": "Ascending auction report",
        "verdict": auction.conclusion(result, style).splitlines(),
        "tone": "good" if result.is_equilibrium else "doubt",
        "caveat": "Unfinished" if stopped else None,
        "rules": [("Seller", seller), ("Prices", step), ("Payments", "the final prices")],
        "paths": price_paths(result.rounds, sales),
        "rounds": page_table(auction.rounds_table(rounds, style), style) if rounds else None,
        "winners": page_table(auction.awards_table(result, style), style),
        "squeezed_out": page_table(auction.squeezed_table(result, style), style),
        "regrets": auction.regret_figures(result, style),
        "regrets_note": auction.REGRETS,
    }
