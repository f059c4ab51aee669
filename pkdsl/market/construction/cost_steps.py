"""From cost steps as they were listed to a complete schedule."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from pkdsl.base.diagnostics import Place
from pkdsl.base.money import format_amount
from pkdsl.market.construction.error_log import ErrorLog
from pkdsl.market.costs import CostRun, CostSchedule
from pkdsl.market.names import cite_package
from pkdsl.market.package import Package


class ListedSteps(NamedTuple):
    """Steps `first` to `last`, where None means all later ones. An `amount` of None is a hard cap."""

    first: int
    last: int | None
    amount: Fraction | None
    place: Place = None


def make_schedule(
    package: Package, listed: Sequence[ListedSteps], supply: Mapping[str, int], log: ErrorLog, partial: bool
) -> CostSchedule | None:
    """The schedule, or None if the steps are at fault. A `partial` list has lost steps to another mistake."""
    label = cite_package(package, supply)
    ordered = sorted(listed, key=lambda steps: steps.first)
    errors = len(log.errors)
    _check_order(label, ordered, log, partial)
    if partial or len(log.errors) > errors:
        return None

    runs: list[CostRun] = []
    for first, last, amount, _ in ordered:
        if amount is None:
            return CostSchedule(package, tuple(runs))
        _extend(runs, CostRun(first, last, amount))

    if (end := runs[-1].last) is not None:
        tail = max(runs[-1].amount, Fraction(0))
        _extend(runs, CostRun(end + 1, None, tail))
        if (reach := min(supply[item] // units for item, units in package)) > end:
            place, assumed = ordered[-1].place, format_amount(tail)
            cause = "the need can take" if log.item_keyword == "need" else "the supply allows"
            log.warn(
                f"{cause} {reach} steps of {label}, but its costs end at step {end}: "
                f"each later step is taken to cost {assumed}",
                place,
                place and f"say so with `cost {label} steps {end + 1}.. = {assumed}`, or forbid them with `inf`",
            )
    return CostSchedule(package, tuple(runs))


def write_steps(first: int, last: int | None) -> str:
    """`step 3`, `steps 2..500` or `steps 501..`."""
    return f"step {first}" if first == last else f"steps {first}..{last or ''}"


def _extend(runs: list[CostRun], run: CostRun) -> None:
    if runs and runs[-1].amount == run.amount:
        runs[-1] = runs[-1]._replace(last=run.last)
    else:
        runs.append(run)


def _check_order(label: str, ordered: Sequence[ListedSteps], log: ErrorLog, partial: bool) -> None:
    """Each step is given once, none is skipped, and none is cheaper than the one before (Assumption 1)."""
    before: ListedSteps | None = None
    repeated: set[object] = set()
    for steps in ordered:
        if before is not None and (before.last is None or steps.first <= before.last):
            # A whole list that repeats another is one mistake, however many steps the two share.
            if (line := _line_of(steps.place)) not in repeated:
                repeated.add(line)
                hint = "a single amount with no `step` sets every step" if before[:2] == (1, None) else None
                message = f"step {steps.first} of {label} is given twice"
                log.error(message, steps.place, steps.place and hint, before.place, "also given here")
            if before.last is not None and (steps.last is None or steps.last > before.last):
                before = steps
            continue

        due = 1 if before is None else (before.last or 0) + 1
        capped = before is not None and before.amount is None
        if steps.first > due and not partial and not capped:
            missing = write_steps(due, steps.first - 1)
            hint = steps.place and f"add `cost {label} {missing} = ...`"
            log.error(f"the cost of {label} is missing for {missing}", steps.place, hint)
        if before is not None and steps.amount is not None and (before.amount is None or steps.amount < before.amount):
            earlier = "inf" if before.amount is None else format_amount(before.amount)
            log.error(
                f"step {steps.first} of {label} costs {format_amount(steps.amount)}, "
                f"less than the {earlier} of step {before.last}",
                steps.place,
                "`inf` forbids all later steps" if capped else "incremental costs must not fall (Assumption 1)",
                before.place,
                f"step {before.last} is given here",
            )
        before = steps


def _line_of(place: Place) -> object:
    return place and (place[0], place[0].span(place[1], place[2]).line)
