"""What the page says of a result of `solve`."""

from fractions import Fraction
from typing import Any

from pkdsl.market import Market
from pkdsl.report.accounts import Solved, total_of, winner_count
from pkdsl.report.nonexistence import conflict_of
from pkdsl.report.sales import Sales
from pkdsl.report.style import Style
from pkdsl.report.text import lottery as drawn
from pkdsl.report.text import ties as rules
from pkdsl.report.text import verdict
from pkdsl.report.text.explanation.inequalities import formula_of, reason_for
from pkdsl.report.text.sections import Section, sections_of
from pkdsl.results import Lottery, Result
from pkdsl.results.explanation import Condition

_DUALS = "dual: the shadow prices of the linear relaxation"
# A conflict with more prices in it than this cannot be followed by hand, so the page gives a sample.
_MOST_TERMS = 120
_SAMPLE_OF_A_KIND = 3
_MOST_LOTTERY_ROWS = 25
_MOST_ALTERNATIVE_ROWS = 2_000


def result_context(result: Solved, market: Market, style: Style, asked: verdict.Asked) -> dict[str, Any]:
    bad = result.status == "infeasible" or (isinstance(result, Result) and result.equilibrium.exists is False)
    return {
        "kind": "Clearing report" if isinstance(result, Result) else "Tender report",
        "verdict": verdict.verdict(result, style, asked).splitlines(),
        "tone": "doubt" if result.stopped_by else "bad" if bad else "good",
        "caveat": "Unproven" if result.status == "stopped" else "Incomplete" if result.stopped_by else None,
        "advice": _advice(result),
        "headline": _headline(result),
        "sections": _sections(result, market, style),
    }


def nonexistence_context(result: Result, sales: Sales, style: Style) -> dict[str, Any]:
    lottery = result.equilibrium.lottery
    return {
        # Under caps, the moves of a buyer's agents are no conditions one by one.
        "conflict": _conflict(result, lottery, sales, style) if lottery and not result.rules else None,
        "lottery": lottery and _lottery(lottery, result.welfare or Fraction(), style),
    }


def _advice(result: Solved) -> list[str]:
    if result.status == "stopped" and total_of(result) is not None:
        better = "better allocation" if isinstance(result, Result) else "cheaper award"
        return [f"A {better} may exist, so these winners are not final."]
    return verdict.advice(result)


def _headline(result: Solved) -> list[tuple[str, Fraction | int]]:
    total, stopped = total_of(result), result.status == "stopped"
    if isinstance(result, Result) or total is None:
        return []
    paid = [] if result.payments is None else [("Paid to suppliers", sum(result.payments.values(), Fraction()))]
    return [("Total cost" + " so far" * stopped, total), ("Winners", winner_count(result)), *paid]


def _sections(result: Solved, market: Market, style: Style) -> list[Section]:
    sections = sections_of(result, style, market)
    return [
        part._replace(table=part.table.head(_MOST_ALTERNATIVE_ROWS)) if part.key == "ties" and part.table else part
        for part in sections
    ]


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
    small = len(lottery.bids) <= _MOST_LOTTERY_ROWS and lots <= 4 * _MOST_LOTTERY_ROWS
    return {
        "tables": drawn.lottery_tables(lottery, style) if small else [],
        "account": drawn.lottery_account(lottery),
        "conclusion": drawn.lottery_conclusion(lottery, welfare, style),
    }
