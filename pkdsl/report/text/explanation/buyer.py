"""Why a buyer's bids won or lost, as text."""

from fractions import Fraction

from pkdsl.base.text import counted
from pkdsl.market.names import quote_name
from pkdsl.report.layout import SHOWN_ROWS, paragraph, section, table_lines
from pkdsl.report.style import Style
from pkdsl.report.table import Cell, Column, Table, numeric
from pkdsl.results.explanation import BidExplanation, BuyerExplanation, Change, Explanation, Threshold

_SHOWN_CHANGES = 5
_KEY = (
    "The least bid wins a copy, or keeps every copy won, if all other bids stay as they are. At exactly that amount "
    "it is a tie; any more wins."
)


def buyer_sections(explanation: Explanation, buyer: BuyerExplanation, style: Style) -> list[str]:
    bids, name = buyer.bids, quote_name(buyer.buyer)
    subject = f" on {style.package(explanation.package.package)}" if explanation.package else ""
    if not bids:
        return [section(f"Buyer {name}", [f"He made no bid{subject}."], style)]
    by_agent, priced = any(bid.agent != 1 for bid in bids), bids[0].price is not None

    def cells(bid: BidExplanation) -> list[Cell]:
        least: Cell = bid.threshold.amount if bid.threshold else "?" if bid.can_win else "none"
        at_prices = [amount for amount in (bid.price, bid.surplus) if amount is not None]
        return [*[bid.agent] * by_agent, style.package(bid.package), bid.value, *at_prices, bid.won or "-", least]

    titles = ["Bid", *["Price", "Surplus"] * priced, "Won", "Least bid"]
    columns = [*numeric("Agent") * by_agent, Column("Package", width=30), *numeric(*titles)]
    lines = [*table_lines(Table("Bids", columns, bids, cells), style), "", *paragraph(_KEY)]
    if left_out := sum(bid.can_win and bid.threshold is None for bid in bids):
        remedy = "the search was stopped" if explanation.stopped_by else "ask with --package, --max-bids or --all"
        lines += paragraph(f"It was not worked out for {counted(left_out, 'bid')}, marked ?: {remedy}.")
    won = sum(bid.won for bid in bids)
    title = f"Buyer {name} wins {counted(won, 'package') if won else 'nothing'}{subject and f' with his bids{subject}'}"
    told = [bid for bid in bids if bid.threshold or not bid.can_win]
    told = told if style.complete else told[:SHOWN_ROWS]
    return [section(title, lines, style), *(_bid_section(bid, buyer.buyer, by_agent, style) for bid in told)]


def _bid_section(bid: BidExplanation, buyer: str, by_agent: bool, style: Style) -> str:
    outcome = "lost" if not bid.won else "won" if bid.won == 1 else f"won {bid.won:,} copies"
    title = f"{style.package(bid.package)} = {style.amount(bid.value)}{f' (agent {bid.agent})' * by_agent}: {outcome}"
    if bid.threshold is None:
        return section(title, ["No amount can win: the supply or a cap rules this package out."], style)
    sentences = [
        _at_prices(bid, style),
        _alternative(bid, bid.threshold, buyer, style),
        _least(bid, bid.threshold, style),
    ]
    return section(title, [line for sentence in sentences for line in paragraph(sentence)], style)


def _at_prices(bid: BidExplanation, style: Style) -> str:
    if bid.price is None or bid.surplus is None or bid.best_surplus is None:
        return ""
    price, surplus = style.amount(bid.price), style.amount(bid.surplus)
    if bid.won:
        return f"At its price of {price} it leaves {surplus}, and no other choice of this agent leaves more."
    if bid.surplus < 0:
        return f"It is {style.amount(-bid.surplus)} short of the price, {price}."
    if bid.surplus < bid.best_surplus:
        best = style.amount(bid.best_surplus)
        return f"At its price of {price} it would leave {surplus}; what this agent won leaves {best}."
    return f"At its price of {price} it would leave {surplus}, no more than this agent has without it."


def _alternative(bid: BidExplanation, threshold: Threshold, buyer: str, style: Style) -> str:
    def is_this_bid(change: Change) -> bool:
        return (change.buyer, change.agent, change.package) == (buyer, bid.agent, bid.package)

    copies = sum(abs(change.quantity) for change in threshold.changes if is_this_bid(change))
    others = [change for change in threshold.changes if not is_this_bid(change)]
    if bid.won:
        opening = "Without it" if copies == bid.won else f"With {copies:,} fewer"
    else:
        opening = "If it won" if copies == 1 else f"If it won {copies:,} copies"
    effects = [
        _changes([change for change in others if change.quantity < 0], "displace", buyer, style),
        _changes([change for change in others if change.quantity > 0], "let in", buyer, style),
    ]
    if cost := threshold.extra_cost:
        effects.append(f"{'raise' if cost > 0 else 'lower'} the seller's cost by {style.amount(abs(cost))}")
    loss = f"fall by {style.amount(threshold.welfare_lost)}" if threshold.welfare_lost else "be the same: it is a tie"
    knock_on = f" That would {', and '.join(filter(None, effects))}." if any(effects) else ""
    return f"{opening}, welfare would {loss}.{knock_on}"


def _changes(changes: list[Change], verb: str, buyer: str, style: Style) -> str:
    def name(change: Change) -> str:
        owner = "the seller's reserve" if change.buyer is None else f"{quote_name(change.buyer)}'s"
        if change.buyer == buyer:
            owner = "his own"
        copies = f"{abs(change.quantity):,} of " if abs(change.quantity) != 1 else ""
        return f"{copies}{owner} {style.package(change.package)} = {style.amount(change.value)}"

    shown = changes if style.complete else changes[:_SHOWN_CHANGES]
    rest = [counted(len(changes) - len(shown), "more bid")] if len(shown) < len(changes) else []
    *others, last = [*map(name, shown), *rest] or [""]
    return last and (f"{verb} {', '.join(others)} and {last}" if others else f"{verb} {last}")


def _least(bid: BidExplanation, threshold: Threshold, style: Style) -> str:
    if not threshold.tie:
        return "Even a bid of 0 would have won."
    gap: Fraction = abs(threshold.amount - bid.value)
    margin = f" ({style.amount(gap)} {'less' if bid.won else 'more'} than he bid)" if gap else ""
    return f"He {'keeps it' if bid.won else 'wins it'} with any bid above {style.amount(threshold.amount)}{margin}."
