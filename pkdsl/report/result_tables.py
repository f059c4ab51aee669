"""An answer as named tables of exact values, with nothing of any file format in them."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from pkdsl.market.names import write_package
from pkdsl.report.style import Style
from pkdsl.report.text.verdict import verdict
from pkdsl.results import Award, Result
from pkdsl.results.auction import AuctionAward, AuctionResult
from pkdsl.results.base import Document, UnitsKey, units_key
from pkdsl.results.prices import PriceRanges

Value = str | int | Fraction | None

NO_LIMIT = "no limit"

_EXTRAS = ("Unsold", "Kept", "Warnings")
_EXISTS = {True: "exists", False: "none exists", None: "undecided"}


class Table(NamedTuple):
    """`record` is the word for one row. Names are as given, and a value that is not known is None."""

    name: str
    record: str
    columns: Sequence[str]
    rows: Sequence[Sequence[Value]]


def tables_of(answer: Document, *, empty: bool = False) -> list[Table]:
    """The first table is the summary: one row, whose first column is `status`.

    Unsold, Kept and Warnings are left out if they have no rows, unless `empty` asks for them.
    """
    return [table for table in _tables(answer) if empty or table.rows or table.name not in _EXTRAS]


def _tables(answer: Document) -> list[Table]:
    match answer:
        case Result():
            return _result_tables(answer)
        case AuctionResult():
            return _auction_tables(answer)
        case PriceRanges():
            return _ranges(answer)
    raise TypeError(f"only the results of solve, auction and price_ranges have tables, not {type(answer).__name__}")


def _result_tables(result: Result) -> list[Table]:
    items = {*result.unsold, *(item for award in result.allocation for item in award.package)}
    payments, rule = result.payments, result.payment_rule
    # After a stop, payments may be missing because another rule was asked for and not reached.
    if payments is None and result.prices is not None and result.stopped_by is None:
        prices, payments, rule = _price_list(result), defaultdict(Fraction), "equilibrium"
        for award in result.allocation:
            payments[award.buyer] += prices[units_key(award.package)] * award.quantity
    revenue = None if payments is None else sum(payments.values(), Fraction())
    kept = result.kept.value if result.kept else 0
    summary: dict[str, Value] = {
        "status": "incomplete" if result.status == "optimal" and result.stopped_by else result.status,
        "stopped_by": result.stopped_by,
        "equilibrium": "not asked" if result.equilibrium.reason == "not_asked" else _EXISTS[result.equilibrium.exists],
        "welfare": result.welfare,
        "welfare_bound": result.welfare_bound,
        "swlp": result.swlp,
        "revenue": revenue,
        "cost": result.seller.cost,
        "profit": None if revenue is None else revenue - result.seller.cost + kept,
        "price_rule": result.price_rule,
        "payment_rule": rule,
        "tie_break": ", ".join(result.tie_break) or None,
        "seed": result.seed,
        "verdict": verdict(result, Style()).replace("\n", " "),
        "fingerprint": result.fingerprint,
    }
    return [_summary(summary), *_trade(result, payments or {}, items, rule in (None, "equilibrium"))]


def _auction_tables(result: AuctionResult) -> list[Table]:
    seller = result.seller
    summary: dict[str, Value] = {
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
    return [_summary(summary), *_trade(result, result.payments, set(result.items), True)]


def _trade(
    result: Result | AuctionResult, payments: Mapping[str, Fraction], items: set[str], pays_prices: bool
) -> list[Table]:
    """Prices stand beside the winners only if they are what the winners pay."""
    awards: Sequence[Award | AuctionAward] = result.allocation
    prices = _price_list(result) if pays_prices else {}
    sold: Counter[UnitsKey] = Counter()
    values: dict[str, Fraction | None] = {}
    winners: list[list[Value]] = []
    for award in awards:
        sold[units_key(award.package)] += award.quantity
        so_far = values.get(award.buyer, Fraction())
        values[award.buyer] = None if so_far is None or award.value is None else so_far + award.value * award.quantity
        package = write_package(award.package, items)
        winners.append([award.buyer, package, award.quantity, award.value, prices.get(units_key(award.package))])
    listed = [(write_package(p.package, items), p.price, sold[units_key(p.package)]) for p in result.prices or ()]
    bills: list[list[Value]] = []
    for buyer, paid in payments.items():
        value = values.get(buyer, Fraction())
        bills.append([buyer, value, paid, None if value is None else value - paid])
    kept = [(write_package(result.kept.package, items), result.kept.value)] if result.kept else []
    return [
        Table("Winners", "winner", ["buyer", "package", "quantity", "value", "price"], winners),
        Table("Prices", "price", ["package", "price", "sold"], listed),
        Table("Payments", "payment", ["buyer", "total_value", "payment", "surplus"], bills),
        Table("Unsold", "unsold", ["item", "quantity"], list(result.unsold.items())),
        Table("Kept", "kept", ["package", "value"], kept),
        Table("Warnings", "warning", ["message"], [[warning] for warning in result.warnings]),
    ]


def _ranges(answer: PriceRanges) -> list[Table]:
    ranges = answer.ranges or []
    items = {item for entry in ranges for item in entry.package}
    packages = [write_package(entry.package, items) for entry in ranges]
    rows: list[list[Value]] = [
        [package, entry.lowest, NO_LIMIT if entry.highest is None else entry.highest, entry.sold]
        for package, entry in zip(packages, ranges, strict=True)
    ]
    summary: dict[str, Value] = {
        "status": "stopped" if answer.stopped_by else "complete",
        "stopped_by": answer.stopped_by,
        "equilibrium": _EXISTS[answer.equilibrium.exists],
    }
    tables = [Table("Ranges", "range", ["package", "lowest", "highest", "sold"], rows)]
    if answer.vectors is not None:
        summary["more_vectors"] = {True: "no", False: "yes", None: "undecided"}[answer.complete]
        entries = [
            (number, package, price)
            for number, vector in enumerate(answer.vectors, 1)
            for package, price in zip(packages, vector, strict=True)
        ]
        tables.append(Table("Vectors", "vector", ["vector", "package", "price"], entries))
    return [_summary(summary), *tables]


def _summary(fields: Mapping[str, Value]) -> Table:
    return Table("Summary", "summary", list(fields), [list(fields.values())])


def _price_list(result: Result | AuctionResult) -> dict[UnitsKey, Fraction]:
    return {units_key(entry.package): entry.price for entry in result.prices or ()}
