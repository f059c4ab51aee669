"""A quote as text."""

from collections.abc import Container

from pkdsl.report.layout import document, paragraph
from pkdsl.report.style import Style
from pkdsl.report.text.verdict import stop_cause, without_prices
from pkdsl.results.prices import Quote

_BASES = {
    "on_offer": "It was bid on, so this is its equilibrium price.",
    "nested_sum": "Nobody bid on it. This is the sum of the prices of its steps in the cost graph (Proposition 2).",
    "seller_indifferent": "Nobody bid on it. At this price the seller would gain nothing by selling it.",
    "cannot_be_supplied": "The supply, or a cap on a cost step, does not allow it to be sold.",
    "no_price": "At any price that leaves the buyers content, the seller would rather sell it.",
}


def render_quote(quote: Quote, *, color: bool = False, complete: bool = False, items: Container[str] = ()) -> str:
    style = Style(color, complete, items)
    if not quote.equilibrium.exists:
        return without_prices(quote.equilibrium, quote.stopped_by, style)
    package = style.package(quote.package)
    if quote.basis is None:
        undone = f"an equilibrium exists, but {package} was not priced"
        return style.paint(f"{stop_cause(quote.stopped_by)}: {undone}.", "doubt")
    if quote.price is not None:
        heading = style.paint(f"The price of {package} is {style.amount(quote.price)}.", "good")
    elif quote.basis == "no_price":
        heading = style.paint(f"No price for {package} keeps this equilibrium.", "bad")
    else:
        heading = style.paint(f"{package} has no price.", "bad")
    return document([heading, "\n".join(paragraph(f"{_BASES[quote.basis]} {_room(quote, style)}"))], style)


def _room(quote: Quote, style: Style) -> str:
    if quote.basis == "on_offer" or quote.price is None or quote.lowest is None:
        return ""
    if quote.lowest == quote.highest:
        return "No other price keeps the equilibrium."
    end = "up" if quote.highest is None else f"to {style.amount(quote.highest)}"
    return f"Any price from {style.amount(quote.lowest)} {end} keeps the equilibrium."
