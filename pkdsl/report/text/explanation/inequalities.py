"""Conditions on prices as inequalities, each with its reason, and their sum."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from fractions import Fraction

from pkdsl.base.text import counted
from pkdsl.report.layout import SHOWN_ROWS, paragraph, section
from pkdsl.report.style import Style
from pkdsl.results import Lot
from pkdsl.results.explanation import Argument, Choice, Condition, Option, Sale

Term = tuple[str, Fraction]

_MOST_TERMS_IN_SUM = 8


def conflict_section(conflict: Argument, sold: Sequence[Sale], style: Style) -> str:
    count = len(conflict.conditions)
    sales = lots([Lot(package=sale.package, quantity=sale.quantity) for sale in sold[:_MOST_TERMS_IN_SUM]], style)
    if len(sold) > _MOST_TERMS_IN_SUM:
        sales = counted(sum(sale.quantity for sale in sold), "package")
    opening = (
        f"Equilibrium prices p would have to support the efficient allocation, which sells {sales} to buyers. "
        f"So they would have to meet these {count} conditions:"
    )
    total = inequality([], [], conflict.total, style)
    lines = [
        *paragraph(opening),
        *argument_lines(conflict, style),
        *paragraph(f"Every price cancels, which leaves {total}. No prices can meet all {count}."),
    ]
    return section("The conflict", lines, style)


def argument_lines(argument: Argument, style: Style) -> list[str]:
    """The numbered conditions and, if there are several, their sum before anything cancels."""
    conditions = argument.conditions
    shown = conditions if style.complete else conditions[:SHOWN_ROWS]
    margin = len(str(len(shown))) + 4
    lines = [""]
    for number, condition in enumerate(shown, 1):
        reason = paragraph(reason_for(condition, style), margin)
        formula = formula_of(condition, style)
        if condition.weight != 1:
            formula += f"   (times {style.amount(condition.weight)})"
        lines.append(f"{number}. ".rjust(margin) + reason[0].lstrip())
        lines += [*reason[1:], *(style.paint(line, "strong") for line in _formula_lines(formula, margin + 2))]
    if rest := len(conditions) - len(shown):
        lines.append(style.paint(f"  ... and {counted(rest, 'more condition')}; --all shows every one", "faint"))
    lines.append("")
    if len(conditions) > 1:
        left = _summed(((c.weight, c.left) for c in conditions), style)
        right = _summed(((c.weight, c.right) for c in conditions), style)
        how = "Add them up" + (", each times its weight" if any(c.weight != 1 for c in conditions) else "")
        if style.complete or max(len(left), len(right)) <= _MOST_TERMS_IN_SUM:
            formula = inequality(left, right, argument.total, style)
            lines += [f"{how}:", *(style.paint(line, "strong") for line in _formula_lines(formula, margin + 2)), ""]
        else:
            lines.append(f"{how}.")
    return lines


def formula_of(condition: Condition, style: Style) -> str:
    left, right = (_summed([(Fraction(1), side)], style) for side in (condition.left, condition.right))
    return inequality(left, right, condition.constant, style)


def inequality(left: Sequence[Term], right: Sequence[Term], constant: Fraction, style: Style) -> str:
    """`left <= right + constant`. A lower bound reads better turned round."""

    def side(terms: Sequence[Term]) -> str:
        return " + ".join(f"p({name})" if n == 1 else f"{style.amount(n)} p({name})" for name, n in terms)

    if not left and right:
        return f"{side(right)} >= {style.amount(-constant)}"
    if not right:
        return f"{side(left) or 0} <= {style.amount(constant)}"
    return f"{side(left)} <= {side(right)}{signed(constant, style) if constant else ''}"


def signed(amount: Fraction, style: Style) -> str:
    """As a later term of a sum."""
    return f" {'-' if amount < 0 else '+'} {style.amount(abs(amount))}"


def lots(packages: Sequence[Lot], style: Style) -> str:
    *others, last = [style.lot(lot.package, lot.quantity) for lot in packages] or ["nothing"]
    return f"{', '.join(others)} and {last}" if others else last


def _formula_lines(formula: str, margin: int) -> list[str]:
    """A long inequality gets a line for each side."""
    if len(paragraph(formula, margin)) == 1:
        return paragraph(formula, margin)
    left, sign, right = formula.partition(" <= ")
    return paragraph(left, margin) + paragraph(f"{sign}{right}".strip(), margin)


def _summed(sides: Iterable[tuple[Fraction, Sequence[Lot]]], style: Style) -> list[Term]:
    """In one order for every side, so that what cancels is easy to see."""
    totals: defaultdict[str, Fraction] = defaultdict(Fraction)
    for weight, packages in sides:
        for lot in packages:
            totals[style.package(lot.package)] += weight * lot.quantity
    return sorted(totals.items(), key=lambda term: (len(term[0]), term[0]))


def reason_for(condition: Condition, style: Style) -> str:
    if condition.choice is not None:
        return _agent_reason(condition.choice, style)
    if condition.kind == "not_negative":
        return "A price is never negative."
    if condition.buyer is not None:
        return _holding_reason(condition, condition.buyer, style)
    extra = condition.constant
    cost = f"which would cost {style.amount(abs(extra))} {'more' if extra > 0 else 'less'}"
    if not condition.left:
        act = f"holding back {lots(condition.right, style)}"
    elif not condition.right:
        act = f"also selling {lots(condition.left, style)}"
    else:
        act = f"selling {lots(condition.left, style)} in place of {lots(condition.right, style)}"
    return f"The seller must not gain by {act}, {cost if extra else 'at the same cost'}."


def _holding_reason(condition: Condition, buyer: str, style: Style) -> str:
    given, taken, loss = lots(condition.left, style), lots(condition.right, style), condition.constant
    if not condition.right:
        act = f"giving up {given}"
    else:
        act = f"taking {taken} in place of {given}" if condition.left else f"taking {taken}"
    worth = f"worth {style.amount(abs(loss))} {'less' if loss > 0 else 'more'}" if loss else "worth the same"
    return f"Buyer {style.name(buyer)} must not gain by {act}, for a holding that is within the caps and {worth}."


def _agent_reason(choice: Choice, style: Style) -> str:
    seller = choice.buyer is None

    def option(bid: Option) -> str:
        return f"{style.package(bid.package)} ({'reserve' if seller else 'bid'} {style.amount(bid.value)})"

    who = "The seller" if choice.buyer is None else f"Buyer {style.name(choice.buyer)}"
    if choice.agent != 1:
        who += f" (agent {choice.agent})"
    holds = "nothing" if choice.holds is None else option(choice.holds)
    if choice.other is None:
        return f"{who} {'keeps' if seller else 'wins'} {holds}, and must not lose by it."
    if choice.holds is None and not seller:
        return f"{who} goes without {option(choice.other)}, and must not want it."
    return f"{who} {'keeps' if seller else 'wins'} {holds}, and must not prefer {option(choice.other)}."
