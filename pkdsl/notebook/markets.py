"""A market as tables, to show or to convert."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from functools import cache
from itertools import islice

from pkdsl.base.diagnostics import headlines
from pkdsl.base.text import counted
from pkdsl.formats.tables.grid import PackageCell, Verbatim, tidy
from pkdsl.market import Market, NamedList, Package, Tender
from pkdsl.market.construction.cost_steps import write_steps
from pkdsl.market.names import cite_name, quote_name
from pkdsl.notebook.view import SHOWN_ROWS, View, remarks
from pkdsl.report.table import Cell, Column, Table, columns_of

_RULE_TABLES = ("rules", "sets", "groups", "scenarios")
_SALE_TABLES = ("items", "costs", "edges", "reserves", "bids", *_RULE_TABLES)
_TENDER_TABLES = ("needs", "costs", "edges", "bids", "ranges", "fees", "discounts", *_RULE_TABLES)
_BIDS = columns_of(buyer=str, group=int, package=str, quantity=int, value=Fraction)
_SUPPLIER_BIDS = columns_of(supplier=str, group=int, package=str, quantity=int, price=Fraction)
_RANGES = columns_of(supplier=str, group=int, item=str, copies=int, min=int, max=int, fixed=Fraction, price=Fraction)

_Listing = tuple[list[Column], Iterable[Sequence[Cell]], int]


def market_tables(market: Market) -> tuple[str, ...]:
    return _TENDER_TABLES if market.tender else _SALE_TABLES


def market_view(market: Market) -> View:
    tables = {name: market_table(market, name, SHOWN_ROWS) for name in market_tables(market)}
    tables["costs"] = tables["costs"]._replace(
        columns=columns_of(package=str, steps=str, cost=Fraction), cells=_in_words
    )
    kind, item, bidder = ("tender", "need", "supplier") if market.tender else ("market", "item", "buyer")
    sizes = {
        item: len(market.items),
        bidder: len(market.buyers),
        "bid": sum(len(table.rows) + table.left_out for name, table in tables.items() if name in ("bids", "ranges")),
    }
    items, buyers, bids = (counted(size, noun) for noun, size in sizes.items())
    notes = [f"The bids of a group are XOR, and a {bidder}'s groups are OR."] if sizes["bid"] else []
    if market.scenario is not None:
        notes.append(f"Scenario {cite_name(market.scenario)} is chosen.")
    if market.graph.complete:
        notes.append("Every package is connected to all of its subsets.")
    if market.completion is not None:
        notes.append(f"Bids and reserves are shown as stated, and completed to be {market.completion.kind}.")
    notes += remarks(market.notes, headlines(market.warnings), len(market.warnings))
    return View(f"A {kind} of {items}, {buyers} and {bids}", [table for table in tables.values() if table.rows], notes)


def market_table(market: Market, table: str, most: int | None = None) -> Table:
    """Only the first `most` rows are made. Bids are as stated: completing completed values again could raise them."""
    stated, label, edges = market.completion or market, _labeller(market), market.graph.edges
    bids = (
        (_name(name), group, label(package), agent.copies, value)
        for name, agents in stated.buyers
        for group, agent in enumerate(agents, 1)
        for package, value in agent.bids
    )
    reserves = ((label(package), value) for package, value in stated.reserves)
    runs = sum(len(schedule.runs) + (schedule.cap is not None) for schedule in market.costs)
    count = sum(len(agent.bids) for _, agents in stated.buyers for agent in agents)
    listings: dict[str, _Listing] = {
        "items": (columns_of(item=str, supply=int), market.items, len(market.items)),
        "costs": (columns_of(package=str, first_step=int, last_step=int | None, cost=Fraction), _costs(market), runs),
        "edges": (columns_of(package=str, subset=str), ([*map(label, edge)] for edge in edges), len(edges)),
        "reserves": (columns_of(package=str, value=Fraction), reserves, len(stated.reserves)),
        "bids": (_SUPPLIER_BIDS if market.tender else _BIDS, bids, count),
    }
    listings |= _rule_listings(market)
    if market.tender:
        listings |= _tender_listings(market, market.tender)
    columns, rows, size = listings[table]
    taken = list(islice(rows, most))
    return Table(table.capitalize(), columns, taken, left_out=size - len(taken))


def _rule_listings(market: Market) -> dict[str, _Listing]:
    def members(lists: Sequence[NamedList], **kinds: type) -> _Listing:
        rows = ((name, member) for name, names in lists for member in names)
        return columns_of(**kinds), rows, sum(len(names) for _, names in lists)

    in_force = {rule.name for rule in market.rules_in_force}
    rules = ((rule.name, market.wording(rule), rule.name in in_force) for rule in market.rules)
    return {
        "rules": (columns_of(rule=str, text=str, in_force=bool), rules, len(market.rules)),
        "sets": members(market.sets, set=str, item=str),
        "groups": members(market.groups, group=str, bidder=str),
        "scenarios": members(market.scenarios, scenario=str, rule=str),
    }


def _tender_listings(market: Market, tender: Tender) -> dict[str, _Listing]:
    needs = ((item, units, item in tender.exact, tender.ceilings.get(item)) for item, units in market.items)
    ranges = (
        (_name(name), group, _name(offer.item), agent.copies, *offer[1:])
        for name, agents in market.buyers
        for group, agent in enumerate(agents, 1)
        for offer in tender.ranges.get((name, group), ())
    )
    tiers = [
        (name, "units" if by_units else "amount", threshold, 100 * rate)
        for name, (listed, by_units) in tender.discounts.items()
        for threshold, rate in listed
    ]
    return {
        "needs": (columns_of(item=str, quantity=int, exact=bool, ceiling=Fraction), needs, len(market.items)),
        "ranges": (_RANGES, ranges, sum(map(len, tender.ranges.values()))),
        "fees": (columns_of(supplier=str, fee=Fraction), tender.fees.items(), len(tender.fees)),
        "discounts": (columns_of(supplier=str, by=str, threshold=Fraction, percent=Fraction), tiers, len(tiers)),
    }


def _name(name: str) -> str:
    return name if name and tidy(name) == name else Verbatim(name)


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
