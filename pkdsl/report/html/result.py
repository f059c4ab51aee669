"""What the page says of a result of `solve`."""

from fractions import Fraction
from typing import Any

from pkdsl.report.accounts import Solved, has_own_payments, total_of, winner_count
from pkdsl.report.html.drawing import Scale
from pkdsl.report.nonexistence import conflict_of
from pkdsl.report.sales import Sales
from pkdsl.report.style import Style
from pkdsl.report.text import lottery as drawn
from pkdsl.report.text import ties as rules
from pkdsl.report.text import verdict, winners
from pkdsl.report.text.explanation.inequalities import formula_of, reason_for
from pkdsl.report.text.rules import rules_in_force
from pkdsl.report.text.sections import sections_of
from pkdsl.results import Lottery, Result
from pkdsl.results.explanation import Condition

_DUALS = "dual: the shadow prices of the linear relaxation"
# A conflict with more prices in it than this cannot be followed by hand, so the page gives a sample.
_MOST_TERMS = 120
_SAMPLE_OF_A_KIND = 3
_MOST_LOTTERY_ROWS = 25
_MOST_ALTERNATIVE_ROWS = 2_000


def result_context(result: Result, sales: Sales, style: Style, asked: verdict.Asked) -> dict[str, Any]:
    ties, lottery = result.ties, result.equilibrium.lottery
    welfare = verdict.welfare_figures(result)
    amounts = [Fraction(), *(amount for _, amount in welfare)]
    scale, payments = Scale(min(amounts), max(amounts)), winners.payments_table(result, style)
    # At the prices, the table of winners says what each pays, unless a buyer has several rows in it.
    needs_payments = payments.rows and (has_own_payments(result) or len(payments.rows) < len(result.allocation))
    return {
        **_head(result, style, asked),
        "in_force": rules_in_force(result, style),
        "welfare": [(name, amount, scale.across(max(amount, Fraction()))) for name, amount in welfare],
        "comparison": verdict.comparison(result, style),
        "rules": _rules(result, style),
        "no_winners": winners.no_winners(result),
        "winners": winners.winners_table(result, style),
        "payments": payments if needs_payments else None,
        "ties": ties and rules.ties_count(ties),
        "others": ties and rules.others_table(ties, style).head(_MOST_ALTERNATIVE_ROWS),
        # Under caps, the moves of a buyer's agents are no conditions one by one.
        "conflict": _conflict(result, lottery, sales, style) if lottery and not result.rules else None,
        "lottery": lottery and _lottery(lottery, result.welfare or Fraction(), style),
    }


def sections_context(result: Solved, style: Style, asked: verdict.Asked) -> dict[str, Any]:
    """For a tender, or a sale with no award."""
    total, stopped = total_of(result), result.status == "stopped"
    headline = [] if total is None else [("Total cost" + " so far" * stopped, total), ("Winners", winner_count(result))]
    if headline and result.payments is not None:
        headline.append(("Paid to suppliers", sum(result.payments.values(), Fraction())))
    return {
        **_head(result, style, asked),
        "advice": ["A cheaper award may exist, so these winners are not final."] if stopped and headline else [],
        "headline": headline,
        "sections": sections_of(result, style),
        "rules": rules.rules_table(result, style).rows,
    }


def _head(result: Solved, style: Style, asked: verdict.Asked) -> dict[str, Any]:
    bad = result.status == "infeasible" or (isinstance(result, Result) and result.equilibrium.exists is False)
    return {
        "kind": "Clearing report" if isinstance(result, Result) else "Tender report",
        "verdict": verdict.verdict(result, style, asked).splitlines(),
        "tone": "doubt" if result.stopped_by else "bad" if bad else "good",
        "caveat": "Unproven" if result.status == "stopped" else "Incomplete" if result.stopped_by else None,
    }


def _rules(result: Result, style: Style) -> list[tuple[str, str]]:
    """The defaults are spelled out too, for a reader who did not run the command."""
    stated = {name: _DUALS if rule == "dual" else rule for name, rule in rules.rules_table(result, style).rows}
    aim = "the best found before the stop" if result.status == "stopped" else "the greatest welfare"
    if result.prices is not None and result.stopped_by is None:
        stated.setdefault("Payments", rules.PAYMENTS["equilibrium"])
    return [("Allocation", aim), *stated.items()]


def _conflict(result: Result, lottery: Lottery, sales: Sales, style: Style) -> dict[str, Any]:
    argument = conflict_of(result, lottery, sales)
    shown = argument.conditions
    if sum(map(_length, shown)) > _MOST_TERMS:
        shortest = sorted(shown, key=_length)
        shown = [
            c
            for kind in ("agent", "holding", "seller")
            for c in [c for c in shortest if c.kind == kind][:_SAMPLE_OF_A_KIND]
        ]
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
        **({drawn.HOLDINGS: drawn.holdings_table(lottery.holdings, style)} if lottery.holdings else {}),
    }
    small = len(lottery.bids) <= _MOST_LOTTERY_ROWS and lots <= 4 * _MOST_LOTTERY_ROWS
    return {
        "tables": list(tables.items()) if small else [],
        "account": drawn.lottery_account(lottery),
        "conclusion": drawn.lottery_conclusion(lottery, welfare, style),
    }
