"""What the page says of a result of `solve`."""

from collections import defaultdict
from fractions import Fraction
from typing import Any

from pkdsl.report.html.drawing import Scale
from pkdsl.report.html.style import page_table
from pkdsl.report.nonexistence import conflict_of
from pkdsl.report.sales import Sales
from pkdsl.report.style import Style
from pkdsl.report.text import lottery as drawn
from pkdsl.report.text import ties as rules
from pkdsl.report.text import verdict, winners
from pkdsl.report.text.explanation.inequalities import formula_of, reason_for
from pkdsl.results import Lottery, Result
from pkdsl.results.explanation import Condition

_DUALS = "dual: the shadow prices of the linear relaxation"
# A conflict with more prices in it than this cannot be followed by hand, so the page gives a sample.
_MOST_TERMS = 120
_SAMPLE_OF_A_KIND = 3
_MOST_LOTTERY_ROWS = 25
_MOST_ALTERNATIVE_ROWS = 2_000


def result_context(result: Result, sales: Sales, style: Style, asked: verdict.Asked) -> dict[str, Any]:
    exists, ties, lottery = result.equilibrium.exists, result.ties, result.equilibrium.lottery
    welfare = verdict.welfare_figures(result)
    amounts = [Fraction(), *(amount for _, amount in welfare)]
    scale, payments = Scale(min(amounts), max(amounts)), _payments(result, sales)
    unproven = result.status == "stopped"
    return {
        "kind": "Clearing report",
        "verdict": verdict.verdict(result, style, asked).splitlines(),
        "tone": "doubt" if result.stopped_by else "bad" if exists is False else "good",
        "caveat": "Unproven" if unproven else "Incomplete" if result.stopped_by else None,
        "welfare": [(name, amount, scale.across(max(amount, Fraction()))) for name, amount in welfare],
        "comparison": verdict.comparison(result, style),
        "rules": _rules(result, style),
        "winners_title": winners.winners_title(result),
        "no_winners": winners.no_winners(result),
        "winners": page_table(winners.winners_table(result, style), style),
        "payments": page_table(winners.payments_table(result, payments, style), style) if payments else None,
        "ties": ties and rules.ties_count(ties),
        "others": ties and page_table(rules.others_table(ties.others, style), style, _MOST_ALTERNATIVE_ROWS),
        "conflict": lottery and _conflict(result, lottery, sales, style),
        "lottery": lottery and _lottery(lottery, result.welfare, style),
    }


def _rules(result: Result, style: Style) -> list[tuple[str, str]]:
    """The defaults are spelled out too, for a reader who did not run the command."""
    stated = {name: _DUALS if rule == "dual" else rule for name, rule in rules.rules_applied(result, style)}
    aim = "the best found before the stop" if result.status == "stopped" else "the greatest welfare"
    if result.prices is not None and result.stopped_by is None:
        stated.setdefault("Payments", rules.PAYMENTS["equilibrium"])
    return [("Allocation", aim), *stated.items()]


def _payments(result: Result, sales: Sales) -> dict[str, Fraction] | None:
    """None if the table of winners already says what each pays, or if that is not known."""
    if winners.has_own_payments(result):
        return result.payments
    if len({award.buyer for award in result.allocation}) == len(result.allocation) or result.payments is not None:
        return result.payments if len(result.payments or ()) < len(result.allocation) else None
    if result.prices is None or result.stopped_by is not None:
        return None
    prices = {sales.package(entry.package): entry.price for entry in result.prices}
    payments: defaultdict[str, Fraction] = defaultdict(Fraction)
    for award in result.allocation:
        payments[award.buyer] += prices.get(sales.package(award.package), 0) * award.quantity
    return payments


def _conflict(result: Result, lottery: Lottery, sales: Sales, style: Style) -> dict[str, Any]:
    argument = conflict_of(result, lottery, sales)
    shown = argument.conditions
    if sum(map(_length, shown)) > _MOST_TERMS:
        shortest = sorted(shown, key=_length)
        shown = [c for kind in ("agent", "seller") for c in [c for c in shortest if c.kind == kind][:_SAMPLE_OF_A_KIND]]
    rows = []
    for condition in shown:
        formula = formula_of(condition, style).replace(" <= ", " ≤ ").replace(" >= ", " ≥ ").replace(") - ", ") − ")
        rows.append((reason_for(condition, style), formula, condition.weight))
    return {
        "conditions": rows,
        "count": len(argument.conditions),
        "weighted": any(condition.weight != 1 for condition in argument.conditions),
        "total": argument.total,
    }


def _length(condition: Condition) -> int:
    return len(condition.left) + len(condition.right)


def _lottery(lottery: Lottery, welfare: Fraction, style: Style) -> dict[str, Any]:
    lots = sum(len(partition.packages) for partition in lottery.partitions)
    tables = {
        drawn.DRAWS: drawn.draws_table(lottery.partitions, style),
        drawn.SHARES: drawn.shares_table(lottery.bids, style),
    }
    small = len(lottery.bids) <= _MOST_LOTTERY_ROWS and lots <= 4 * _MOST_LOTTERY_ROWS
    return {
        "tables": [(lead, page_table(grid, style)) for lead, grid in tables.items()] if small else [],
        "account": drawn.lottery_account(lottery),
        "conclusion": drawn.lottery_conclusion(lottery, welfare, style),
    }
