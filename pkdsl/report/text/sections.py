"""The sections of a tender's report, or of a sale's that has no award. Text and page both lay out this list."""

from collections.abc import Sequence
from typing import NamedTuple

from pkdsl.report.accounts import Solved, total_of
from pkdsl.report.style import Style
from pkdsl.report.table import Cell, Table
from pkdsl.report.text import rules, ties, verdict, winners
from pkdsl.results import Result


class Section(NamedTuple):
    """Its parts come in this order. `key` is its anchor on a page."""

    key: str
    title: str
    figures: Sequence[tuple[str, Cell]] = ()
    text: str = ""
    table: Table | None = None


def sections_of(result: Solved, style: Style) -> list[Section]:
    """Those that have content. The choices that `ties.rules_table` lists are left to the caller."""

    def of(key: str, table: Table, text: str = "") -> Section:
        return Section(key, table.name, text=text, table=table if table.rows else None)

    if result.status == "infeasible":
        sections = [of("in-conflict", rules.conflict_table(result, style), rules.conflict_note(result))]
    elif isinstance(result, Result):
        sections = [Section("welfare", "Welfare", verdict.welfare_figures(result))]
    else:
        from pkdsl.report.text import tender  # A sale need not load the tender's models.

        nobody = total_of(result) is not None and not result.allocation
        sections = [
            of("winners", winners.winners_table(result, style), "No supplier wins anything." * nobody),
            of("payments", tender.suppliers_table(result, style)),
            of("outside", tender.outside_table(result, style)),
            Section("cost", "Cost", tender.cost_figures(result), tender.cost_note(result, style)),
        ]
        if result.ties is not None:
            others = ties.others_table(result.ties, style)
            sections.append(of("ties", others, ties.ties_count(result.ties))._replace(title="Ties"))
    sections.append(of("in-force", rules.rules_in_force(result, style)))
    return [each for each in sections if each.figures or each.text or each.table]
