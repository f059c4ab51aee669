"""Each kind of result as tables of exact values. Register a kind with `all_tables`, and every output can show it."""

from collections import Counter
from collections.abc import Mapping
from fractions import Fraction
from functools import singledispatch

from pkdsl.market.names import quote_name, write_package
from pkdsl.report.accounts import (
    Outcome,
    Solved,
    bills,
    copies_sold,
    items_of,
    prices_paid,
    revenue_and_profit,
    supplier_bills,
    total_of,
)
from pkdsl.report.plain_names import unquoted
from pkdsl.report.style import Style
from pkdsl.report.table import Cell, Column, Table, columns_of
from pkdsl.report.text.certificates import proof_of
from pkdsl.report.text.comparison import case_name, comparison_heading, items_compared, winners_compared
from pkdsl.report.text.rules import conflict_rows
from pkdsl.report.text.verdict import verdict
from pkdsl.results import Award, Price, Result, TenderAward
from pkdsl.results.auction import AuctionAward, AuctionResult
from pkdsl.results.base import Document, units_key
from pkdsl.results.comparison import Case, Comparison
from pkdsl.results.prices import PriceRanges
from pkdsl.results.tender import TenderResult

NO_LIMIT = "no limit"

_EXTRAS = ("Unsold", "Kept", "Outside", "Rules", "Conflict", "Warnings")
# The columns that write names as the language does, so that a frame's can be given back to pkdsl.
_QUOTING = ("package", "units", "wording", "rules", "conflict", "verdict", "message")
_NO_VERDICT = {"not_asked": "not asked", "not_defined": "not defined"}
_EXISTS = {True: "exists", False: "none exists", None: "undecided"}


def tables_of(answer: Document) -> list[Table]:
    """For people: names are plain, and the _EXTRAS are left out if they have no rows.

    Without an award, so is an empty table of winners.
    """
    tables = map(_with_plain_names, all_tables(answer))
    no_award = isinstance(answer, Result | TenderResult) and total_of(answer) is None
    return [table for table in tables if table.rows or not (no_award or table.name in _EXTRAS)]


def _with_plain_names(table: Table) -> Table:
    quoting = [key in _QUOTING for key in table.keys]

    def cells(row: object) -> list[Cell]:
        pairs = zip(table.cells(row), quoting, strict=True)
        return [unquoted(cell) if quotes and isinstance(cell, str) else cell for cell, quotes in pairs]

    columns = [column._replace(title=unquoted(column.title)) for column in table.columns]
    return table._replace(columns=columns, cells=cells if any(quoting) else table.cells)


@singledispatch
def all_tables(answer: Document) -> list[Table]:
    """The first table is the summary: one row, whose first column is `status`. Names are as given."""
    raise TypeError(
        f"only the results of solve, auction, price_ranges and compare have tables, not {type(answer).__name__}"
    )


@all_tables.register
def _result_tables(result: Result) -> list[Table]:
    revenue, profit = revenue_and_profit(result)
    summary: dict[str, Cell] = {
        "status": _status(result),
        "stopped_by": result.stopped_by,
        "equilibrium": _NO_VERDICT.get(result.equilibrium.reason) or _EXISTS[result.equilibrium.exists],
        "welfare": result.welfare,
        "welfare_bound": result.welfare_bound,
        "swlp": result.swlp,
        "revenue": revenue,
        "cost": None if result.welfare is None else result.seller.cost,
        "profit": profit,
        "price_rule": result.price_rule,
        "payment_rule": result.payment_rule or (None if revenue is None else "equilibrium"),
        **_settings(result),
    }
    amounts = ("welfare", "welfare_bound", "swlp", "revenue", "cost", "profit")
    trade = [table if result.welfare is not None else table._replace(rows=[]) for table in _trade(result)]
    return [summary_table(summary, *amounts), *trade, *_rules(result), warnings_table(result.warnings)]


@all_tables.register
def _tender_tables(result: TenderResult) -> list[Table]:
    awarded, items = result.total_cost is not None, items_of(result)
    amounts: dict[str, Cell] = {
        "total_cost": result.total_cost,
        "cost_bound": result.cost_bound,
        "payments_total": None if result.payments is None else sum(result.payments.values(), Fraction()),
        "own_cost": result.own_cost if awarded else None,
        "outside_cost": result.outside_cost if awarded else None,
    }
    head: dict[str, Cell] = {"status": _status(result), "stopped_by": result.stopped_by}
    summary = {**head, **amounts, "payment_rule": result.payment_rule, **_settings(result)}
    supplied = Counter[str]()
    for award in result.allocation:
        supplied.update({item: units * award.quantity for item, units in award.package.items()})

    def winner(award: TenderAward) -> list[Cell]:
        return [award.supplier, write_package(award.package, items), award.quantity, award.amount]

    won = columns_of(supplier=str, package=str, quantity=int, amount=Fraction)
    money = dict.fromkeys(("total_amount", "discount", "fee", "asked", "payment", "surplus"), Fraction)
    needs = [(item, units, supplied[item]) for item, units in result.needs.items() if awarded]
    return [
        summary_table(summary, *amounts),
        Table("Winners", won, result.allocation, winner, record="winner"),
        Table("Payments", columns_of(supplier=str, **money), supplier_bills(result), record="payment"),
        Table("Outside", columns_of(item=str, quantity=int), list(result.outside.items()), record="outside"),
        Table("Needs", columns_of(item=str, needed=int, supplied=int), needs, record="need"),
        *_rules(result),
        warnings_table(result.warnings),
    ]


def _status(result: Solved) -> str:
    return "incomplete" if result.status == "optimal" and result.stopped_by else result.status


def _settings(result: Solved) -> dict[str, Cell]:
    return {
        **({} if result.scenario is None else {"scenario": result.scenario}),
        "tie_break": ", ".join(result.tie_break) or None,
        "seed": result.seed,
        "verdict": verdict(result, Style()).replace("\n", " "),
        "fingerprint": result.fingerprint,
        **_certificates(result),
    }


def _certificates(result: Solved) -> dict[str, Cell]:
    if result.certificates is None:
        return {}
    proofs = [(entry.stopped_by, f"{entry.claim} ({proof_of(entry)})") for entry in result.certificates]
    return {
        "certified": "; ".join(proof for limit, proof in proofs if not limit) or None,
        "not_certified": "; ".join(proof for limit, proof in proofs if limit) or None,
    }


def _rules(result: Solved) -> list[Table]:
    conflict = Table("Conflict", columns_of(kind=str, name=str, wording=str), conflict_rows(result), record="conflict")
    return [conflict, wording_table(result.rules)]


def wording_table(rules: Mapping[str, str]) -> Table:
    return Table("Rules", columns_of(name=str, wording=str), list(rules.items()), record="rule")


def warnings_table(warnings: list[str]) -> Table:
    return Table("Warnings", columns_of(message=str), [[warning] for warning in warnings], record="warning")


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
    amounts = ("welfare", "regret", "revenue", "cost", "profit", "increment")
    return [summary_table(summary, *amounts), *_trade(result), warnings_table(result.warnings)]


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
        "equilibrium": _NO_VERDICT.get(answer.equilibrium.reason) or _EXISTS[answer.equilibrium.exists],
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


@all_tables.register
def _comparison_tables(answer: Comparison) -> list[Table]:
    """Cases are numbered from 1, as a scenario can have any name."""
    items, cases = items_compared(answer), list(enumerate(answer.cases, 1))
    summary: dict[str, Cell] = {
        "status": "stopped" if answer.stopped_by else "complete",
        "stopped_by": answer.stopped_by,
        "kind": answer.kind,
        "verdict": comparison_heading(answer, Style()).partition("\n")[0],
        "fingerprint": answer.fingerprint,
    }

    def outcome(numbered: tuple[int, Case]) -> list[Cell]:
        number, case = numbered
        amounts = [case.total, case.bound, case.difference, case.rule_cost]
        names = [", ".join(map(quote_name, each or ())) or None for each in (case.rules, case.conflict)]
        winners = None if case.total is None else len(case.awards)
        return [number, case.scenario, case.without_rule, case.status, *amounts, winners, *names]

    money = dict.fromkeys(("total", "bound", "difference", "rule_cost"), Fraction)
    outcomes = columns_of(
        case=int, scenario=str, without_rule=str, outcome=str, **money, winners=int | None, rules=str, conflict=str
    )
    amounts = [{award.bidder: award.amount for award in case.awards} for case in answer.cases]
    abreast = [Column(f"{number} {case_name(case, Style())}", Fraction) for number, case in cases]
    nothing = [None if case.total is None else Fraction() for case in answer.cases]
    by_bidder = [
        [bidder, *(won.get(bidder, zero) for won, zero in zip(amounts, nothing, strict=True))]
        for bidder in winners_compared(answer.cases)
    ]
    awards = [(n, a.bidder, write_package(a.units, items), a.amount) for n, case in cases for a in case.awards]
    outside = [(number, *bought) for number, case in cases for bought in case.outside.items()]
    return [
        summary_table(summary),
        Table("Cases", outcomes, cases, outcome, record="case"),
        Table("Amounts", [Column("Bidder"), *abreast], by_bidder, record="amounts"),
        Table("Awards", columns_of(case=int, bidder=str, units=str, amount=Fraction), awards, record="award"),
        Table("Outside", columns_of(case=int, item=str, quantity=int), outside, record="outside"),
        wording_table(answer.rules),
        warnings_table(answer.warnings),
    ]


def summary_table(fields: Mapping[str, Cell], *amounts: str) -> Table:
    """`amounts` are the keys of the fields that hold money."""
    columns = columns_of(**{key: Fraction if key in amounts else str for key in fields})
    return Table("Summary", columns, [list(fields.values())], record="summary")
