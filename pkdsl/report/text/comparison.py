"""Scenarios side by side, and what each rule costs."""

from collections.abc import Sequence
from fractions import Fraction

from pkdsl.base.text import clip, counted
from pkdsl.report.layout import document, paragraph, section, table_lines, table_section
from pkdsl.report.style import Style
from pkdsl.report.table import Cell, Column, Table, numeric
from pkdsl.report.text.rules import cannot_be_met, wording_table
from pkdsl.report.text.verdict import stop_cause
from pkdsl.results.comparison import Case, Comparison

NO_SCENARIO = "no scenario"

_COLUMNS_ABREAST = 3
_COLUMN_WIDTH = 20
_COST_NOTE = "Each rule is dropped alone, so the costs of rules that overlap do not add up."
_MORE_AWARDS = " --all shows the award without each."


def render_comparison(answer: Comparison, *, color: bool = False, complete: bool = False) -> str:
    style = Style(color, complete, items_compared(answer))
    scenarios = [case for case in answer.cases if case.without_rule is None]
    shown = answer.cases if complete else scenarios
    groups = [shown[start : start + _COLUMNS_ABREAST] for start in range(0, len(shown), _COLUMNS_ABREAST)]
    conflicts = [line for case in answer.cases if case.conflict is not None for line in _conflict(case, style)]
    blocks = [
        comparison_heading(answer, style),
        _rule_costs(answer, style) if len(scenarios) < len(answer.cases) else None,
        *(_side_by_side(answer, group, style) for group in groups),
        section("No feasible award", conflicts, style) if conflicts else None,
        table_section(wording_table("Rules", answer.rules, style), style),
    ]
    return document(blocks, style)


def comparison_heading(answer: Comparison, style: Style) -> str:
    count = len(answer.cases)
    stopped, infeasible = (sum(case.status == each for case in answer.cases) for each in ("stopped", "infeasible"))
    if answer.stopped_by is not None:
        undone = f"{stopped:,} of {counted(count, 'case')} unproven" if stopped else "ties or conflicts not settled"
        return style.paint(f"{stop_cause(answer.stopped_by)}, with {undone}.", "doubt")
    best = "the least cost" if answer.kind == "tender" else "the greatest welfare"
    parts = [f"{best} is proven in {count - infeasible:,}"] * (infeasible < count)
    parts += [f"no feasible award exists in {infeasible:,}"] * (infeasible > 0)
    first = style.paint(f"{counted(count, 'case')}: {', and '.join(parts)}.", "bad" if infeasible == count else "good")
    if count > 1:
        return first
    return f"{first}\nThere is nothing to compare it with: add a scenario, or give --rules where rules are in force."


def items_compared(answer: Comparison) -> set[str]:
    holdings = (units for case in answer.cases for units in (case.outside, *(each.units for each in case.awards)))
    return {item for units in holdings for item in units}


def case_name(case: Case, style: Style) -> str:
    scenario = NO_SCENARIO if case.scenario is None else style.name(case.scenario)
    if case.without_rule is None:
        return scenario
    return f"{'' if case.scenario is None else f'{scenario} '}without {style.name(case.without_rule)}"


def winners_compared(cases: Sequence[Case]) -> list[str]:
    """Everyone who wins in some case."""
    return list(dict.fromkeys(award.bidder for case in cases for award in case.awards))


def _side_by_side(answer: Comparison, cases: Sequence[Case], style: Style) -> str:
    def row(title: str, cells: Sequence[str]) -> list[list[str]]:
        return [[title, *cells]] if any(cells) else []

    def amount(value: Fraction | None) -> str:
        return "" if value is None else style.amount(value)

    tender = answer.kind == "tender"
    won = [{a.bidder: f"{style.package(a.units)} = {amount(a.amount)}" for a in case.awards} for case in cases]
    signed = ["+" * ((case.difference or 0) > 0) + amount(case.difference) for case in cases]
    bounds = [amount(case.bound) if case.status == "stopped" else "" for case in cases]
    rows = [
        *row("Total cost" if tender else "Welfare", [_total(case, style) for case in cases]),
        *row("Lower bound" if tender else "Upper bound", bounds),
        *row("Difference", ["" if case is answer.cases[0] else text for case, text in zip(cases, signed, strict=True)]),
        *row("Rules", [", ".join(map(style.name, case.rules)) or "none" for case in cases]),
        *row("Winners", ["" if case.total is None else f"{len(case.awards):,}" for case in cases]),
        *row("Bought outside", [style.package(case.outside) if case.outside else "" for case in cases]),
    ]
    bidders = winners_compared(cases)
    rows += [[""] * (len(cases) + 1)] * bool(bidders)
    rows += [[style.name(bidder), *(awards.get(bidder, "-") for awards in won)] for bidder in bidders]
    columns = [Column(width=16), *(Column(clip(case_name(case, style), 40), width=_COLUMN_WIDTH) for case in cases)]
    title = "Awards" if cases[0] is answer.cases[0] else "Awards, continued"
    return section(title, table_lines(Table(title, columns, rows), style), style)


def _total(case: Case, style: Style) -> str:
    if case.total is None:
        return "infeasible" if case.status == "infeasible" else "stopped, no award"
    return style.amount(case.total) + " (unproven)" * (case.status == "stopped")


def _rule_costs(answer: Comparison, style: Style) -> str:
    whole = {case.scenario: case for case in answer.cases if case.without_rule is None}
    several = list(whole) != [None]
    rows: list[list[Cell]] = []
    for case in answer.cases:
        if case.without_rule is not None:
            base = whole[case.scenario]
            cost: Cell = case.rule_cost
            if cost is None:
                blocks = base.status == "infeasible" and case.total is not None
                cost = "feasibility" if blocks else "-" if case.status == "infeasible" else "unproven"
            scenario = [case_name(base, style)] * several
            rows.append([*scenario, style.name(case.without_rule), _total(base, style), _total(case, style), cost])
    names = [*[Column("Scenario", width=20)] * several, Column("Rule", width=20)]
    table = Table("What each rule costs", [*names, *numeric("With it", "Without it", "Costs")], rows)
    note = paragraph(_COST_NOTE + _MORE_AWARDS * (not style.complete))
    return section(table.name, [*table_lines(table, style), "", *note], style)


def _conflict(case: Case, style: Style) -> list[str]:
    return paragraph(f"{case_name(case, style)}: {cannot_be_met(case.conflict or [], case.conflicting_needs, style)}")
