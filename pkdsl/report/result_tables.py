"""Each kind of result as tables of exact values. Register a kind with `all_tables`, and every output can show it."""

from collections.abc import Mapping
from fractions import Fraction
from functools import singledispatch

from pkdsl.market.names import write_package
from pkdsl.report.accounts import Outcome, bills, copies_sold, items_of, prices_paid, revenue_and_profit
from pkdsl.report.style import Style
from pkdsl.report.table import Cell, Table, columns_of
from pkdsl.report.text.verdict import verdict
from pkdsl.results import Award, Price, Result
from pkdsl.results.auction import AuctionAward, AuctionResult
from pkdsl.results.base import Document, units_key
from pkdsl.results.prices import PriceRanges

NO_LIMIT = "no limit"

_EXTRAS = ("Unsold", "Kept", "Warnings")
_EXISTS = {True: "exists", False: "none exists", None: "undecided"}


def tables_of(answer: Document) -> list[Table]:
    """Unsold, Kept and Warnings are left out if they have no rows."""
    return [table for table in all_tables(answer) if table.rows or table.name not in _EXTRAS]


@singledispatch
def all_tables(answer: Document) -> list[Table]:
    """The first table is the summary: one row, whose first column is `status`. Names are as given."""
    raise TypeError(f"only the results of solve, auction and price_ranges have tables, not {type(answer).__name__}")


@all_tables.register
def _result_tables(result: Result) -> list[Table]:
    revenue, profit = revenue_and_profit(result)
    summary: dict[str, Cell] = {
        "status": "incomplete" if result.status == "optimal" and result.stopped_by else result.status,
        "stopped_by": result.stopped_by,
        "equilibrium": "not asked" if result.equilibrium.reason == "not_asked" else _EXISTS[result.equilibrium.exists],
        "welfare": result.welfare,
        "welfare_bound": result.welfare_bound,
        "swlp": result.swlp,
        "revenue": revenue,
        "cost": result.seller.cost,
        "profit": profit,
        "price_rule": result.price_rule,
        "payment_rule": result.payment_rule or (None if revenue is None else "equilibrium"),
        "tie_break": ", ".join(result.tie_break) or None,
        "seed": result.seed,
        "verdict": verdict(result, Style()).replace("\n", " "),
        "fingerprint": result.fingerprint,
    }
    return [summary_table(summary, "welfare", "welfare_bound", "swlp", "revenue", "cost", "profit"), *_trade(result)]


@all_tables.register
def _auction_tables(result: AuctionResult) -> list[Table]:
    seller = result.seller
    summary: dict[str, Cell] = {
        "status": result.status,
        "stopped_by": result.stopped_by,
        "equilibrium": {True: "reached", False: "not reached", None: "undecided"}[result.is_equilibrium],
        "welfare": result.welfare,
        "regret": result.regrets.total if result.regrets else None,
        "revenue": seller.revenue if seller else None,
        "cost": seller.cost if seller else None,
        "profit": seller.profit if seller else None,
        "rule": result.rule,
        "increment": result.increment,
        "rounds": result.round_count,
        "fingerprint": result.fingerprint,
    }
    return [summary_table(summary, "welfare", "regret", "revenue", "cost", "profit", "increment"), *_trade(result)]


def _trade(result: Outcome) -> list[Table]:
    """Prices stand beside the winners only if they are what the winners pay."""
    items, prices, sold = items_of(result), prices_paid(result), copies_sold(result)

    def winner(award: Award | AuctionAward) -> list[Cell]:
        package = write_package(award.package, items)
        return [award.buyer, package, award.quantity, award.value, prices.get(units_key(award.package))]

    def price(entry: Price) -> list[Cell]:
        return [write_package(entry.package, items), entry.price, sold[units_key(entry.package)]]

    won = columns_of(buyer=str, package=str, quantity=int, value=Fraction, price=Fraction)
    paid = columns_of(buyer=str, total_value=Fraction, payment=Fraction, surplus=Fraction)
    kept = [(write_package(result.kept.package, items), result.kept.value)] if result.kept else []
    return [
        Table("Winners", won, result.allocation, winner, record="winner"),
        Table("Prices", columns_of(package=str, price=Fraction, sold=int), result.prices or [], price, record="price"),
        Table("Payments", paid, bills(result), record="payment"),
        Table("Unsold", columns_of(item=str, quantity=int), list(result.unsold.items()), record="unsold"),
        Table("Kept", columns_of(package=str, value=Fraction), kept, record="kept"),
        Table("Warnings", columns_of(message=str), [[warning] for warning in result.warnings], record="warning"),
    ]


@all_tables.register
def _range_tables(answer: PriceRanges) -> list[Table]:
    ranges = answer.ranges or []
    items = items_of(answer)
    packages = [write_package(entry.package, items) for entry in ranges]
    rows: list[list[Cell]] = [
        [package, entry.lowest, NO_LIMIT if entry.highest is None else entry.highest, entry.sold]
        for package, entry in zip(packages, ranges, strict=True)
    ]
    summary: dict[str, Cell] = {
        "status": "stopped" if answer.stopped_by else "complete",
        "stopped_by": answer.stopped_by,
        "equilibrium": _EXISTS[answer.equilibrium.exists],
    }
    tables = [
        Table("Ranges", columns_of(package=str, lowest=Fraction, highest=Fraction, sold=int), rows, record="range")
    ]
    if answer.vectors is not None:
        summary["more_vectors"] = {True: "no", False: "yes", None: "undecided"}[answer.complete]
        entries = [
            (number, package, price)
            for number, vector in enumerate(answer.vectors, 1)
            for package, price in zip(packages, vector, strict=True)
        ]
        tables.append(Table("Vectors", columns_of(vector=int, package=str, price=Fraction), entries, record="vector"))
    return [summary_table(summary), *tables]


def summary_table(fields: Mapping[str, Cell], *amounts: str) -> Table:
    """`amounts` are the keys of the fields that hold money."""
    columns = columns_of(**{key: Fraction if key in amounts else str for key in fields})
    return Table("Summary", columns, [list(fields.values())], record="summary")
