"""The proof that no equilibrium exists, in words and tables."""

from fractions import Fraction

from pkdsl.report.layout import Cell, Column, Grid, figures, paragraph, section
from pkdsl.report.style import Style
from pkdsl.report.text.winners import BUYER, PACKAGE
from pkdsl.results import Lot, Lottery, Share, WeightedPartition

DRAWS = "Suppose that the seller drew lots for which packages to sell:"
SHARES = "On average, the packages drawn would fill these shares of bids:"


def lottery_section(lottery: Lottery, welfare: Fraction, style: Style) -> str:
    lines = [
        DRAWS,
        *_indented(draws_table(lottery.partitions, style).lines(style)),
        SHARES,
        *_indented(shares_table(lottery.bids, style).lines(style)),
        *_indented(figures(lottery_account(lottery), style))[1:],
        *paragraph(lottery_conclusion(lottery, welfare, style)),
    ]
    return section("Why no equilibrium exists", lines, style)


def lottery_account(lottery: Lottery) -> list[tuple[str, Cell]]:
    value = sum((share.value * share.quantity for share in lottery.bids), Fraction())
    return [
        ("Expected value", value),
        ("Expected cost", value - lottery.welfare),
        ("Expected welfare", lottery.welfare),
    ]


def lottery_conclusion(lottery: Lottery, welfare: Fraction, style: Style) -> str:
    return (
        f"That is {style.amount(lottery.welfare - welfare)} more than SWP. At equilibrium prices everyone would "
        "already have their best choice, so no lottery could add to welfare. Hence there are no such prices."
    )


def draws_table(partitions: list[WeightedPartition], style: Style) -> Grid:
    def cells(partition: WeightedPartition) -> list[Cell]:
        return [partition.weight, ", ".join(_lot(lot, style) for lot in partition.packages) or "nothing"]

    return Grid([Column("Chance", numeric=True), Column("Sells", width=64)], partitions, cells)


def _lot(lot: Lot, style: Style) -> str:
    label = style.package(lot.package) if len(lot.package) == 1 else f"({style.package(lot.package)})"
    return label if lot.quantity == 1 else f"{lot.quantity} of {label}"


def shares_table(shares: list[Share], style: Style) -> Grid:
    # A buyer's shares add up to more than 1 only through several agents, so name those where there are any.
    by_agent = any(share.agent != 1 for share in shares)

    def cells(share: Share) -> list[Cell]:
        buyer = "(the seller)" if share.buyer is None else style.name(share.buyer)
        return [buyer, *([share.agent] if by_agent else []), style.package(share.package), share.value, share.quantity]

    agent = [Column("Agent", numeric=True)] if by_agent else []
    columns = [BUYER, *agent, PACKAGE, Column("Value", numeric=True), Column("Share", numeric=True)]
    return Grid(columns, shares, cells)


def _indented(lines: list[str]) -> list[str]:
    return ["", *(f"  {line}" for line in lines), ""]
