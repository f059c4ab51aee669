"""An answer as tables, to show or to convert."""

from collections.abc import Mapping
from itertools import islice
from typing import TYPE_CHECKING

from pkdsl.base.gc import collector_paused
from pkdsl.base.text import clip
from pkdsl.market.names import write_package
from pkdsl.notebook.frames import choose, frame_of
from pkdsl.notebook.view import SHOWN_ROWS, Report, Section, View, remarks, section
from pkdsl.report.result_tables import Table, Value, tables_of
from pkdsl.report.style import Style
from pkdsl.report.text.auction import conclusion
from pkdsl.report.text.explanation import render_explanation
from pkdsl.report.text.prices import render_quote, render_ranges
from pkdsl.report.text.verdict import stop_cause, verdict
from pkdsl.report.text.verification import render_verification
from pkdsl.results import Result
from pkdsl.results.auction import AuctionResult
from pkdsl.results.base import Document, units_key
from pkdsl.results.explanation import Explanation
from pkdsl.results.prices import PriceRanges, Quote
from pkdsl.results.verification import Verification

if TYPE_CHECKING:
    import pandas as pd

_FIGURES = {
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
    "tie_break": "Ties broken by",
}
_MORE_VECTORS = {True: "The list of vectors is complete.", False: "There are more vectors.", None: "There may be more."}


@collector_paused()
def answer_frame(answer: Document, table: str | None, floats: bool) -> "pd.DataFrame":
    tables = {each.name.lower(): each for each in tables_of(answer, empty=True)}
    names = [*tables, "rounds"] if isinstance(answer, AuctionResult) else [*tables]
    name = names[1] if table is None else choose(table, names)
    chosen = _rounds(answer) if isinstance(answer, AuctionResult) and name == "rounds" else tables[name]
    return frame_of(chosen.columns, chosen.rows, floats)


@collector_paused()
def view_of(answer: Document) -> View | Report:
    match answer:
        case Result():
            return _trade(answer, verdict(answer, Style()), _ties(answer))
        case AuctionResult():
            return _trade(answer, conclusion(answer, Style()), [])
        case PriceRanges():
            return _ranges(answer)
        case Quote():
            return Report(render_quote(answer))
        case Explanation():
            return Report(render_explanation(answer))
        case Verification():
            return Report(render_verification(answer))
    return Report(clip(repr(answer), 1000))


def _trade(result: Result | AuctionResult, headline: str, notes: list[str]) -> View:
    summary, *tables = tables_of(_with_few_prices(result))
    figures = dict(zip(summary.columns, summary.rows[0], strict=True))
    stopped = result.status == "stopped"
    titles = {"Winners": "Winners so far (unproven)", "Prices": "Prices so far"} if stopped else {}
    sections = [_figures(figures, stopped)]
    for table in tables:
        size = len(result.prices or ()) if table.name == "Prices" else len(table.rows)
        if table.name != "Warnings" and (size or (table.name == "Winners" and not stopped)):
            title = titles.get(table.name, table.name)
            if table.name == "Prices" and size > SHOWN_ROWS and result.allocation:
                title += " (packages sold come first)"
            sections.append(section(title, table.columns, table.rows, size, table.name.lower()))
    return View(headline, sections, [*notes, *remarks(result.notes, result.warnings, len(result.warnings))])


def _with_few_prices(result: Result | AuctionResult) -> Result | AuctionResult:
    """Only the prices of what is sold, which payments need, and enough others to fill the table."""
    if result.prices is None or len(result.prices) <= SHOWN_ROWS:
        return result
    sold = {units_key(award.package) for award in result.allocation}
    prices = [entry for entry in result.prices if units_key(entry.package) in sold]
    others = (entry for entry in result.prices if units_key(entry.package) not in sold)
    return result.model_copy(update={"prices": [*prices, *islice(others, SHOWN_ROWS)]})


def _figures(figures: Mapping[str, Value], stopped: bool) -> Section:
    labels = dict(_FIGURES)
    if stopped:
        labels["welfare"] = "Best welfare found"
    elif "welfare_bound" in figures:
        labels["welfare"] = "Welfare (SWP)"
        del labels["welfare_bound"]
    rows = [(label, figures[name]) for name, label in labels.items() if figures.get(name) is not None]
    return section("Summary", ["", ""], rows, len(rows))


def _ties(result: Result) -> list[str]:
    if result.ties is None:
        return []
    if result.ties.unique is None:
        return [f"{stop_cause(result.stopped_by)}: whether the allocation is unique is undecided."]
    return ["No other allocation is efficient." if result.ties.unique else "Other allocations tie with it; see .ties."]


def _ranges(answer: PriceRanges) -> View:
    tables = [table for table in tables_of(answer)[1:] if answer.ranges]
    sections = [section(table.name, table.columns, table.rows, len(table.rows), table.name.lower()) for table in tables]
    notes = ["Each end is reached in some equilibrium, though not always in the same one."] if tables else []
    if answer.vectors is not None:
        notes.append(_MORE_VECTORS[answer.complete])
    # The report opens with its verdict, and one range is enough for that.
    vectors: list[object] | None = None if answer.vectors is None else []
    report = render_ranges(answer.model_copy(update={"ranges": (answer.ranges or [])[:1], "vectors": vectors}))
    return View(report.partition("\n")[0], sections, notes)


def _rounds(result: AuctionResult) -> Table:
    items = set(result.items)
    rows = [(r.round, write_package(entry.package, items), entry.price) for r in result.rounds for entry in r.prices]
    return Table("Rounds", "round", ["round", "package", "price"], rows)
