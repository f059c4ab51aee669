"""The sections of the report on a sale or a tender, winners first. Text and page both lay out this list."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

from pkdsl.report.accounts import Solved, total_of
from pkdsl.report.one_good import one_good_figures, one_good_note
from pkdsl.report.style import Style
from pkdsl.report.table import Cell, Table
from pkdsl.report.text import certificates, lottery, rules, ties, verdict, winners
from pkdsl.results import Certification, Result

if TYPE_CHECKING:
    from pkdsl.results.tender import TenderResult


class Section(NamedTuple):
    """Its parts come in this order. `key` is its anchor on a page. `more` are further parts, with no titles.

    A page lays a section out by `html/templates/sections/KEY.html`, if there is such a file.
    """

    key: str
    title: str
    figures: Sequence[tuple[str, Cell]] = ()
    text: str = ""
    table: Table | None = None
    more: Sequence["Section"] = ()
    commands: Sequence[str] = ()


def sections_of(result: Solved, style: Style) -> list[Section]:
    """Those that have content."""
    if result.status == "infeasible":
        sections = [_of("in-conflict", rules.conflict_table(result, style), rules.conflict_note(result))]
    elif not isinstance(result, Result):
        sections = _tender(result, style)
    elif result.welfare is None:
        sections = [Section("welfare", "Welfare", verdict.welfare_figures(result))]
    else:
        sections = _sale(result, style)
    after_winners = sum(each.key in ("winners", "payments") for each in sections)
    equal_bids = [Section("", "", text=text) for text in ties.equal_bids_note(result, style)]
    sections.insert(after_winners, Section("equal-bids", "Equal bids", more=equal_bids))
    sections += [_of("rules", ties.rules_table(result, style)), _of("in-force", rules.rules_in_force(result, style))]
    if result.ties is not None:
        others = ties.others_table(result.ties, style)
        sections.append(_of("ties", others, ties.ties_count(result.ties))._replace(title="Ties"))
    if result.certificates is not None:
        sections.append(_certificates(result.certificates))
    if isinstance(result, Result):
        sections += _nonexistence(result, style)
    return [each for each in sections if each.figures or each.text or each.table or each.more]


def _sale(result: Result, style: Style) -> list[Section]:
    unsold = winners.unsold_table(result, style)
    return [
        _of("winners", winners.winners_table(result, style), winners.who_wins(result, style)),
        _of("payments", winners.payments_table(result, style)),
        *_one_good(result, style),
        Section("welfare", "Welfare", verdict.welfare_figures(result), verdict.comparison(result, style)),
        _of("prices", winners.prices_table(result, style)),
        Section("seller", "Seller", winners.seller_account(result, style)),
        _of("unsold", unsold, "" if unsold.rows else "Nothing."),
    ]


def _one_good(result: Result, style: Style) -> list[Section]:
    if (sale := result.one_good) is None:
        return []
    return [Section("clearing", "Demand and supply", one_good_figures(sale), one_good_note(result, sale, style))]


def _tender(result: "TenderResult", style: Style) -> list[Section]:
    from pkdsl.report.text import tender  # A sale need not load the tender's models.

    nobody = total_of(result) is not None and not result.allocation
    return [
        _of("winners", winners.winners_table(result, style), "No supplier wins anything." * nobody),
        _of("payments", tender.suppliers_table(result, style)),
        _of("outside", tender.outside_table(result, style)),
        Section("cost", "Cost", tender.cost_figures(result), tender.cost_note(result, style)),
    ]


def _certificates(entries: Sequence[Certification]) -> Section:
    commands = certificates.commands(entries)
    checking = [Section("", "", text=certificates.CHECKING, commands=commands)] if commands else []
    listed = _of("certificates", certificates.certificates_table(entries), certificates.certified_count(entries))
    return listed._replace(more=checking)


def _nonexistence(result: Result, style: Style) -> list[Section]:
    proof = result.equilibrium.lottery
    if proof is None or result.welfare is None:
        return []
    parts = [_of("", table, lead) for lead, table in lottery.lottery_tables(proof, style)]
    conclusion = f"{lottery.lottery_conclusion(proof, result.welfare, style)} {verdict.WHY_NONE}"
    parts.append(Section("", "", lottery.lottery_account(proof), conclusion))
    return [Section("conflict", "Why no equilibrium exists", more=parts)]


def _of(key: str, table: Table, text: str = "") -> Section:
    return Section(key, table.name, text=text, table=table if table.rows else None)
