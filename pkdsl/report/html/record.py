"""What makes a page a record: its key figures, who lost, the rules spelled out, and what is signed."""

from collections.abc import Iterable
from fractions import Fraction

from pkdsl.base.text import counted
from pkdsl.market import Market
from pkdsl.report.accounts import (
    Outcome,
    Solved,
    has_own_payments,
    payments_of,
    revenue_and_profit,
    total_of,
    winner_count,
)
from pkdsl.report.style import Style
from pkdsl.report.table import Column, Table
from pkdsl.report.text import ties
from pkdsl.report.text.sections import Section
from pkdsl.results import Result
from pkdsl.results.tender import TenderResult

DECLARATION = "This award is made on the bids received, under the rules above."

_DUALS = "dual: the shadow prices of the linear relaxation"

Headline = list[tuple[str, Fraction | int]]


def sale_headline(result: Outcome) -> Headline:
    """Amounts are Fractions, and counts are not."""
    if result.seller is None:
        return []
    so_far, (revenue, profit) = " so far" * (result.status == "stopped"), revenue_and_profit(result)
    figures: list[tuple[str, Fraction | int | None]] = [
        (f"Winners{so_far}", len({award.buyer for award in result.allocation})),
        ("They pay", revenue) if revenue is not None else (f"Winning bids{so_far}", _winning_bids(result)),
        ("Clearing price", sale.clearing_price if (sale := getattr(result, "one_good", None)) else None),
        ("Seller’s cost", result.seller.cost or None),
        ("Kept by the seller, worth", result.kept.value if result.kept else None),
        ("Seller’s profit", None if profit == revenue else profit),
    ]
    return [(name, figure) for name, figure in figures if figure is not None]


def _winning_bids(result: Outcome) -> Fraction:
    return sum(((award.value or Fraction()) * award.quantity for award in result.allocation), Fraction())


def tender_headline(result: TenderResult) -> Headline:
    if result.total_cost is None:
        return []
    so_far = " so far" * (result.status == "stopped")
    paid = [] if result.payments is None else [("Paid to suppliers", sum(result.payments.values(), Fraction()))]
    return [(f"Winners{so_far}", winner_count(result)), (f"Total cost{so_far}", result.total_cost), *paid]


def bidders_of(market: Market) -> list[str]:
    """Those who made a bid."""
    ranges = {name for name, _ in market.tender.ranges} if market.tender else set()
    return [name for name, agents in market.buyers if any(agent.bids for agent in agents) or name in ranges]


def unsuccessful(bidders: list[str], winners: Iterable[str], style: Style, *, final: bool = True) -> Section:
    """Their names alone: a record may be published, and their bids are their own."""
    won = set(winners)
    rows = [[style.name(name)] for name in bidders if name not in won]
    title = "Unsuccessful bidders" + ("" if final else " so far")
    if not rows:
        return Section("unsuccessful", title, text="None: every bidder wins something." if bidders else "Nobody bid.")
    text = f"{len(rows):,} of {counted(len(bidders), 'bidder')} {'wins' if len(rows) == 1 else 'win'} nothing."
    return Section("unsuccessful", title, text=text, table=Table(title, [Column("Bidder")], rows))


def rules_of(result: Solved, style: Style) -> list[tuple[str, str]]:
    """The defaults are spelled out too, for a reader who did not run the command."""
    stated = {name: _DUALS if rule == "dual" else rule for name, rule in ties.rules_table(result, style).rows}
    if total_of(result) is None:
        return list(stated.items())
    if result.status == "stopped":
        aim = "the best found before the stop"
    elif isinstance(result, Result):
        aim = "the greatest welfare: the highest total of bids, less the seller’s costs"
    else:
        aim = "the least total cost that meets the needs"
    if isinstance(result, Result) and result.price_rule == "dual" and has_own_payments(result):
        del stated["Prices"]  # Nobody chose them, and nobody pays them.
    if isinstance(result, Result) and result.prices is not None and payments_of(result) is not None:
        stated.setdefault("Payments", ties.PAYMENTS["equilibrium"])
    if result.stopped_by is None:
        stated.setdefault("Ties", "no rule was set for awards that are equally good")
    return [("Allocation", aim), *stated.items()]


def declaration(result: Solved) -> str | None:
    """What the signatures stand under. A result that was cut short gets none."""
    if result.stopped_by is not None or result.status == "stopped":
        return None
    if result.status == "infeasible":
        return "No award is made, as the bids received cannot meet the requirements above."
    if isinstance(result, Result) and result.allocation and payments_of(result) is None:
        return f"{DECLARATION} It sets no payments."
    return DECLARATION
