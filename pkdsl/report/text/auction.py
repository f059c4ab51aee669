"""An ascending auction as text: its winners, then its rounds, laid out as in the paper's Tables B2 and B3."""

from collections.abc import Sequence
from fractions import Fraction

from pkdsl.base.text import counted
from pkdsl.report.accounts import (
    items_of,
)
from pkdsl.report.layout import document, figures, paragraph, section, table_lines, table_section
from pkdsl.report.style import Style
from pkdsl.report.table import Cell, Column, Table, numeric
from pkdsl.report.text.winners import BUYER, PACKAGE, prices_table, seller_account
from pkdsl.results.auction import AuctionAward, AuctionResult, Round
from pkdsl.results.base import Units

# Past these, a column for each package or bidder would not fit.
_PRICE_COLUMNS = 7
_DEMAND_COLUMNS = 8

REGRETS = "What each would gain by the best choice at the final prices. The welfare is within their sum of the best."


def render_auction(result: AuctionResult, *, color: bool = False, complete: bool = False) -> str:
    style = Style(color, complete=True, items=items_of(result))  # the result holds only the rounds that were asked for
    blocks: list[str | None] = [conclusion(result, style)]
    rounds = _rounds(result, style)
    style.complete = complete
    if result.status == "ended":
        blocks += [
            table_section(awards_table(result, style), style, "Nobody wins anything."),
            table_section(squeezed_table(result, style), style),
            _regrets(result, style),
        ]
    prices = prices_table(result, style, "Prices" if result.status == "ended" else "Prices so far")
    return document([*blocks, rounds, table_section(prices, style), _seller(result, style)], style)


def conclusion(result: AuctionResult, style: Style) -> str:
    rounds = f"{counted(result.round_count, 'round')} in steps of {style.amount(result.increment)}"
    if result.regrets is None:
        cause = {"time_limit": "The time limit came", "interrupt": "Interrupted", None: "Still open"}[result.stopped_by]
        advice = "Nothing is awarded. A larger --increment takes fewer rounds."
        return f"{style.paint(f'{cause} after {rounds}.', 'doubt')}\n{advice}"
    welfare = "" if result.welfare is None else f" Welfare is {style.amount(result.welfare)}."
    if result.is_equilibrium:
        return style.paint(f"The auction ends in an equilibrium after {rounds}.", "good") + welfare
    if result.is_equilibrium is None:
        return f"The auction ends after {rounds}.{welfare}\nWhether in an equilibrium depends on the guests' values."
    distance = f"Regrets add up to {style.amount(result.regrets.total)}."
    return f"{style.paint(f'The auction ends short of an equilibrium after {rounds}.', 'doubt')}\n{distance}{welfare}"


def _rounds(result: AuctionResult, style: Style) -> str | None:
    rounds, title = result.rounds, "Rounds"
    if not rounds:
        return None
    if len(rounds) < result.round_count:
        title = f"Rounds ({len(rounds):,} of {result.round_count:,}; --rounds N lists more)"
    return section(title, table_lines(rounds_table(rounds, style), style), style)


def rounds_table(rounds: Sequence[Round], style: Style) -> Table:
    packages = [entry.package for entry in rounds[0].prices]
    bidders = [*map(style.name, rounds[0].demand), *([] if rounds[0].seller_demand is None else ["(seller)"])]
    each_price, each_demand = len(packages) <= _PRICE_COLUMNS, len(bidders) <= _DEMAND_COLUMNS

    def listed(several: Sequence[Units]) -> str:
        return ", ".join(map(style.package, several))

    def cells(row: Round) -> list[Cell]:
        wanted = [*row.demand.values(), *([] if row.seller_demand is None else [row.seller_demand])]
        prices: list[Cell] = [entry.price for entry in row.prices if each_price]
        if not each_price:
            prices = [sum((entry.price for entry in row.prices if entry.package in row.supply), Fraction())]
        demands: list[Cell] = [style.package(package) or "-" for package in wanted]
        if not each_demand:
            demands = [sum(map(bool, wanted)), len(row.overdemanded)]
        return [row.round, *prices, f"{{{listed(row.supply)}}}", *demands]

    price_titles = [f"p({style.package(package)})" for package in packages] if each_price else ["Price of supply"]
    columns = [*numeric("Round", *price_titles), Column("Supply")]
    if each_demand:
        columns += map(Column, bidders)
    else:
        columns += numeric("Bidding", "Overdemanded")
    return Table("Rounds", columns, rounds, cells)


def awards_table(result: AuctionResult, style: Style) -> Table:
    def cells(award: AuctionAward) -> list[Cell]:
        paid, value = result.payments[award.buyer], award.value
        numbers: list[Cell] = ["?", paid, "?"] if value is None else [value, paid, value - paid]
        return [style.name(award.buyer), style.package(award.package), *numbers]

    columns = [BUYER, PACKAGE, *numeric("Value", "Price", "Surplus")]
    return Table("Winners", columns, result.allocation, cells)


def squeezed_table(result: AuctionResult, style: Style) -> Table:
    rows = [(style.package(lot.package), _bidder(lot.buyer, style)) for lot in result.squeezed_out]
    return Table("Squeezed out", [PACKAGE, Column("Goes to")], rows)


def _regrets(result: AuctionResult, style: Style) -> str | None:
    rows = regret_figures(result, style)
    return section("Distance from equilibrium", [*paragraph(REGRETS), *figures(rows, style)], style) if rows else None


def regret_figures(result: AuctionResult, style: Style) -> list[tuple[str, Cell]]:
    if result.regrets is None or not result.regrets.total:
        return []
    rows: list[tuple[str, Cell]] = [(_bidder(regret.buyer, style), regret.amount) for regret in result.regrets.bidders]
    return [*rows, ("The seller's supply", result.regrets.seller)]


def _seller(result: AuctionResult, style: Style) -> str | None:
    if result.seller is None:
        return None
    lines = figures(seller_account(result, style), style)
    if result.unsold:
        lines += paragraph(f"Unsold: {', '.join(map(style.name, result.unsold))}")
    return section("Seller", lines, style)


def _bidder(name: str | None, style: Style) -> str:
    return "(seller)" if name is None else style.name(name)
