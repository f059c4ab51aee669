"""The proof that no equilibrium exists, in words and tables."""

from fractions import Fraction

from pkdsl.market.names import quote_name
from pkdsl.report.layout import Cell, Column, figures, paragraph, section, table
from pkdsl.report.style import Style
from pkdsl.report.trade import BUYER, PACKAGE
from pkdsl.results import Lot, Lottery, Share, WeightedPartition


def lottery_section(lottery: Lottery, welfare: Fraction, style: Style) -> str:
    value = sum((share.value * share.quantity for share in lottery.bids), Fraction())
    account = [
        ("Expected value", value),
        ("Expected cost", value - lottery.welfare),
        ("Expected welfare", lottery.welfare),
    ]
    conclusion = (
        f"That is {style.amount(lottery.welfare - welfare)} more than SWP. At equilibrium prices everyone would "
        "already have their best choice, so no lottery could add to welfare. Hence there are no such prices."
    )
    lines = [
        "Suppose that the seller drew lots for which packages to sell:",
        *_indented(_draws(lottery.partitions, style)),
        "On average, the packages drawn would fill these shares of bids:",
        *_indented(_shares(lottery.bids, style)),
        *_indented(figures(account, style))[1:],
        *paragraph(conclusion),
    ]
    return section("Why no equilibrium exists", lines, style)


def _draws(partitions: list[WeightedPartition], style: Style) -> list[str]:
    def cells(partition: WeightedPartition) -> list[Cell]:
        return [partition.weight, ", ".join(_lot(lot, style) for lot in partition.packages) or "nothing"]

    return table([Column("Chance", numeric=True), Column("Sells", width=64)], partitions, cells, style)


def _lot(lot: Lot, style: Style) -> str:
    label = style.package(lot.package) if len(lot.package) == 1 else f"({style.package(lot.package)})"
    return label if lot.quantity == 1 else f"{lot.quantity} of {label}"


def _shares(shares: list[Share], style: Style) -> list[str]:
    # A buyer's shares add up to more than 1 only through several agents, so name those where there are any.
    by_agent = any(share.agent != 1 for share in shares)

    def cells(share: Share) -> list[Cell]:
        buyer = "(the seller)" if share.buyer is None else quote_name(share.buyer)
        return [buyer, *([share.agent] if by_agent else []), style.package(share.package), share.value, share.quantity]

    agent = [Column("Agent", numeric=True)] if by_agent else []
    columns = [BUYER, *agent, PACKAGE, Column("Value", numeric=True), Column("Share", numeric=True)]
    return table(columns, shares, cells, style)


def _indented(lines: list[str]) -> list[str]:
    return ["", *(f"  {line}" for line in lines), ""]
