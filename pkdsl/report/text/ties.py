"""The rules by which a result was chosen, and the efficient allocations that were not."""

from pkdsl.base.text import counted
from pkdsl.report.layout import SHOWN_ROWS, paragraph, section, table_lines
from pkdsl.report.style import Style
from pkdsl.report.table import Cell, Column, Table, numeric
from pkdsl.report.text.winners import BUYER, PACKAGE
from pkdsl.results import Alternative, Result, Ties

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

# The buyer, the agent's number, the package and the copies.
_Line = tuple[str, int, str, int]


def rules_table(result: Result, style: Style) -> Table:
    rows = []
    if result.tie_break:
        names = [f"lottery with seed {result.seed}" if rule == "lottery" else rule for rule in result.tie_break]
        rows.append(("Ties", ", then ".join(names)))
    if result.price_rule is not None:
        dual_exists = result.price_rule != "dual" or result.equilibrium.reason == "lp_tight"
        rows.append(("Prices", _PRICES[result.price_rule] if dual_exists else "found by search, as no duals apply"))
    if result.price_order:
        rows.append(("Price order", ", ".join(map(style.package, result.price_order))))
    if result.payment_rule is not None:
        rows.append(("Payments", PAYMENTS[result.payment_rule]))
    return Table("Rules", [Column(), Column(width=64)], rows)


def ties_section(result: Result, style: Style) -> str | None:
    ties = result.ties
    if ties is None:
        return None
    lines = paragraph(ties_count(ties))
    if ties.others:
        lines += ["", *table_lines(others_table(ties.others, style), style)]
    return section("Ties", lines, style)


def ties_count(ties: Ties) -> str:
    if ties.unique is None:
        return "Whether the efficient allocation is unique is undecided."
    if ties.unique:
        return "The efficient allocation is unique."
    if not ties.others:
        return "The efficient allocation is not unique; --alternatives N lists up to N others."
    others = counted(len(ties.others), "other allocation")
    if ties.complete:
        return f"The same welfare is reached by exactly {others}:"
    more = "There may be more" if ties.complete is None else "There are more"
    return f"The same welfare is reached by the {others} below. {more}."


def others_table(others: list[Alternative], style: Style) -> Table:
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
    columns = [*numeric("No."), BUYER, *agent, PACKAGE, *numeric("Quantity")]
    return Table("Other efficient allocations", columns, rows, cells)


def _lines(other: Alternative, style: Style) -> list[_Line]:
    lines = [(style.name(won.buyer), won.agent, style.package(won.package), won.quantity) for won in other.allocation]
    if other.kept:
        lines.append(("(the seller)", 1, style.package(other.kept.package), 1))
    return lines or [("(nobody)", 1, "", 0)]
