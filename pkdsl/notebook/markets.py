"""A market as tables, to show or to convert."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache
from typing import TYPE_CHECKING, NamedTuple

from pkdsl.base.diagnostics import headlines
from pkdsl.base.gc import collector_paused
from pkdsl.base.text import counted
from pkdsl.formats.tables.grid import PackageCell, Verbatim, tidy
from pkdsl.market import Market, Package
from pkdsl.market.construction.cost_steps import write_steps
from pkdsl.market.names import quote_name
from pkdsl.notebook.frames import choose, frame_of
from pkdsl.notebook.view import View, remarks, section
from pkdsl.report.result_tables import Value

if TYPE_CHECKING:
    import pandas as pd

BID_COLUMNS = ("buyer", "group", "package", "quantity", "value")


class _Listing(NamedTuple):
    """Rows are made as they are taken."""

    columns: Sequence[str]
    rows: Iterator[Sequence[Value]]
    size: int


@collector_paused()
def market_frame(market: Market, table: str, floats: bool) -> "pd.DataFrame":
    listings = _listings(market)
    listing = listings[choose(table, listings)]
    return frame_of(listing.columns, listing.rows, floats)


def market_html(market: Market) -> str:
    listings = _listings(market)
    costs = listings["costs"]
    listings["costs"] = _Listing(["package", "steps", "cost"], map(_cost_in_words, costs.rows), costs.size)
    sizes = {"item": len(market.items), "buyer": len(market.buyers), "bid": listings["bids"].size}
    items, buyers, bids = (counted(size, noun) for noun, size in sizes.items())
    sections = [section(name.capitalize(), *listing, name) for name, listing in listings.items() if listing.size]
    notes = ["The bids of a group are XOR, and a buyer's groups are OR."] if sizes["bid"] else []
    if market.graph.complete:
        notes.append("Every package is connected to all of its subsets.")
    if market.completion is not None:
        notes.append(f"Bids and reserves are shown as stated, and completed to be {market.completion.kind}.")
    notes += remarks(market.notes, headlines(market.warnings), len(market.warnings))
    return View(f"A market of {items}, {buyers} and {bids}", sections, notes).html()


def _listings(market: Market) -> dict[str, _Listing]:
    """Bids are as stated: completing completed values again could raise them."""
    stated, label, edges = market.completion or market, _labeller(market), market.graph.edges
    bids = (
        (name if name and tidy(name) == name else Verbatim(name), group, label(package), agent.copies, value)
        for name, agents in stated.buyers
        for group, agent in enumerate(agents, 1)
        for package, value in agent.bids
    )
    reserves = ((label(package), value) for package, value in stated.reserves)
    runs = sum(len(schedule.runs) + (schedule.cap is not None) for schedule in market.costs)
    return {
        "items": _Listing(["item", "supply"], iter(market.items), len(market.items)),
        "costs": _Listing(["package", "first_step", "last_step", "cost"], _costs(market), runs),
        "edges": _Listing(["package", "subset"], ([*map(label, edge)] for edge in edges), len(edges)),
        "reserves": _Listing(["package", "value"], reserves, len(stated.reserves)),
        "bids": _Listing(BID_COLUMNS, bids, sum(len(agent.bids) for _, agents in stated.buyers for agent in agents)),
    }


def _labeller(market: Market) -> Callable[[Package], str]:
    """A table's cells have no escapes, so unless all names are plain words, each label carries its package."""
    if all(quote_name(name) == name == tidy(name) for name in market.supply):
        return cache(market.label)
    return cache(lambda package: PackageCell.of(market.label(package), package))


def _costs(market: Market) -> Iterator[Sequence[Value]]:
    for schedule in market.costs:
        label = market.label(schedule.package)
        yield from ((label, *run) for run in schedule.runs)
        if schedule.cap is not None:
            yield label, schedule.cap + 1, None, "inf"


def _cost_in_words(row: Sequence[Value]) -> Sequence[Value]:
    label, first, last, amount = row
    assert isinstance(first, int) and isinstance(last, int | None)
    return label, "every step" if (first, last) == (1, None) else write_steps(first, last), amount
