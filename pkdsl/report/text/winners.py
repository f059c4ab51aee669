"""Who gets what, at which prices, and what that leaves the seller."""

from fractions import Fraction

from pkdsl.base.text import counted
from pkdsl.report.accounts import (
    Outcome,
    Solved,
    awards_of,
    bid_of,
    bidder_of,
    bills,
    copies_sold,
    has_own_payments,
    prices_paid,
    revenue_and_profit,
    winner_count,
)
from pkdsl.report.layout import SHOWN_ROWS
from pkdsl.report.style import Style
from pkdsl.report.table import Cell, Column, Table, numeric
from pkdsl.results import Award, Price, Result, TenderAward
from pkdsl.results.base import units_key

BUYER = Column("Buyer", width=24)
SUPPLIER = Column("Supplier", width=24)
PACKAGE = Column("Package")


def no_winners(result: Result) -> str:
    return "None found yet." if result.status == "stopped" else "Nobody wins anything."


def winners_table(result: Solved, style: Style) -> Table:
    awards, sale = awards_of(result), isinstance(result, Result)
    prices = prices_paid(result) if isinstance(result, Result) else {}
    several = any(award.quantity != 1 for award in awards)
    if several:
        titles = ["Quantity", "Value each", *(["Price each", "Pays", "Surplus"] if prices else ["Value"])]
    else:
        titles = ["Value", *(["Price", "Surplus"] if prices else [])]

    def cells(award: Award | TenderAward) -> list[Cell]:
        price, quantity = prices.get(units_key(award.package), Fraction()), award.quantity
        numbers: dict[str, Cell] = {
            "Quantity": quantity,
            "Value each": bid_of(award),
            "Price each": price,
            "Value": bid_of(award) * quantity,
            "Price": price,
            "Pays": price * quantity,
            "Surplus": (bid_of(award) - price) * quantity,
        }
        return [style.name(bidder_of(award)), style.package(award.package), *(numbers[title] for title in titles)]

    value = sum((bid_of(award) * award.quantity for award in awards), Fraction())
    paid = sum((prices.get(units_key(award.package), 0) * award.quantity for award in awards), Fraction())
    totals: dict[str, Cell] = {"Value": value, "Price": paid, "Pays": paid, "Surplus": value - paid}
    totals["Quantity"] = sum(award.quantity for award in awards)
    total = ["Total", counted(winner_count(result), "winner"), *(totals.get(t, "") for t in titles)]
    headings = titles if sale else [title.replace("Value", "Amount") for title in titles]
    columns = [BUYER if sale else SUPPLIER, PACKAGE, *numeric(*headings)]
    name = "Winners so far (unproven)" if result.status == "stopped" else "Winners"
    return Table(name, columns, awards, cells, total if len(awards) > 1 else None)


def payments_table(result: Result, style: Style) -> Table:
    rows = [(style.name(buyer), *amounts) for buyer, *amounts in bills(result)]
    total: list[Cell] = ["Total", *(sum(column, Fraction()) for column in list(zip(*rows, strict=True))[1:])]
    return Table(
        "Payments", [BUYER, *numeric("Value", "Pays", "Surplus")], rows, total=total if len(rows) > 1 else None
    )


def prices_table(result: Outcome, style: Style, name: str = "Prices") -> Table:
    """An auction sells at most one copy of a package, so its table does not count them."""
    prices, sold = result.prices or [], copies_sold(result)
    columns = [PACKAGE, *numeric("Price"), *numeric("Sold") * isinstance(result, Result)]
    if len(prices) > SHOWN_ROWS and not style.complete and (sold or isinstance(result, Result)):
        name, prices = "Prices (packages sold come first)", sorted(prices, key=lambda p: not sold[units_key(p.package)])

    def cells(entry: Price) -> tuple[Cell, ...]:
        return (style.package(entry.package), entry.price, sold[units_key(entry.package)] or "-")[: len(columns)]

    return Table(name, columns, prices, cells)


def seller_account(result: Outcome, style: Style) -> list[tuple[str, Cell]]:
    account, kept = result.seller, result.kept
    if account is None:
        return []
    revenue, profit = revenue_and_profit(result) if has_own_payments(result) else (account.revenue, account.profit)
    rows = [
        ("Revenue", revenue),
        ("Cost", account.cost),
        (f"Keeps {style.package(kept.package)}, worth", kept.value) if kept else ("", None),
        ("Profit", profit),
    ]
    return [(name, amount) for name, amount in rows if amount is not None]


def unsold_table(result: Outcome, style: Style) -> Table:
    columns = [Column("Item"), *numeric("Units")]
    name = "Unsold (with what the seller keeps)" if result.kept and result.unsold else "Unsold"
    return Table(name, columns, list(result.unsold.items()), lambda left: [style.name(left[0]), left[1]])
