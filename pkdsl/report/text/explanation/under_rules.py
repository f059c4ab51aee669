"""What the rules did to a bid, and the least bid or highest ask where it has no meaning, as text."""

from collections.abc import Mapping, Sequence
from fractions import Fraction

from pkdsl.report.layout import paragraph, section, table_lines
from pkdsl.report.style import Style
from pkdsl.report.table import Column, Table
from pkdsl.report.text.rules import named
from pkdsl.results.explanation import BidExplanation, Explanation


def infeasible_sections(explanation: Explanation, style: Style) -> list[str]:
    rules, needs = explanation.conflicting_rules, explanation.conflicting_needs
    rows = [("rule", style.name(name), explanation.rules[name]) for name in rules]
    rows += [("need", style.name(name), "") for name in needs]
    parts = [_rules(rules, style), named("the need for", "the needs for", needs, style)]
    heading = (
        f"No feasible award exists: {' and '.join(filter(None, parts))} cannot be met{' together' * (len(rows) > 1)}."
    )
    note = "Without any one of these, the others in this list could be met. " * (len(rows) > 1)
    if explanation.stopped_by is not None:
        note = "The stop came before this list was proven minimal. "
    table = Table("", [Column("Kind"), Column("Name", width=24), Column("Wording", width=56)], rows)
    lines = [*table_lines(table, style), *paragraph(f"{note}With no award, there is no price or bid to explain.")]
    return [style.paint(heading, "bad"), section("In conflict", lines, style)]


def without_threshold(bid: BidExplanation, tender: bool, style: Style) -> str:
    """Why there is no least bid, or no highest ask."""
    limit = "highest ask" if tender else "least bid"
    reading = _rules(bid.amount_rules, style)
    if bid.no_threshold == "required":
        rest = f"Another amount could change that, through {reading}." if reading else "It wins at any amount."
        return f"Every award that meets the {'needs and ' * tender}rules has it. {rest}"
    if bid.forbidden_by:
        opening = "It cannot win as bid" if reading else "No amount can win"
        return f"{opening}: no award that has it meets {_rules(bid.forbidden_by, style)}."
    if bid.loss is None:
        return f"No amount can win: {'an exact need' if tender else 'the supply'} or a cap rules this package out."
    cause = (
        f"{reading} would read the new amount" if reading else "the supplier's discount would apply to the new amount"
    )
    opening = "If it won" if not bid.won else "Without it" if bid.won == 1 else "With fewer copies of it"
    return f"{opening}, {effect(bid.loss, tender, style)}. No {limit} is given, because {cause}."


def effect(loss: Fraction, tender: bool, style: Style) -> str:
    change = f"{'rise' if tender else 'fall'} by {style.amount(loss)}" if loss else "be the same: it is a tie"
    return f"{'the total cost' if tender else 'welfare'} would {change}"


def kept_out(bid: BidExplanation, wordings: Mapping[str, str], tender: bool, style: Style) -> list[str]:
    if bid.kept_out_by is None or not wordings or not (bid.can_win or bid.forbidden_by):
        return []
    sentences = []
    for cause in bid.kept_out_by:
        cost = f"{style.amount(cause.cost)}{' of welfare' * (not tender)}"
        if len(cause.rules) == 1:
            rule = f"{style.name(cause.rules[0])} ({wordings[cause.rules[0]]})"
            sentences.append(f"The rule {rule} keeps it out: without that, it could win. The rule costs {cost}.")
        else:
            rules = _rules(cause.rules, style)
            sentences.append(f"No one rule keeps it out, but it could win without {rules}. Together they cost {cost}.")
    several = "any one rule, or all of them" if len(wordings) > 1 else _rules(list(wordings), style)
    return sentences or [f"It would still lose without {several}."]


def _rules(names: Sequence[str], style: Style) -> str:
    return named("the rule", "the rules", names, style)
