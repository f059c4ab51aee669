"""The rules by which a result was chosen, and the efficient allocations that were not."""

from typing import TYPE_CHECKING

from pkdsl.base.text import counted
from pkdsl.report.accounts import Solved, bidder_of
from pkdsl.report.layout import SHOWN_ROWS
from pkdsl.report.style import Style
from pkdsl.report.table import Cell, Column, Table, numeric
from pkdsl.report.text.winners import BUYER, PACKAGE, SUPPLIER
from pkdsl.results import Alternative, Result, TenderAward, Ties

if TYPE_CHECKING:
    from pkdsl.results.tender import TenderTies

_PRICES = {
    "dual": "dual",
    "lowest": "lowest: the least revenue of any equilibrium",
    "highest": "highest: the greatest revenue of any equilibrium",
}
PAYMENTS = {
    "equilibrium": "equilibrium: the prices of the packages won",
    "vcg": "vcg: what each winner's presence costs everyone else",
    "core": "core: the least-revenue core point nearest to VCG",
    "bid": "bid: each winner's own bids",
}
_TENDER_PAYMENTS = {
    **PAYMENTS,
    "vcg": "vcg: what each winner asks, plus what its bids save",
    "core": "core: the greatest core payments, nearest to VCG",
    "bid": "bid: what each winner asks",
}

_SEEDED = ("lottery", "pro-rata")
_MOST_NAMED = 3
_SHARES = {
    "unequal": "were treated unequally",
    "proportional": "were shared pro rata",
    "constrained": "could not be shared in exact proportion",
    "unsettled": "were not shared pro rata",
}

# The buyer, the agent's number, the package and the copies.
_Line = tuple[str, int, str, int]


def rules_table(result: Solved, style: Style) -> Table:
    rows = [] if result.scenario is None else [("Scenario", style.name(result.scenario))]
    if result.tie_break:
        names = [f"{rule} with seed {result.seed}" if rule in _SEEDED else rule for rule in result.tie_break]
        rows.append(("Ties", ", then ".join(names)))
    if isinstance(result, Result) and result.price_rule is not None:
        dual_exists = result.price_rule != "dual" or result.equilibrium.reason == "lp_tight"
        rows.append(("Prices", _PRICES[result.price_rule] if dual_exists else "found by search, as no duals apply"))
    if isinstance(result, Result) and result.price_order:
        rows.append(("Price order", ", ".join(map(style.package, result.price_order))))
    if result.payment_rule is not None:
        rows.append(("Payments", (PAYMENTS if isinstance(result, Result) else _TENDER_PAYMENTS)[result.payment_rule]))
    return Table("Rules", [Column(), Column(width=64)], rows)


def equal_bids_note(result: Solved, style: Style) -> list[str]:
    """How equal bids were treated, a sentence a paragraph, so that no line ends inside the flag."""
    sale, sentences = isinstance(result, Result), []
    for shares, treatment in _SHARES.items():
        if not (entries := [entry for entry in result.equal_bids if entry.shares == shares]):
            continue
        cases = [
            f"{counted(entry.bidders, 'buyer' if sale else 'supplier')} {'bid' if sale else 'asked'} "
            f"{style.money(entry.amount)} for {style.package(entry.package)} and won {entry.filled:,} of "
            f"{entry.quantity:,}"
            for entry in entries[:_MOST_NAMED]
        ]
        if rest := len(entries) - len(cases):
            cases.append(f"and {counted(rest, 'more case')}")
        sentences.append(f"Equal bids {treatment}: {'; '.join(cases)}.")
        if shares == "unequal":
            sentences.append("--tie-break pro-rata shares them in proportion to their quantities.")
        elif shares == "constrained":
            sentences.append(f"Their shares are as near to it as {_constraints(result)} allow.")
        elif shares == "unsettled":
            sentences.append("No shares were found that also suit the same bidders' other equal bids.")
    return sentences


def _constraints(result: Solved) -> str:
    causes = ["the rules in force"] * bool(result.rules) + ["the suppliers' terms"] * (not isinstance(result, Result))
    earlier = result.tie_break[: result.tie_break.index("pro-rata")] if "pro-rata" in result.tie_break else []
    return " and ".join(causes + ["the earlier tie rules"] * ("most-winners" in earlier)) or "the rules"


def ties_count(ties: "Ties | TenderTies") -> str:
    sale = isinstance(ties, Ties)
    best, noun, total = (
        ("efficient allocation", "allocation", "welfare") if sale else ("cheapest award", "award", "cost")
    )
    if ties.unique is None:
        return f"Whether the {best} is unique is undecided."
    if ties.unique:
        return f"The {best} is unique."
    if not ties.others:
        return f"The {best} is not unique; --alternatives N lists up to N others."
    others = counted(len(ties.others), f"other {noun}")
    if ties.complete:
        return f"The same {total} is reached by exactly {others}:"
    more = "There may be more" if ties.complete is None else "There are more"
    return f"The same {total} is reached by the {others} below. {more}."


def others_table(ties: "Ties | TenderTies", style: Style) -> Table:
    sale = isinstance(ties, Ties)
    others: list[Alternative | list[TenderAward]] = [*ties.others]
    rows = [
        ("" if index else number, *line)
        for number, other in enumerate(others, 1)
        for index, line in enumerate(_lines(other, style))
    ]
    # Two allocations may differ only in which of a buyer's agents wins.
    by_agent = any(row[2] != 1 for row in (rows if style.complete else rows[:SHOWN_ROWS]))

    def cells(row: tuple[Cell, str, int, str, int]) -> list[Cell]:
        number, buyer, agent, package, copies = row
        return [number, buyer, *([agent if copies else ""] if by_agent else []), package, copies or ""]

    agent = numeric("Agent") if by_agent else []
    columns = [*numeric("No."), BUYER if sale else SUPPLIER, *agent, PACKAGE, *numeric("Quantity")]
    return Table("Other efficient allocations" if sale else "Other cheapest awards", columns, rows, cells)


def _lines(other: Alternative | list[TenderAward], style: Style) -> list[_Line]:
    awards = other.allocation if isinstance(other, Alternative) else other
    lines = [(style.name(bidder_of(won)), won.agent, style.package(won.package), won.quantity) for won in awards]
    if isinstance(other, Alternative) and other.kept:
        lines.append(("(the seller)", 1, style.package(other.kept.package), 1))
    return lines or [("(nobody)", 1, "", 0)]
