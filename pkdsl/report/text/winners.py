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
    payments_of,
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

_PAID = {
    "equilibrium": "at prices that are the same for everyone",
    "bid": "as bid",
    "vcg": "by the Vickrey rule (vcg)",
    "core": "by the core rule",
}


def who_wins(result: Result, style: Style) -> str:
    """A sale in a sentence or two."""
    count, payments = winner_count(result), payments_of(result)
    if not count:
        return "None found yet." if result.status == "stopped" else "Nobody wins anything."
    if result.status == "stopped":
        return ""
    win, pay = ("wins", "pays") if count == 1 else ("win", "pay")
    if payments is None:
        return f"{counted(count, 'buyer')} {win}. No payments are set."
    total = style.money(sum(payments.values(), Fraction()))
    basis = _PAID[result.payment_rule or "equilibrium"]
    return f"{counted(count, 'buyer')} {win}, and {pay} {total}{' in all' * (count > 1)}, {basis}."


def winners_table(result: Solved, style: Style) -> Table:
    """What a buyer pays stands beside the package, unless it is one sum for several rows."""
    awards, sale = awards_of(result), isinstance(result, Result)
    prices = prices_paid(result) if isinstance(result, Result) else {}
    payments = payments_of(result) if isinstance(result, Result) else None
    lump_sums = payments if payments and not prices and winner_count(result) == len(awards) else {}
    paying = ["Pays" if payments else "Price", *_surplus(result)] if prices or lump_sums else []
    if any(award.quantity != 1 for award in awards):
        titles = ["Quantity", "Bid each", "Price each" if prices else "Bid", *paying]
    else:
        titles = ["Bid", *paying]

    def paid_for(award: Award | TenderAward) -> Fraction:
        if lump_sums:
            return lump_sums.get(bidder_of(award), Fraction())
        return prices.get(units_key(award.package), Fraction()) * award.quantity

    def sums(quantity: int, bid: Fraction, paid: Fraction) -> dict[str, Cell]:
        return {"Quantity": quantity, "Bid": bid, "Price": paid, "Pays": paid, "Surplus": bid - paid}

    def cells(award: Award | TenderAward) -> list[Cell]:
        numbers = sums(award.quantity, bid_of(award) * award.quantity, paid_for(award))
        numbers |= {"Bid each": bid_of(award), "Price each": prices.get(units_key(award.package))}
        return [style.name(bidder_of(award)), style.package(award.package), *(numbers[title] for title in titles)]

    bids = sum((bid_of(award) * award.quantity for award in awards), Fraction())
    totals = sums(sum(award.quantity for award in awards), bids, sum(map(paid_for, awards), Fraction()))
    total = ["Total", counted(winner_count(result), "winner"), *(totals.get(t, "") for t in titles)]
    headings = titles if sale else [title.replace("Bid", "Amount") for title in titles]
    columns = [BUYER if sale else SUPPLIER, PACKAGE, *numeric(*headings)]
    name = "Winners so far (unproven)" if result.status == "stopped" else "Winners"
    if style.unnamed and "Quantity" in titles and all(sum(award.package.values()) == 1 for award in awards):
        # `1 unit` beside a winner's name would read as all that was won.
        del columns[1], total[1]
        return Table(
            name, columns, awards, lambda won: [(row := cells(won))[0], *row[2:]], total if awards[1:] else None
        )
    return Table(name, columns, awards, cells, total if len(awards) > 1 else None)


def payments_table(result: Result, style: Style) -> Table:
    """Empty if the table of winners has one row for each, and so says it all."""
    several = winner_count(result) < len(result.allocation)
    columns = [BUYER, *numeric("Bid", "Pays", *_surplus(result))]
    rows = [(style.name(buyer), *amounts)[: len(columns)] for buyer, *amounts in bills(result)] if several else []
    total: list[Cell] = ["Total", *(sum(column, Fraction()) for column in list(zip(*rows, strict=True))[1:])]
    return Table("Payments", columns, rows, total=total if len(rows) > 1 else None)


def _surplus(result: Solved) -> list[str]:
    """Winners who pay their bids have none."""
    return [] if result.payment_rule == "bid" else ["Surplus"]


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
