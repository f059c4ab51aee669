"""Why a buyer's bids won or lost, as text."""

from collections.abc import Sequence
from fractions import Fraction

from pkdsl.base.text import counted
from pkdsl.market.names import quote_name
from pkdsl.report.layout import SHOWN_ROWS, paragraph, section, table_lines
from pkdsl.report.style import Style
from pkdsl.report.table import Cell, Column, Table, numeric
from pkdsl.report.text.explanation.payments import payment_sentence, pays_prices
from pkdsl.report.text.explanation.under_rules import effect, kept_out, without_threshold
from pkdsl.results.explanation import (
    BidExplanation,
    BuyerExplanation,
    Change,
    Explanation,
    PackageExplanation,
    Threshold,
)

_SHOWN_CHANGES = 5
_KEY = (
    "The least bid wins a copy, or keeps every copy won, if all other bids stay as they are. At exactly that amount "
    "it is a tie; any more wins."
)
_TENDER_KEY = (
    "The highest ask wins a copy, or keeps every copy won, if all other offers stay as they are. At exactly that "
    "amount it is a tie; any less wins."
)
_RANGE_KEY = "For a range, both amounts are for its least quantity, and the rate stays as it is."


def buyer_sections(
    explanation: Explanation, buyer: BuyerExplanation, packages: Sequence[PackageExplanation], style: Style
) -> list[str]:
    bids, name = buyer.bids, quote_name(buyer.buyer)
    subject = f" on {' or '.join(style.package(each.package) for each in packages)}" if packages else ""
    tender = explanation.tender
    who = f"{'Supplier' if tender else 'Buyer'} {name}"
    paid = paragraph(payment_sentence(explanation, buyer, style))
    if not bids:
        return [section(who, [f"{name} made no {'such bid' if tender else 'bid'}{subject}.", *paid], style)]
    by_agent, priced = any(bid.agent != 1 for bid in bids), bids[0].price is not None and pays_prices(explanation)

    def cells(bid: BidExplanation) -> list[Cell]:
        least: Cell = bid.threshold.amount if bid.threshold else "?" if _left_out(bid) else _no_amount(bid)
        at_prices = [amount for amount in (bid.price, bid.surplus) if priced]
        return [*[bid.agent] * by_agent, _offer(bid, style), bid.value, *at_prices, bid.won or "-", least]

    titles = ["Ask", "Won", "Highest ask"] if tender else ["Bid", *["Price", "Surplus"] * priced, "Won", "Least bid"]
    columns = [*numeric("Agent") * by_agent, Column("Package", width=30), *numeric(*titles)]
    lines = [*table_lines(Table("Bids", columns, bids, cells), style), "", *paid, *[""] * bool(paid)]
    lines += paragraph(_TENDER_KEY if tender else _KEY)
    if any(bid.up_to for bid in bids):
        lines += paragraph(_RANGE_KEY)
    if left_out := sum(map(_left_out, bids)):
        remedy = "the search was stopped" if explanation.stopped_by else "ask with --package, --max-bids or --all"
        lines += paragraph(f"It was not worked out for {counted(left_out, 'bid')}, marked ?: {remedy}.")
    won = sum(bid.won for bid in bids)
    title = f"{who} wins {counted(won, 'package') if won else 'nothing'}{subject and f' with the bids{subject}'}"
    told = [bid for bid in bids if not _left_out(bid)]
    told = told if style.complete else told[:SHOWN_ROWS]
    return [
        section(title, lines, style),
        *(_bid_section(explanation, bid, buyer.buyer, by_agent, style) for bid in told),
    ]


def _left_out(bid: BidExplanation) -> bool:
    return bid.can_win and bid.threshold is None and bid.no_threshold is None


def _no_amount(bid: BidExplanation) -> str:
    if bid.amount_rules or bid.no_threshold == "discount":
        return "n/a"
    return "any" if bid.won else "none"


def _offer(bid: BidExplanation, style: Style) -> str:
    if bid.up_to is None:
        return style.package(bid.package)
    [(item, least)] = bid.package.items()
    return f"{least}..{bid.up_to} * {style.package({item: 1})}"


def _bid_section(explanation: Explanation, bid: BidExplanation, buyer: str, by_agent: bool, style: Style) -> str:
    tender, amount = explanation.tender, style.amount(bid.value)
    if bid.rate is not None:
        fixed = bid.value - bid.rate * sum(bid.package.values())
        amount = f"{style.amount(fixed)} + " * bool(fixed) + f"{style.amount(bid.rate)} each"
    outcome = "lost" if not bid.won else "won" if bid.won == 1 else f"won {bid.won:,} copies"
    title = f"{_offer(bid, style)} = {amount}{f' (agent {bid.agent})' * by_agent}: {outcome}"
    sentences = kept_out(bid, explanation.rules, tender, style)
    if bid.threshold is None:
        sentences.append(without_threshold(bid, tender, style))
    else:
        sentences += [
            _at_prices(bid, style) if pays_prices(explanation) else "",
            _alternative(bid, bid.threshold, buyer, tender, style),
            (_highest if tender else _least)(bid, bid.threshold, style),
        ]
    return section(title, [line for sentence in sentences for line in paragraph(sentence)], style)


def _at_prices(bid: BidExplanation, style: Style) -> str:
    if bid.price is None or bid.surplus is None or bid.best_surplus is None:
        return ""
    price, surplus = style.amount(bid.price), style.amount(bid.surplus)
    if bid.won:
        return f"At its price of {price} it leaves {surplus}, and no alternative to it leaves more."
    if bid.surplus < 0:
        return f"It is {style.amount(-bid.surplus)} short of the price, {price}."
    if bid.surplus < bid.best_surplus:
        best = style.amount(bid.best_surplus)
        return f"At its price of {price} it would leave {surplus}; the alternative that won leaves {best}."
    return f"At its price of {price} it would leave {surplus}, which is no gain on the present award."


def _alternative(bid: BidExplanation, threshold: Threshold, buyer: str, tender: bool, style: Style) -> str:
    def is_this_bid(change: Change) -> bool:
        same = change.package == bid.package
        if bid.up_to is not None and bid.rate is not None and change.package.keys() == bid.package.keys():
            further = sum(change.package.values()) - sum(bid.package.values())
            in_range = further >= 0 and sum(change.package.values()) <= bid.up_to
            same = in_range and change.value == bid.value + further * bid.rate
        return same and (change.buyer, change.agent) == (buyer, bid.agent)

    copies = abs(sum(change.quantity for change in threshold.changes if is_this_bid(change)))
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
        whose = "the costs beyond the asks" if tender else "the seller's cost"
        effects.append(f"{'raise' if cost > 0 else 'lower'} {whose} by {style.amount(abs(cost))}")
    knock_on = f" That would {', and '.join(filter(None, effects))}." if any(effects) else ""
    return f"{opening}, {effect(threshold.welfare_lost, tender, style)}.{knock_on}"


def _changes(changes: list[Change], verb: str, buyer: str, style: Style) -> str:
    def name(change: Change) -> str:
        owner = "the seller's reserve" if change.buyer is None else f"{quote_name(change.buyer)}'s"
        owner += " own" * (change.buyer == buyer)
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
    margin = f" ({style.amount(gap)} {'less' if bid.won else 'more'} than was bid)" if gap else ""
    return f"Any bid above {style.amount(threshold.amount)} {'keeps it' if bid.won else 'wins it'}{margin}."


def _highest(bid: BidExplanation, threshold: Threshold, style: Style) -> str:
    gap, verb = style.amount(abs(threshold.amount - bid.value)), "keeps it" if bid.won else "wins it"
    if bid.up_to is not None:
        change = f"rise of less than {gap}" if bid.won else f"cut of more than {gap}"
        return f"Any {change} in its total, the same for every quantity, {verb}."
    if threshold.amount <= 0 and not bid.won:
        return f"Even an ask of 0 would {'not win' if threshold.amount else 'only tie'}."
    margin = f" ({gap} {'more' if bid.won else 'less'} than was asked)" * (threshold.amount != bid.value)
    return f"Any ask below {style.amount(threshold.amount)} {verb}{margin}."
