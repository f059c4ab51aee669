"""The clearing price and the margin of a sale of one good, in words."""

from fractions import Fraction

from pkdsl.base.money import format_amount
from pkdsl.base.text import counted
from pkdsl.report.style import Style
from pkdsl.report.table import Cell
from pkdsl.results import OneGood, Result

PAID_INSTEAD = {"bid": "their own bids", "vcg": "by the VCG rule", "core": "by the core rule"}
_WITHOUT_PRICES = {
    "improving_lottery": "No price clears the sale, as no equilibrium exists.",
    "not_defined": "Under the rules in force, a clearing price has no agreed meaning.",
    "not_asked": "No clearing price was asked for.",
}


def one_good_figures(sale: OneGood) -> list[tuple[str, Cell]]:
    margin = sale.margin
    rows: list[tuple[str, Cell]] = [
        ("Clearing price", sale.clearing_price),
        ("Quantity on sale", sale.supply),
        ("Quantity bid", sale.quantity_bid),
        ("Quantity sold", sale.quantity_sold),
        ("Lowest accepted bid", margin.value if margin else None),
        ("Filled at the margin", _percent(margin.share) if margin else None),
        ("Highest rejected bid", None if margin and margin.value == sale.highest_rejected else sale.highest_rejected),
    ]
    return [(name, value) for name, value in rows if value is not None]


def one_good_note(result: Result, sale: OneGood, style: Style) -> str:
    return " ".join(filter(None, [_price(result, sale, style), _margin(result, sale, style), _unsold(result, sale)]))


def _price(result: Result, sale: OneGood, style: Style) -> str:
    price, lowest = sale.clearing_price, sale.margin and sale.margin.value
    if not sale.quantity_bid:
        return "Nobody bid."
    if result.prices is None:
        return _WITHOUT_PRICES.get(result.equilibrium.reason, "The work stopped before a clearing price was found.")
    if price is None:
        return "There is no one price for a unit: each quantity that is bid on has a price of its own."
    if not sale.quantity_sold:
        return f"Nothing is sold at the equilibrium price of {style.amount(price)} a unit."
    which = ""
    if price in (lowest, sale.highest_rejected):
        which = f", which is the {'lowest accepted' if price == lowest else 'highest rejected'} bid"
    elif sale.divisible:
        which = ", which is below every accepted bid"
    stated = f"the equilibrium price of {style.amount(price)} a unit{which}"
    if instead := PAID_INSTEAD.get(result.payment_rule or ""):
        return f"The sale clears at {stated}. Winners do not pay it: they pay {instead}."
    return f"The sale clears at {stated}." if result.stopped_by else f"Every winner pays {stated}."


def _margin(result: Result, sale: OneGood, style: Style) -> str:
    if not sale.divisible:
        return "Some bids are for several units, all or nothing, so no share at the margin is given."
    if (margin := sale.margin) is None:
        return ""
    if margin.share < 1:
        asked = counted(margin.quantity_bid, "unit")
        return f"The bids of {style.amount(margin.value)} ask for {asked} and get {margin.quantity_sold:,}."
    if sale.quantity_sold < sale.supply or result.rules or sale.clearing_price is None:
        return ""
    ends = "The supply ends exactly where a bid does"
    if result.price_rule != "dual":
        return f"{ends}, and this is the {result.price_rule} price that clears the sale."
    return f"{ends}, so other prices may clear the sale too: --prices lowest and --prices highest give the range."


def _unsold(result: Result, sale: OneGood) -> str:
    if sale.quantity_bid < sale.supply:
        return "The sale is undersubscribed: less is bid for than is on sale." if sale.quantity_bid else ""
    if sale.quantity_sold < sale.supply and sale.divisible and not result.rules and sale.highest_rejected:
        return "The seller's costs, caps or reserve keep the rest unsold."
    return ""


def _percent(share: Fraction) -> str:
    """Marked if rounded, and never rounded to all or nothing."""
    places = 2
    while share < 1 and round(100 * share, places) in (0, 100):
        places += 1
    shown = round(100 * share, places)
    return f"{'~' * (shown != 100 * share)}{format_amount(shown)}%"
