"""The proof that no equilibrium exists, in words and tables."""

from fractions import Fraction

from pkdsl.report.style import Style
from pkdsl.report.table import Cell, Column, Table, numeric
from pkdsl.report.text.winners import BUYER, PACKAGE
from pkdsl.results import Lottery, Share, WeightedHolding, WeightedPartition


def lottery_tables(lottery: Lottery, style: Style) -> list[tuple[str, Table]]:
    """Each with the sentence that leads to it."""
    tables = [
        ("Suppose that the seller drew lots for which packages to sell:", draws_table(lottery.partitions, style)),
        ("On average, the packages drawn would fill these shares of bids:", shares_table(lottery.bids, style)),
    ]
    if lottery.holdings:
        lead = "Each capped buyer's shares are the average of holdings within the caps:"
        tables.append((lead, holdings_table(lottery.holdings, style)))
    return tables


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


def draws_table(partitions: list[WeightedPartition], style: Style) -> Table:
    def cells(partition: WeightedPartition) -> list[Cell]:
        return [
            partition.weight,
            ", ".join(style.lot(lot.package, lot.quantity) for lot in partition.packages) or "nothing",
        ]

    return Table("Lottery", [*numeric("Chance"), Column("Sells", width=64)], partitions, cells)


def shares_table(shares: list[Share], style: Style) -> Table:
    # A buyer's shares add up to more than 1 only through several agents, so name those where there are any.
    by_agent = any(share.agent != 1 for share in shares)

    def cells(share: Share) -> list[Cell]:
        buyer = "(the seller)" if share.buyer is None else style.name(share.buyer)
        return [buyer, *([share.agent] if by_agent else []), style.package(share.package), share.value, share.quantity]

    agent = numeric("Agent") if by_agent else []
    columns = [BUYER, *agent, PACKAGE, *numeric("Value", "Share")]
    return Table("Lottery", columns, shares, cells)


def holdings_table(holdings: list[WeightedHolding], style: Style) -> Table:
    def cells(holding: WeightedHolding) -> list[Cell]:
        lots = ", ".join(style.lot(bid.package, bid.quantity) for bid in holding.bids)
        return [style.name(holding.buyer), holding.weight, lots]

    return Table("Lottery", [BUYER, *numeric("Chance"), Column("Holds", width=48)], holdings, cells)
