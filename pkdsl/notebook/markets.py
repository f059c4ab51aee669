"""A market as tables, to show or to convert."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from functools import cache
from itertools import islice

from pkdsl.base.diagnostics import headlines
from pkdsl.base.text import counted
from pkdsl.formats.tables.grid import PackageCell, Verbatim, tidy
from pkdsl.market import Market, Package
from pkdsl.market.construction.cost_steps import write_steps
from pkdsl.market.names import quote_name
from pkdsl.notebook.view import SHOWN_ROWS, View, remarks
from pkdsl.report.table import Cell, Column, Table, columns_of

MARKET_TABLES = ("items", "costs", "edges", "reserves", "bids")
_BIDS = columns_of(buyer=str, group=int, package=str, quantity=int, value=Fraction)
BID_COLUMNS = tuple(column.key for column in _BIDS)


def market_view(market: Market) -> View:
    tables = {name: market_table(market, name, SHOWN_ROWS) for name in MARKET_TABLES}
    tables["costs"] = tables["costs"]._replace(
        columns=columns_of(package=str, steps=str, cost=Fraction), cells=_in_words
    )
    sizes = {
        "item": len(market.items),
        "buyer": len(market.buyers),
        "bid": len(tables["bids"].rows) + tables["bids"].left_out,
    }
    items, buyers, bids = (counted(size, noun) for noun, size in sizes.items())
    notes = ["The bids of a group are XOR, and a buyer's groups are OR."] if sizes["bid"] else []
    if market.graph.complete:
        notes.append("Every package is connected to all of its subsets.")
    if market.completion is not None:
        notes.append(f"Bids and reserves are shown as stated, and completed to be {market.completion.kind}.")
    notes += remarks(market.notes, headlines(market.warnings), len(market.warnings))
    return View(f"A market of {items}, {buyers} and {bids}", [table for table in tables.values() if table.rows], notes)


def market_table(market: Market, table: str, most: int | None = None) -> Table:
    """Only the first `most` rows are made. Bids are as stated: completing completed values again could raise them."""
    stated, label, edges = market.completion or market, _labeller(market), market.graph.edges
    bids = (
        (name if name and tidy(name) == name else Verbatim(name), group, label(package), agent.copies, value)
        for name, agents in stated.buyers
        for group, agent in enumerate(agents, 1)
        for package, value in agent.bids
    )
    reserves = ((label(package), value) for package, value in stated.reserves)
    runs = sum(len(schedule.runs) + (schedule.cap is not None) for schedule in market.costs)
    count = sum(len(agent.bids) for _, agents in stated.buyers for agent in agents)
    listings: dict[str, tuple[list[Column], Iterable[Sequence[Cell]], int]] = {
        "items": (columns_of(item=str, supply=int), market.items, len(market.items)),
        "costs": (columns_of(package=str, first_step=int, last_step=int | None, cost=Fraction), _costs(market), runs),
        "edges": (columns_of(package=str, subset=str), ([*map(label, edge)] for edge in edges), len(edges)),
        "reserves": (columns_of(package=str, value=Fraction), reserves, len(stated.reserves)),
        "bids": (_BIDS, bids, count),
    }
    columns, rows, size = listings[table]
    taken = list(islice(rows, most))
    return Table(table.capitalize(), columns, taken, left_out=size - len(taken))


def _labeller(market: Market) -> Callable[[Package], str]:
    """A table's cells have no escapes, so unless all names are plain words, each label carries its package."""
    if all(quote_name(name) == name == tidy(name) for name in market.supply):
        return cache(market.label)
    return cache(lambda package: PackageCell.of(market.label(package), package))


def _costs(market: Market) -> Iterator[Sequence[Cell]]:
    for schedule in market.costs:
        label = market.label(schedule.package)
        yield from ((label, *run) for run in schedule.runs)
        if schedule.cap is not None:
            yield label, schedule.cap + 1, None, "inf"


def _in_words(row: Sequence[Cell]) -> Sequence[Cell]:
    label, first, last, amount = row
    assert isinstance(first, int) and isinstance(last, int | None)
    return label, "every step" if (first, last) == (1, None) else write_steps(first, last), amount
