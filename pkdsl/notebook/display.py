"""A market or an answer as a view to show or a frame to work with. `base/display.py` leads here."""

from collections.abc import Mapping
from fractions import Fraction
from typing import TYPE_CHECKING

from pkdsl.base.gc import collector_paused
from pkdsl.base.text import clip
from pkdsl.market import Market
from pkdsl.market.names import write_package
from pkdsl.notebook.frames import choose, table_frame
from pkdsl.notebook.markets import market_table, market_tables, market_view
from pkdsl.notebook.view import SHOWN_ROWS, Report, View, remarks
from pkdsl.report.accounts import (
    Outcome,
    Solved,
    copies_sold,
    items_of,
    total_of,
)
from pkdsl.report.plain_names import unquoted
from pkdsl.report.result_tables import all_tables, tables_of
from pkdsl.report.style import Style
from pkdsl.report.table import Cell, Column, Table, columns_of
from pkdsl.report.text.auction import conclusion
from pkdsl.report.text.comparison import comparison_heading
from pkdsl.report.text.explanation import render_explanation
from pkdsl.report.text.prices import RANGES_NOTE, ranges_heading, render_quote
from pkdsl.report.text.rules import conflict_note
from pkdsl.report.text.ties import equal_bids_note
from pkdsl.report.text.verdict import head, stop_cause
from pkdsl.report.text.verification import render_verification
from pkdsl.results import Result
from pkdsl.results.auction import AuctionResult
from pkdsl.results.base import Document, TabularDocument, units_key
from pkdsl.results.comparison import Comparison
from pkdsl.results.explanation import Explanation
from pkdsl.results.prices import PriceRanges, Quote
from pkdsl.results.tender import TenderResult
from pkdsl.results.verification import Verification

if TYPE_CHECKING:
    import pandas as pd

_FIGURES = {
    "total_cost": "Total cost",
    "cost_bound": "Lower bound on the cost",
    "payments_total": "Paid to suppliers",
    "own_cost": "Own costs",
    "outside_cost": "Bought outside",
    "welfare": "Welfare",
    "welfare_bound": "Upper bound on SWP",
    "swlp": "Relaxation (SWLP)",
    "regret": "Regret",
    "revenue": "Revenue",
    "cost": "Cost",
    "profit": "Profit",
    "rule": "Rule",
    "price_rule": "Prices",
    "payment_rule": "Payments",
    "scenario": "Scenario",
    "tie_break": "Ties broken by",
}
_OPTIONAL_COSTS = ("own_cost", "outside_cost")
_NOT_SHOWN = ("Needs", "Warnings")
_MORE_VECTORS = {True: "The list of vectors is complete.", False: "There are more vectors.", None: "There may be more."}


@collector_paused()
def frame_of(answer: Market | Document, table: str | None, floats: bool) -> "pd.DataFrame":
    if isinstance(answer, Market):
        return table_frame(market_table(answer, choose(str(table), market_tables(answer))), floats)
    tables = {each.name.lower(): each for each in all_tables(answer)}
    names = [*tables, "rounds"] if isinstance(answer, AuctionResult) else [*tables]
    name = names[1] if table is None else choose(table, names)
    return table_frame(
        _rounds(answer) if isinstance(answer, AuctionResult) and name == "rounds" else tables[name], floats
    )


@collector_paused()
def view_of(answer: Market | Document) -> View | Report:
    match answer:
        case Market():
            return market_view(answer)
        case Result() | TenderResult() if isinstance(answer, TenderResult) or total_of(answer) is None:
            return _plain(answer)
        case Result():
            return _trade(answer, _headline(answer), _ties(answer))
        case AuctionResult():
            return _trade(answer, conclusion(answer, Style()), [])
        case Comparison():
            tables = [each for each in tables_of(answer)[1:] if each.rows and each.name != "Warnings"]
            notes = remarks(answer.notes, answer.warnings, len(answer.warnings))
            return View(comparison_heading(answer, Style()), tables, notes)
        case PriceRanges():
            return _ranges(answer)
        case Quote():
            return Report(render_quote(answer))
        case Explanation():
            return Report(render_explanation(answer))
        case Verification():
            return Report(render_verification(answer))
        case TabularDocument():
            return View(type(answer).__name__, tables_of(answer))
    return Report(clip(repr(answer), 1000))


def _headline(result: Solved) -> str:
    return unquoted(head(result, Style())).replace("--payments vcg|core|bid", 'payments="vcg", "core" or "bid"')


def _trade(result: Outcome, headline: str, notes: list[str]) -> View:
    summary, winners, prices, *others = tables_of(result)
    stopped = result.status == "stopped"
    titles = {"Winners": "Winners so far (unproven)", "Prices": "Prices so far"} if stopped else {}
    if len(prices.rows) > SHOWN_ROWS and (sold := copies_sold(result)):
        titles["Prices"] = f"{titles.get('Prices', 'Prices')} (packages sold come first)"
        prices = prices._replace(rows=sorted(prices.rows, key=lambda entry: units_key(entry.package) not in sold))
    tables = [_figures(summary.first_row(), stopped), winners, prices, *others]
    shown = [each for each in tables if each.name != "Warnings" and (each.rows or (each is winners and not stopped))]
    return View(headline, shown, [*notes, *remarks(result.notes, result.warnings, len(result.warnings))], titles)


def _plain(result: Solved) -> View:
    """A tender, or a sale with no award."""
    summary, *others = tables_of(result)
    stopped = result.status == "stopped"
    figures = {name: cell for name, cell in summary.first_row().items() if cell or name not in _OPTIONAL_COSTS}
    shown = [each for each in (_figures(figures, stopped), *others) if each.rows and each.name not in _NOT_SHOWN]
    notes = [conflict_note(result)] if result.status == "infeasible" else _ties(result)
    notes += remarks(result.notes, result.warnings, len(result.warnings))
    return View(_headline(result), shown, notes, {"Winners": "Winners so far (unproven)"} if stopped else {})


def _figures(figures: Mapping[str, Cell], stopped: bool) -> Table:
    labels = dict(_FIGURES)
    if stopped:
        labels["welfare"], labels["total_cost"] = "Best welfare found", "Least cost found"
    elif "cost_bound" in figures:
        del labels["cost_bound"]
    elif "welfare_bound" in figures:
        labels["welfare"] = "Welfare (SWP)"
        del labels["welfare_bound"]
    rows = [(label, figures[name]) for name, label in labels.items() if figures.get(name) is not None]
    return Table("Summary", [Column(), Column()], rows)


def _ties(result: Solved) -> list[str]:
    note = " ".join(equal_bids_note(result, Style(items=items_of(result))))
    return [note.replace("--tie-break pro-rata", 'tie_break="pro-rata"')] * bool(note) + _other_optima(result)


def _other_optima(result: Solved) -> list[str]:
    if result.ties is None:
        return []
    if result.ties.unique is None:
        return [f"{stop_cause(result.stopped_by)}: whether the allocation is unique is undecided."]
    unique = "No other allocation is efficient." if isinstance(result, Result) else "No other award is as cheap."
    return [unique if result.ties.unique else "Other allocations tie with it; see .ties."]


def _ranges(answer: PriceRanges) -> View:
    tables, notes = (tables_of(answer)[1:], [RANGES_NOTE]) if answer.ranges else ([], [])
    if answer.vectors is not None:
        notes.append(_MORE_VECTORS[answer.complete])
    return View(ranges_heading(answer, False, Style()).partition("\n")[0], tables, notes)


def _rounds(result: AuctionResult) -> Table:
    items = items_of(result)
    rows = [(r.round, write_package(entry.package, items), entry.price) for r in result.rounds for entry in r.prices]
    return Table("Rounds", columns_of(round=int, package=str, price=Fraction), rows)
