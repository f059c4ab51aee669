"""Price ranges, price vectors and quotes as text."""

from collections.abc import Container

from pkdsl.base.text import counted
from pkdsl.report.layout import document, paragraph, section, table_lines
from pkdsl.report.style import Style
from pkdsl.report.table import Cell, Table, numeric
from pkdsl.report.text.rules import named
from pkdsl.report.text.verdict import stop_cause, without_prices
from pkdsl.report.text.winners import PACKAGE
from pkdsl.results import Equilibrium
from pkdsl.results.prices import PriceRange, PriceRanges, Quote

RANGES_NOTE = "Each end is reached in some equilibrium, though not always in the same one."

_BASES = {
    "on_offer": "It was bid on, so this is its equilibrium price.",
    "nested_sum": "Nobody bid on it. This is the sum of the prices of its steps in the cost graph (Proposition 2).",
    "seller_indifferent": "Nobody bid on it. At this price the seller would gain nothing by selling it.",
    "cannot_be_supplied": "The supply, or a cap on a cost step, does not allow it to be sold.",
    "no_price": "At any price that leaves the buyers content, the seller would rather sell it.",
}


def render_ranges(
    answer: PriceRanges,
    *,
    color: bool = False,
    complete: bool = False,
    items: Container[str] = (),
    vectors_asked: bool = False,
) -> str:
    style = Style(color, complete, items)
    blocks = [
        ranges_heading(answer, vectors_asked, style),
        _ranges(answer.ranges or [], style),
        _vectors(answer, style),
    ]
    return document(blocks, style)


def ranges_heading(answer: PriceRanges, vectors_asked: bool, style: Style) -> str:
    if answer.equilibrium.reason == "not_defined":
        return undefined_prices(answer.equilibrium, style)
    if not answer.equilibrium.exists:
        return without_prices(answer.equilibrium, answer.stopped_by, style)
    if answer.stopped_by is None:
        nothing = "" if answer.ranges else " No package is on offer."
        return style.paint(f"An equilibrium exists.{nothing}", "good")
    if answer.vectors is not None:
        undone = "the list of vectors is unfinished"
    else:
        undone = "ranges may be missing" + (" and no vectors were listed" if vectors_asked else "")
    return style.paint(f"{stop_cause(answer.stopped_by)}: an equilibrium exists, but {undone}.", "doubt")


def undefined_prices(equilibrium: Equilibrium, style: Style) -> str:
    heading = f"Equilibrium is not defined under {named('the rule', 'the rules', equilibrium.rules, style)}."
    why = "Prices that are the same for all have a meaning only if every rule is an upper limit on one buyer at a time."
    return "\n".join([style.paint(heading, "doubt"), *paragraph(why)])


def _ranges(ranges: list[PriceRange], style: Style) -> str | None:
    if not ranges:
        return None

    def cells(entry: PriceRange) -> list[Cell]:
        highest = "no limit" if entry.highest is None else entry.highest
        return [style.package(entry.package), entry.lowest, highest, entry.sold or "-"]

    columns = [PACKAGE, *numeric("Lowest", "Highest", "Sold")]
    return section(
        "Price ranges", [*table_lines(Table("", columns, ranges, cells), style), *paragraph(RANGES_NOTE)], style
    )


def _vectors(answer: PriceRanges, style: Style) -> str | None:
    vectors = answer.vectors
    if vectors is None or not answer.ranges:
        return None
    title = "Whole-number price vectors"
    if not vectors:
        return section(title, ["There are none." if answer.complete else "None found yet."], style)
    rest = {
        True: "There are no others.",
        False: "There are more; --limit raises the number.",
        None: "There may be more.",
    }
    columns = numeric(*(style.package(entry.package) for entry in answer.ranges))
    count = f"{counted(len(vectors), 'vector')}. {rest[answer.complete]}"
    return section(title, [*table_lines(Table("", columns, vectors), style), count], style)


def render_quote(quote: Quote, *, color: bool = False, complete: bool = False, items: Container[str] = ()) -> str:
    style = Style(color, complete, items)
    if quote.equilibrium.reason == "not_defined":
        return undefined_prices(quote.equilibrium, style)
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
