"""What a tender's suppliers are paid, and what the purchase costs."""

from fractions import Fraction

from pkdsl.report.accounts import supplier_bills
from pkdsl.report.style import Style, percentage
from pkdsl.report.table import Cell, Column, Table, numeric
from pkdsl.report.text.winners import SUPPLIER
from pkdsl.results.tender import TenderResult


def suppliers_table(result: TenderResult, style: Style) -> Table:
    """A column that would be all zeros, or repeat its neighbour, is left out."""
    accounts = result.suppliers.values()
    discounts, fees = any(each.discount for each in accounts), any(each.fee for each in accounts)
    known, as_bid = result.payments is not None, result.payment_rule in (None, "bid")
    shown = {
        "Amount": discounts or fees,
        "Discount": discounts,
        "Fee": fees,
        "Asks": not (known and as_bid),
        "Paid": known,
        "Surplus": known and not as_bid,
    }
    rows = [
        [style.name(supplier), *(amount for amount, wanted in zip(amounts, shown.values(), strict=True) if wanted)]
        for supplier, *amounts in supplier_bills(result)
    ]
    total: list[Cell] = ["Total", *(sum(filter(None, each), Fraction()) for each in list(zip(*rows, strict=True))[1:])]
    columns = [SUPPLIER, *numeric(*(title for title, wanted in shown.items() if wanted))]
    name = "Payments" if known and result.status == "optimal" else "Suppliers"
    return Table(name, columns, rows, total=total if len(rows) > 1 else None)


def outside_table(result: TenderResult, style: Style) -> Table:
    rows = [(style.name(item), units) for item, units in result.outside.items()]
    return Table("Bought outside, at the ceiling", [Column("Item"), *numeric("Units")], rows)


def cost_figures(result: TenderResult) -> list[tuple[str, Cell]]:
    accounts = result.suppliers.values()
    parts = {
        "Discounts": -sum((each.discount for each in accounts), Fraction()),
        "Fees": sum((each.fee for each in accounts), Fraction()),
        "Own costs": result.own_cost,
        "Bought outside": result.outside_cost,
    }
    rows: list[tuple[str, Cell]] = []
    if result.total_cost is not None:
        if rows := [(name, amount) for name, amount in parts.items() if amount]:
            rows.insert(0, ("Winning bids", sum((each.amount for each in accounts), Fraction())))
        rows.append(("Total cost" if result.status == "optimal" else "Total cost (unproven)", result.total_cost))
    if result.status == "stopped" and result.cost_bound is not None:
        rows.append(("Lower bound on the cost", result.cost_bound))
    return rows


def cost_note(result: TenderResult, style: Style) -> str:
    cost, bound = result.total_cost, result.cost_bound
    if cost is None or bound is None:
        return ""
    if result.status == "stopped":
        share = f" ({percentage(cost - bound, cost)} of the cost)" if cost > 0 else ""
        return f"A better award could save at most {style.amount(cost - bound)}{share}."
    if surplus := sum((bill.surplus or Fraction() for bill in supplier_bills(result)), Fraction()):
        return (
            f"That counts the bids as asked. The {result.payment_rule} payments add {style.amount(surplus)}, "
            f"so the purchaser spends {style.amount(cost + surplus)}."
        )
    return ""
