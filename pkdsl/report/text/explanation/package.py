"""Why a package has its price, as text."""

from fractions import Fraction

from pkdsl.base.text import counted
from pkdsl.report.layout import SHOWN_ROWS, paragraph, section, table_lines
from pkdsl.report.style import Style
from pkdsl.report.table import Cell, Column, Table, numeric
from pkdsl.report.text.explanation.inequalities import argument_lines, signed
from pkdsl.results.explanation import Bound, Explanation, NestedSum, NodePart, PackageExplanation

_RULES = {
    "dual": "SWP < SWLP, so the duals are no equilibrium; a direct search found this price",
    "lowest": "The rule of lowest prices chose this one",
    "highest": "The rule of highest prices chose this one",
}
_ADJUSTMENTS = {
    "not_negative": "A price is never negative, so {total} is raised to 0.",
    "cannot_be_supplied": "It cannot be supplied, so {total} is raised to {price}, at which nobody asks for it.",
}


def package_sections(explanation: Explanation, package: PackageExplanation, style: Style) -> list[str]:
    name = style.package(package.package)
    fate = [f"{package.sold:,} sold"] * bool(package.sold) + ["1 kept by the seller"] * package.kept
    outcome = ", ".join(fate) or ("not sold" if package.can_be_supplied else "cannot be supplied")
    if package.price is None:
        why = "no equilibrium exists" if explanation.equilibrium.exists is False else "the search was stopped"
        if explanation.equilibrium.reason == "not_defined":
            why = "equilibrium is not defined"
        return [section(f"{name} ({outcome})", [f"It has no price, because {why}."], style)]
    title = f"The price of {name} is {style.amount(package.price)} ({outcome})"
    if package.nested_sum is not None:
        return [section(title, _nested_lines(name, package.price, package.nested_sum, style), style)]
    blocks = [section(title, paragraph(_range(explanation, package, style)), style)]
    if package.lowest is not None:
        blocks.append(_bound_section(name, package.lowest, ">=", style))
    if package.highest is not None:
        blocks.append(_bound_section(name, package.highest, "<=", style))
    return blocks


def _nested_lines(name: str, price: Fraction, nested: NestedSum, style: Style) -> list[str]:
    def cells(part: NodePart) -> list[Cell]:
        return [style.package(part.node), part.step_cost, part.rent, part.own, part.steps, part.own * part.steps]

    titles = ("Step cost", "Rent", "Own part", "Steps", "Adds")
    columns = [Column("Node", width=30), *numeric(*titles)]
    total: list[Cell] | None = ["Sum", "", "", "", "", nested.total] if len(nested.parts) > 1 else None
    opening = (
        "It is a nested sum over the nodes that the package reaches in the cost graph (Proposition 2). "
        "Each node's own part is the cost of its marginal step, plus a rent if its steps are scarce."
    )
    lines = [*paragraph(opening), "", *table_lines(Table("Nodes", columns, nested.parts, cells, total), style), ""]
    for part in nested.parts if style.complete else nested.parts[:SHOWN_ROWS]:
        first, *rest = paragraph(f"{style.package(part.node)}: {_node_story(part, name, style)}", 2)
        lines += [first.lstrip(), *rest]
    if style.complete or len(nested.parts) <= SHOWN_ROWS:
        lines += ["", *(style.paint(line, "strong") for line in paragraph(_sum(name, nested, style)))]
    if nested.adjusted is not None:
        lines += paragraph(
            _ADJUSTMENTS[nested.adjusted].format(total=style.amount(nested.total), price=style.amount(price))
        )
    return lines


def _node_story(part: NodePart, package: str, style: Style) -> str:
    if part.step is None:
        return "no step of it can be used."
    cost = style.amount(part.step_cost)
    if part.step > part.used:
        story = f"{counted(part.used, 'step')} used; the next, step {part.step}, would cost {cost}."
    else:
        story = f"{counted(part.used, 'step')} used; the last, step {part.step}, costs {cost}."
    if part.rent:
        limit = "There are no more"
        if part.next_cost is not None:
            limit = f"The next would cost {style.amount(part.next_cost)}"
        story += f" {limit}, so scarcity adds a rent of {style.amount(part.rent)}."
    if part.nested != part.own and style.package(part.node) != package:
        story += f" With the nodes below it, that makes {style.amount(part.nested)}."
    return story


def _sum(name: str, nested: NestedSum, style: Style) -> str:
    def times(part: NodePart) -> str:
        return "" if part.steps == 1 else f" x {part.steps}"

    first, *rest = nested.parts
    terms = style.amount(first.own) + times(first) + "".join(signed(part.own, style) + times(part) for part in rest)
    total = f" = {style.amount(nested.total)}" if rest or first.steps != 1 else ""
    return f"{'Sum' if nested.adjusted else f'p({name})'} = {terms}{total}"


def _range(explanation: Explanation, package: PackageExplanation, style: Style) -> str:
    rule = _RULES[explanation.price_rule or "dual"]
    if package.lowest is None or (package.highest is None and package.can_be_supplied):
        return f"{rule}. The search was stopped before its range was known."
    lowest = style.amount(package.lowest.price)
    if package.highest is None:
        return f"It only has to be so dear that nobody asks for it: {lowest} or more in any equilibrium. {rule}."
    if package.highest.price == package.lowest.price:
        return "It has this price in every equilibrium."
    return f"Over all equilibria it ranges from {lowest} to {style.amount(package.highest.price)}. {rule}."


def _bound_section(name: str, bound: Bound, sign: str, style: Style) -> str:
    price, conditions = style.amount(bound.price), bound.argument.conditions
    lines = argument_lines(bound.argument, style)[1:]
    if len(conditions) > 1:
        lines += paragraph(f"The other prices cancel, which leaves p({name}) {sign} {price}.")
    elif conditions[0].weight != 1:
        lines.append(f"So p({name}) {sign} {price}.")
    else:
        lines.pop()
    return section(f"Why it cannot be {'below' if sign == '>=' else 'above'} {price}", lines, style)
