"""One market under each of its scenarios, or without each of its rules."""

import time
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple

from pkdsl.api.common import Interrupted, MarketLike, ProgressListener, Supply, as_market, delivered
from pkdsl.api.solve import solve
from pkdsl.base.choices import Method, TieRule
from pkdsl.base.diagnostics import headlines
from pkdsl.base.job import Job, Progress, TimeLimitReached
from pkdsl.clearing.options import SolveOptions
from pkdsl.market import Market, Package
from pkdsl.market.fingerprint import fingerprint
from pkdsl.market.rules import Rule
from pkdsl.report.accounts import Solved, awards_of, bid_of, bidder_of, total_of
from pkdsl.results import Result
from pkdsl.results.base import Stop
from pkdsl.results.comparison import BidderTotal, Case, Comparison

Rules = tuple[Rule, ...]


class _Choice(NamedTuple):
    scenario: str | None
    without_rule: str | None
    rules: Rules


def compare(
    market: MarketLike,
    *,
    rules: bool = False,
    scenario: str | None = None,
    tie_break: str | Sequence[TieRule] = (),
    time_limit: float | None = None,
    workers: int | None = None,
    seed: int = 0,
    method: Method = "auto",
    progress: ProgressListener | None = None,
    supply: Supply | None = None,
) -> Comparison:
    """Find the best award with no scenario and in each scenario. There are no prices and no payments.

    Args:
        market: A Market, .pkd text, a Path, a list of Paths, or bids in a DataFrame or a list of dicts. A str is always
            text, never a file name.
        rules: Also find what each rule in force costs, by dropping one at a time.
        scenario: Leave out the other scenarios, and with `rules` the case of no scenario too.
        tie_break: Rules that choose among the best awards of each case, as for `solve`.
        time_limit: Seconds for the whole call, which the cases share. After that, each case says what is known.
        workers: Solver threads. By default one a core, up to 8.
        seed: The seed of the search and of the tie-break lottery.
        method: "auto" chooses among the search methods by the market's structure. "cpsat" uses CP-SAT and GLOP alone.
        progress: A function that is called with a `Progress`, in the caller's thread.
        supply: The units on sale, if the market is a table of bids alone: a number for one good, or a mapping of items
            to numbers.

    Raises:
        InputError: The market or an option is bad.
        TimeLimitReached: Time ended before the market was read.
        Interrupted: Ctrl-C came. Its `result` says what is known.
        EngineError: A solver failed an exact check.
    """
    with Job(time_limit, workers, seed, progress, method).running() as job:
        market = as_market(market, supply).in_scenario(scenario)
        ties = SolveOptions.of(market, {"tie_break": tie_break}).tie_break
        mark = fingerprint(market)
    choices = list(_choices(market, rules))
    keywords = {"tie_break": ties, "workers": workers, "seed": seed, "method": method}
    answers, stop = _solve_each(market, [*dict.fromkeys(choice.rules for choice in choices)], job, progress, keywords)
    cases: list[Case] = []
    with_rule: Case | None = None
    for choice in choices:
        case = _case(market, choice, answers.get(choice.rules), stop)
        if choice.without_rule is None:
            with_rule, rule_cost = case, None
        else:
            rule_cost = _less(with_rule, case) if market.tender else _less(case, with_rule)
        difference = _less(case, cases[0] if cases else case)
        cases.append(case.model_copy(update={"difference": difference, "rule_cost": rule_cost}))
    return delivered(
        Comparison(
            kind="tender" if market.tender else "sale",
            stopped_by=stop if stop == "interrupt" or any(case.stopped_by for case in cases) else None,
            cases=cases,
            rules={rule.name: market.wording(rule) for choice in choices for rule in choice.rules},
            warnings=headlines(market.warnings),
            notes=list(market.notes),
            fingerprint=mark,
        )
    )


def _choices(market: Market, each_rule: bool) -> Iterator[_Choice]:
    names: list[str | None] = [None, *(scenario.name for scenario in market.scenarios)]
    if market.scenario is not None:
        names = [market.scenario] if each_rule else [None, market.scenario]
    for name in names:
        in_force = replace(market, scenario=name).rules_in_force
        yield _Choice(name, None, in_force)
        for dropped in in_force if each_rule else ():
            yield _Choice(name, dropped.name, tuple(rule for rule in in_force if rule is not dropped))


def _solve_each(
    market: Market, choices: list[Rules], job: Job, progress: ProgressListener | None, keywords: dict[str, Any]
) -> tuple[dict[Rules, Solved], Stop]:
    """The answers, and what to blame for any that is missing.

    Each choice gets an equal share of the time that is left. Those cut short go again, if they can then have more.
    """
    answers: dict[Rules, Solved] = {}
    tried: dict[Rules, float] = {}

    def report(now: Progress) -> None:
        if progress is not None:
            stage = f"case {choices.index(rules) + 1} of {len(choices)}: {now.stage}"
            progress(replace(now, stage=stage, seconds=time.monotonic() - job.started, winners=None, advice=None))

    try:
        for _ in range(2):
            due = [rules for rules in choices if rules not in answers or answers[rules].stopped_by]
            for done, rules in enumerate(due):
                if (seconds := (job.deadline - time.monotonic()) / (len(due) - done)) <= tried.get(rules, 0):
                    continue
                tried[rules] = seconds
                variant = replace(market, rules=rules, scenarios=(), scenario=None)
                try:
                    answer = solve(
                        variant, allocation_only=not market.tender, time_limit=seconds, progress=report, **keywords
                    )
                except TimeLimitReached:
                    continue
                except Interrupted as interruption:
                    answers.setdefault(rules, interruption.result)
                    raise
                answers[rules] = max(answer, answers.get(rules, answer), key=_merit)
    except KeyboardInterrupt:
        return answers, "interrupt"
    return answers, "time_limit"


def _merit(answer: Solved) -> tuple[bool, bool, Fraction]:
    total = total_of(answer)
    gain = (total or Fraction()) * (1 if isinstance(answer, Result) else -1)
    return answer.status != "stopped", total is not None, gain


def _case(market: Market, choice: _Choice, answer: "Solved | None", stop: Stop) -> Case:
    names = [rule.name for rule in choice.rules]
    case = Case(scenario=choice.scenario, without_rule=choice.without_rule, rules=names, status="stopped")
    if answer is None:
        return case.model_copy(update={"stopped_by": stop})
    units, amounts = defaultdict[str, Counter[str]](Counter), defaultdict[str, Fraction](Fraction)
    for award in awards_of(answer):
        units[bidder_of(award)].update({item: count * award.quantity for item, count in award.package.items()})
        amounts[bidder_of(award)] += bid_of(award) * award.quantity
    known: dict[str, Any] = {"status": answer.status, "stopped_by": answer.stopped_by, "conflict": answer.conflict}
    if isinstance(answer, Result):
        known["bound"] = answer.welfare_bound
    else:
        amounts.update({name: account.total for name, account in answer.suppliers.items()})
        known.update(bound=answer.cost_bound, outside=answer.outside, conflicting_needs=answer.conflicting_needs)
    awards = [
        BidderTotal(bidder=name, units=market.units(Package.of(units[name])), amount=amounts[name])
        for name, _ in market.buyers
        if name in units
    ]
    return case.model_copy(update={**known, "total": total_of(answer), "awards": awards})


def _less(one: Case | None, other: Case | None) -> Fraction | None:
    """The difference of two totals, if both are proven."""
    totals = [case.total for case in (one, other) if case and case.status == "optimal" and case.total is not None]
    return totals[0] - totals[1] if len(totals) == 2 else None
