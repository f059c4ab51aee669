"""Who gets what, at which prices, and what that leaves the seller."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from fractions import Fraction

from pkdsl.base.text import counted
from pkdsl.report.layout import SHOWN_ROWS, Cell, Column, Grid, figures, section, table
from pkdsl.report.style import Style
from pkdsl.results import Award, Result
from pkdsl.results.auction import AuctionResult
from pkdsl.results.base import UnitsKey, units_key

BUYER = Column("Buyer", width=24)
PACKAGE = Column("Package")


def winners_section(result: Result, style: Style) -> str:
    lines = winners_table(result, style).lines(style) if result.allocation else [no_winners(result)]
    return section(winners_title(result), lines, style)


def winners_title(result: Result) -> str:
    return "Winners so far (unproven)" if result.status == "stopped" else "Winners"


def no_winners(result: Result) -> str:
    return "None found yet." if result.status == "stopped" else "Nobody wins anything."


def winners_table(result: Result, style: Style) -> Grid:
    awards = result.allocation
    prices = (
        {} if has_own_payments(result) else {units_key(entry.package): entry.price for entry in result.prices or ()}
    )
    several = any(award.quantity != 1 for award in awards)
    if several:
        titles = ["Quantity", "Value each", *(["Price each", "Pays", "Surplus"] if prices else ["Value"])]
    else:
        titles = ["Value", *(["Price", "Surplus"] if prices else [])]

    def cells(award: Award) -> list[Cell]:
        price, quantity = prices.get(units_key(award.package), Fraction()), award.quantity
        numbers: dict[str, Cell] = {
            "Quantity": quantity,
            "Value each": award.value,
            "Price each": price,
            "Value": award.value * quantity,
            "Price": price,
            "Pays": price * quantity,
            "Surplus": (award.value - price) * quantity,
        }
        return [style.name(award.buyer), style.package(award.package), *(numbers[title] for title in titles)]

    value = sum((award.value * award.quantity for award in awards), Fraction())
    paid = sum((prices.get(units_key(award.package), 0) * award.quantity for award in awards), Fraction())
    totals: dict[str, Cell] = {"Value": value, "Price": paid, "Pays": paid, "Surplus": value - paid}
    totals["Quantity"] = sum(award.quantity for award in awards)
    total = ["Total", counted(len({award.buyer for award in awards}), "winner"), *(totals.get(t, "") for t in titles)]
    columns = [BUYER, PACKAGE, *(Column(title, numeric=True) for title in titles)]
    return Grid(columns, awards, cells, total if len(awards) > 1 else None)


def payments_section(result: Result, style: Style) -> str | None:
    """Equilibrium payments need no table of their own: they stand beside the winners."""
    if not has_own_payments(result) or not result.payments:
        return None
    return section("Payments", payments_table(result, result.payments, style).lines(style), style)


def payments_table(result: Result, payments: Mapping[str, Fraction], style: Style) -> Grid:
    values: defaultdict[str, Fraction] = defaultdict(Fraction)
    for award in result.allocation:
        values[award.buyer] += award.value * award.quantity
    rows = [(style.name(buyer), values[buyer], paid, values[buyer] - paid) for buyer, paid in payments.items()]
    value, paid = sum(values.values(), Fraction()), sum(payments.values(), Fraction())
    total: list[Cell] | None = ["Total", value, paid, value - paid] if len(rows) > 1 else None
    columns = [BUYER, *(Column(title, numeric=True) for title in ("Value", "Pays", "Surplus"))]
    return Grid(columns, rows, total=total)


def prices_section(result: Result, style: Style) -> str | None:
    if not result.prices:
        return None
    sold: Counter[UnitsKey] = Counter()
    for award in result.allocation:
        sold[units_key(award.package)] += award.quantity
    title, prices = "Prices", result.prices
    if len(prices) > SHOWN_ROWS and not style.complete:
        title, prices = (
            "Prices (packages sold come first)",
            sorted(prices, key=lambda p: units_key(p.package) not in sold),
        )
    columns = [PACKAGE, Column("Price", numeric=True), Column("Sold", numeric=True)]
    lines = table(
        columns, prices, lambda p: [style.package(p.package), p.price, sold[units_key(p.package)] or "-"], style
    )
    return section(title, lines, style)


def seller_section(result: Result, style: Style) -> str:
    return section("Seller", figures(seller_account(result, style), style), style)


def seller_account(result: Result | AuctionResult, style: Style) -> list[tuple[str, Cell]]:
    account, kept = result.seller, result.kept
    if account is None:
        return []
    revenue, profit = account.revenue, account.profit
    if isinstance(result, Result) and has_own_payments(result):
        # The result's own account is at equilibrium prices, which are then not what she is paid.
        revenue = sum((result.payments or {}).values(), Fraction())
        profit = revenue - account.cost + (kept.value if kept else 0)
    rows = [
        ("Revenue", revenue),
        ("Cost", account.cost),
        (f"Keeps {style.package(kept.package)}, worth", kept.value) if kept else ("", None),
        ("Profit", profit),
    ]
    return [(name, amount) for name, amount in rows if amount is not None]


def unsold_section(result: Result, style: Style) -> str:
    if not result.unsold:
        return section("Unsold", ["Nothing."], style)
    return section(unsold_title(result), unsold_table(result, style).lines(style), style)


def unsold_title(result: Result | AuctionResult) -> str:
    return "Unsold (with what the seller keeps)" if result.kept else "Unsold"


def unsold_table(result: Result | AuctionResult, style: Style) -> Grid:
    columns = [Column("Item"), Column("Units", numeric=True)]
    return Grid(columns, list(result.unsold.items()), lambda left: [style.name(left[0]), left[1]])


def has_own_payments(result: Result) -> bool:
    return result.payment_rule not in (None, "equilibrium")
