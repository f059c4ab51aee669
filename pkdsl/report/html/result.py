"""What the page says of a result of `solve`."""

from collections.abc import Iterable
from fractions import Fraction
from typing import Any

from pkdsl.market import Market
from pkdsl.report.accounts import Solved, awards_of, bidder_of, total_of
from pkdsl.report.html.record import bidders_of, declaration, rules_of, sale_headline, tender_headline, unsuccessful
from pkdsl.report.nonexistence import conflict_of
from pkdsl.report.one_good import PAID_INSTEAD
from pkdsl.report.sales import Sales
from pkdsl.report.style import Style
from pkdsl.report.text import lottery as drawn
from pkdsl.report.text import verdict
from pkdsl.report.text.certificates import missing_proofs
from pkdsl.report.text.explanation.inequalities import formula_of, reason_for
from pkdsl.report.text.rules import rules_in_force
from pkdsl.report.text.sections import Section, sections_of
from pkdsl.results import Lottery, Result
from pkdsl.results.base import Units

# The sections that are joined to another, or are in the annex.
_ELSEWHERE = ("unsold", "rules", "in-force", "prices", "conflict")
# A proof that names items more often than this cannot be followed by hand.
_MOST_NAMES = 200
_MOST_LOTTERY_ROWS = 25
_MOST_ALTERNATIVE_ROWS = 2_000


def result_context(result: Solved, market: Market, style: Style, asked: verdict.Asked) -> dict[str, Any]:
    sale, awarded = isinstance(result, Result), total_of(result) is not None
    unpriced = verdict.advice(result)
    proofless = missing_proofs(result)
    if result.stopped_by or not awarded:
        kind = "Clearing report" if sale else "Tender report"
    else:
        kind = "Record of the award" if sale else "Record of the tender"
    doubt = result.stopped_by or proofless or unpriced
    return {
        "kind": kind,
        "verdict": [*verdict.verdict(result, style, asked).splitlines(), *_standing(result), *unpriced, *proofless],
        "tone": "bad" if result.status == "infeasible" and not result.stopped_by else "doubt" if doubt else "good",
        "caveat": "Unproven" if result.status == "stopped" else "Incomplete" if result.stopped_by else None,
        "headline": []
        if not awarded
        else sale_headline(result)
        if isinstance(result, Result)
        else tender_headline(result),
        "sections": _sections(result, market, style),
        "rules": rules_of(result, style),
        "in_force": rules_in_force(result, style),
        "declaration": declaration(result),
        "paid_instead": PAID_INSTEAD,
    }


def nonexistence_context(result: Result, sales: Sales, style: Style) -> dict[str, Any]:
    lottery = result.equilibrium.lottery
    return {
        # Under caps, the moves of a buyer's agents are no conditions one by one.
        "conflict": _conflict(result, lottery, sales, style) if lottery and not result.rules else None,
        "lottery": lottery and _lottery(lottery, result.welfare or Fraction(), style),
    }


def _standing(result: Solved) -> list[str]:
    """What the verdict means for the award."""
    if result.status == "stopped" and total_of(result) is not None:
        better = "better allocation" if isinstance(result, Result) else "cheaper award"
        return [f"A {better} may exist, so these winners are not final."]
    if isinstance(result, Result) and result.equilibrium.exists is False:
        return [f"The allocation below is still the best possible{' under the rules in force' * bool(result.rules)}."]
    return []


def _sections(result: Solved, market: Market, style: Style) -> list[Section]:
    """The record, down to its signatures. `rules` and `seller` each stand for two sections of the text."""
    sections = [part for part in sections_of(result, style) if part.key not in _ELSEWHERE]
    for place, part in enumerate(sections):
        if part.key == "ties" and part.table:
            sections[place] = part._replace(table=part.table.head(_MOST_ALTERNATIVE_ROWS))

    def insert(part: Section, *before: str) -> None:
        sections.insert(next((n for n, each in enumerate(sections) if each.key in before), len(sections)), part)

    if total_of(result) is not None:
        winners = map(bidder_of, awards_of(result))
        insert(unsuccessful(bidders_of(market), winners, style, final=result.status == "optimal"), "welfare", "cost")
    if total_of(result) is not None or result.rules or rules_of(result, style):
        insert(Section("rules", ""), "ties", "certificates")
    return [*sections, Section("signatures", "")]


def _conflict(result: Result, lottery: Lottery, sales: Sales, style: Style) -> dict[str, Any]:
    """A part of a proof proves nothing, so the page has all its conditions or none."""
    argument, rows = conflict_of(result, lottery, sales), []
    if sum(_names_in(lot.package for lot in [*each.left, *each.right]) for each in argument.conditions) <= _MOST_NAMES:
        for condition in argument.conditions:
            formula = formula_of(condition, style).replace(" <= ", " ≤ ").replace(" >= ", " ≥ ").replace(") - ", ") − ")
            rows.append((reason_for(condition, style), formula, condition.weight))
    return {
        "conditions": rows,
        "count": len(argument.conditions),
        "weighted": any(condition.weight != 1 for condition in argument.conditions),
        "total": argument.total,
    }


def _names_in(packages: Iterable[Units]) -> int:
    return sum(map(len, packages))


def _lottery(lottery: Lottery, welfare: Fraction, style: Style) -> dict[str, Any]:
    names = _names_in(lot.package for partition in lottery.partitions for lot in partition.packages)
    small = len(lottery.bids) <= _MOST_LOTTERY_ROWS and names <= _MOST_NAMES
    return {
        "tables": drawn.lottery_tables(lottery, style) if small else [],
        "account": drawn.lottery_account(lottery),
        "conclusion": drawn.lottery_conclusion(lottery, welfare, style),
    }
