"""What the winners of an explained outcome pay or are paid, as text."""

from pkdsl.report.layout import paragraph, section, table_lines
from pkdsl.report.style import Style
from pkdsl.report.table import Column, Table, numeric
from pkdsl.results.explanation import BuyerExplanation, Explanation

_RULES = {
    "equilibrium": "at the equilibrium prices",
    "bid": "as bid",
    "vcg": "by the VCG rule",
    "core": "by the core rule",
}


def pays_prices(explanation: Explanation) -> bool:
    return explanation.payment_rule in (None, "equilibrium")


def payment_sentence(explanation: Explanation, buyer: BuyerExplanation, style: Style) -> str:
    """Empty if there is nothing to pay for."""
    rule, payments, name = explanation.payment_rule, explanation.payments, style.name(buyer.buyer)
    if rule is None or not (buyer.buyer in (payments or ()) or any(bid.won for bid in buyer.bids)):
        return ""
    if buyer.payment is not None:
        verb = "is paid" if explanation.tender else "pays"
        return f"In all, {name} {verb} {style.amount(buyer.payment)}, {_RULES[rule]}."
    if explanation.stopped_by is not None:
        return "The stop came before the payments were known."
    return f"There are no prices to pay. To see what {name} pays, add --payments vcg|core|bid."


def payments_sections(explanation: Explanation, style: Style) -> list[str]:
    """None if winners pay the prices, as those are shown."""
    if explanation.payment_rule is None or pays_prices(explanation) or not explanation.payments:
        return []
    who, verb = ("Supplier", "Is paid") if explanation.tender else ("Buyer", "Pays")
    rows = [(style.name(name), amount) for name, amount in explanation.payments.items()]
    lines = table_lines(Table("Payments", [Column(who, width=24), *numeric(verb)], rows), style)
    if explanation.equilibrium.exists:
        lines += paragraph("Winners pay these amounts, and not the equilibrium prices.")
    return [section(f"Payments, {_RULES[explanation.payment_rule]}", lines, style)]
