"""The note that says how a table was read."""

from collections.abc import Mapping

from pkdsl.base.text import clip, counted
from pkdsl.formats.tables.layout import Layout, listing
from pkdsl.formats.tables.numbers import NumberReader
from pkdsl.formats.tables.supply import UNNAMED
from pkdsl.formats.tables.xor_groups import XorGroups
from pkdsl.market.names import cite_name


def describe(
    layout: Layout, agents: XorGroups, numbers: NumberReader, supply: Mapping[str, int], implied: list[str]
) -> str:
    written = layout.transposed or layout
    parts = [f"{counted(agents.count, 'bid')} from {_columns(layout, supply)}", agents.reading]
    if layout.anonymous:
        parts.insert(1, "no column names the bidders, so each row is one: bid 1, bid 2 and so on")
    if layout.tender:
        parts.insert(0, "a tender, in which the least total cost wins")
    elif "buyer" in layout.roles and layout.heading(layout.roles["buyer"]).casefold().startswith("tenderer"):
        parts.append("the highest prices win (--read-as tender buys at least cost)")
    if agents.declined and not layout.transposed:
        parts.append(f"no price, and so no bid, in {counted(agents.declined, 'row')}")
    if layout.any_quantity and any(units > 1 for units in supply.values()):
        parts.append("each price is for one unit, in any quantity up to the need")
    if implied == [UNNAMED] and not layout.tender:
        parts.append(f"{counted(supply[UNNAMED], 'unit')} on sale")
    elif implied:
        ones = all(supply[name] == 1 for name in implied)
        names = (("" if ones else f"{supply[name]:,} of ") + clip(cite_name(name), 30) for name in implied)
        parts.append(f"{'the need' if layout.tender else 'on sale'} is {'one unit each of ' * ones}{listing(names)}")
    if numbers.mark or numbers.assumed_point:
        parts.append(f"decimal {numbers.mark or 'point'}")
    if ignored := set(written.ignored) - {written.destination}:
        parts.append(f"ignored columns: {listing(map(written.heading, sorted(ignored)))}")
    return f"{layout.grid.title}: {'; '.join(parts)}"


def _columns(layout: Layout, supply: Mapping[str, int]) -> str:
    shown = {role: layout.heading(column) for role, column in layout.roles.items()}
    if layout.destination is not None:
        shown["package"] += f" to {layout.heading(layout.destination)}"
    if layout.transposed:
        del shown["buyer"], shown["value"]
    if layout.anonymous:
        del shown["buyer"]
    names = {"buyer": layout.role_name("buyer"), "value": "total" if layout.total else "value"}
    text = "the columns " + ", ".join(f"{names.get(role, role)}={heading}" for role, heading in shown.items())
    if layout.transposed:
        bidders = listing(map(clip, layout.transposed.prices.values()))
        return f"{text} and a column of {'totals' if layout.total else 'prices'} from each of {bidders}"
    if layout.prices:
        return f"{text} and a column of prices for each of {listing(map(layout.heading, layout.prices))}"
    if layout.items:
        return f"{text} and a column of units for each of {counted(len(layout.items), 'item')}"
    if "package" in shown:
        return text
    good = next(iter(supply))
    return f"{text}, all for {'one good' if good == UNNAMED else cite_name(good)}"
