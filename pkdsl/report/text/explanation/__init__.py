"""An explanation as text."""

from collections.abc import Container

from pkdsl.report.accounts import items_of
from pkdsl.report.layout import document, paragraph, section, table_lines
from pkdsl.report.style import Style
from pkdsl.report.table import Cell, Column, Table, numeric
from pkdsl.report.text.explanation.buyer import buyer_sections
from pkdsl.report.text.explanation.inequalities import conflict_section
from pkdsl.report.text.explanation.package import package_sections
from pkdsl.report.text.explanation.payments import payments_sections
from pkdsl.report.text.explanation.under_rules import infeasible_sections
from pkdsl.report.text.prices import undefined_prices
from pkdsl.report.text.verdict import stop_cause
from pkdsl.results.explanation import Explanation, Sale

_REASONS = {
    "lp_tight": "Even fractions of bids could not add to the welfare of {welfare}: SWP = SWLP (Proposition 4).",
    "supporting_prices": (
        "Fractions of bids could add to the welfare of {welfare}, so SWP < SWLP and the duals are no equilibrium. "
        "A direct search found prices that satisfy every buyer and the seller."
    ),
}
_MORE = {
    "--package P": "why a package has its price",
    "--buyer NAME": "why a buyer won or lost, and the least bid that wins",
}


def render_explanation(
    explanation: Explanation, *, color: bool = False, complete: bool = False, items: Container[str] = ()
) -> str:
    """The report, without a final newline. Long lists are cut short unless it is to be `complete`."""
    style = Style(color, complete, items or items_of(explanation))
    # Documents of earlier releases have no lists.
    packages = explanation.packages or list(filter(None, [explanation.package]))
    buyers = explanation.buyers or list(filter(None, [explanation.buyer]))
    if explanation.status == "infeasible":
        return document(infeasible_sections(explanation, style), style)
    blocks = [_headline(explanation, style)]
    for package in packages:
        blocks += package_sections(explanation, package, style)
    for buyer in buyers:
        blocks += buyer_sections(explanation, buyer, packages, style)
    if not buyers and explanation.conflict is not None:
        blocks.append(conflict_section(explanation.conflict, explanation.sold or [], style))
    paid = [] if buyers else payments_sections(explanation, style)
    if not buyers and explanation.total_cost is not None:
        why = "A tender has no equilibrium, so there is no verdict or price to explain."
        more = ["--supplier NAME  why a supplier won or lost, and the highest ask that wins"]
        blocks += [why, *paid, section("To ask more", more, style)]
    elif packages:
        blocks += paid
    elif not buyers and explanation.sold is not None:
        exists = explanation.equilibrium.exists
        blocks += _overview(explanation, explanation.sold, style) if exists else []
        more = [f"{flag:<14}{what}" for flag, what in _MORE.items() if exists or flag != "--package P"]
        blocks += [*paid, section("To ask more", more, style)]
    return document(blocks, style)


def _headline(explanation: Explanation, style: Style) -> str:
    if explanation.stopped_by is not None:
        cause = stop_cause(explanation.stopped_by)
        if explanation.sold is None and explanation.total_cost is None:
            return style.paint(f"{cause}: the winners are not settled, so nothing is explained.", "doubt")
        proven = "the award costs least" if explanation.tender else "the allocation is efficient"
        return style.paint(f"{cause}: {proven}, but this account is incomplete.", "doubt")
    if explanation.total_cost is not None:
        return style.paint(f"The award is proven to cost least: {style.amount(explanation.total_cost)}.", "good")
    if explanation.equilibrium.reason == "not_defined":
        return undefined_prices(explanation.equilibrium, style)
    if explanation.equilibrium.exists:
        return style.paint("An equilibrium exists.", "good")
    return style.paint("No equilibrium exists: no prices satisfy every buyer and the seller at once.", "bad")


def _overview(explanation: Explanation, sold: list[Sale], style: Style) -> list[str]:
    def cells(sale: Sale) -> list[Cell]:
        return [style.package(sale.package), sale.quantity, "?" if sale.price is None else sale.price]

    assert explanation.welfare is not None
    reason = _REASONS[explanation.equilibrium.reason].format(welfare=style.amount(explanation.welfare))
    columns = [Column("Package"), *numeric("Sold", "Price")]
    rule = (
        f"Sold, at the {explanation.price_rule} prices" if explanation.price_rule in ("lowest", "highest") else "Sold"
    )
    return [
        section("Why", paragraph(reason), style),
        section(rule, table_lines(Table(rule, columns, sold, cells), style) if sold else ["Nothing."], style),
    ]
