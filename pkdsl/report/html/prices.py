"""Prices, and what they are made of."""

from fractions import Fraction
from functools import cache
from itertools import accumulate, islice
from typing import NamedTuple

from pkdsl.market import Package
from pkdsl.report.html.drawing import Scale
from pkdsl.report.sales import Sales
from pkdsl.report.style import Style
from pkdsl.report.table import Cell, Column, Table, numeric
from pkdsl.report.text.winners import PACKAGE
from pkdsl.results import Price

_MOST_PRICES = 2_000
_MOST_SPLITS = 6
_MOST_PARTS = 10


class Part(NamedTuple):
    """What one node adds to a price."""

    label: str
    cost: Fraction
    rent: Fraction


class Bar(NamedTuple):
    kind: str
    x: float
    width: float


class Split(NamedTuple):
    """A price as a waterfall: each part's bars start where the last part's end."""

    label: str
    price: Fraction
    parts: list[tuple[Part, list[Bar]]]
    whole: Bar


class PriceList(NamedTuple):
    table: Table
    splits: list[Split]
    undrawn: int
    adjusted: bool
    costed: bool


def price_list(prices: list[Price], sales: Sales, style: Style) -> PriceList:
    """Packages sold come first. Only dual prices are split; the others are set against the seller's cost."""
    listed = {sales.package(entry.package): entry.price for entry in prices}
    rows = sorted(listed.items(), key=lambda row: row[0] not in sales.partition)
    if sales.step_prices is None:
        return PriceList(_margins(rows, sales).head(_MOST_PRICES), [], 0, False, sales.has_costs)
    own = sales.step_prices

    @cache
    def part(node: Package, steps: int) -> Part:
        cost = sales.marginal_cost(node, own[node])
        label = sales.label(node) if steps == 1 else f"{steps:,} steps of {sales.label(node)}"
        return Part(label, cost * steps, (own[node] - cost) * steps)

    def parts(package: Package) -> list[Part]:
        order = {item: place for place, item in enumerate(sales.market.units(package))}
        steps = sorted(sales.market.steps(package), key=lambda step: (step[0].size, order[step[0][0][0]]))
        return [part(*step) for step in steps]

    split = {package: parts(package) for package, _ in rows[:_MOST_PRICES]}
    sums = {package: _added("", each) for package, each in split.items()}
    exact = [package for package, total in sums.items() if total.cost + total.rent == listed[package]]
    adjusted = len(exact) < len(sums)

    def cells(row: tuple[Package, Fraction]) -> list[Cell]:
        package, price = row
        _, cost, rent = sums[package]
        terms = " ".join(_term(each, style) for each in split[package]).removeprefix("+\xa0")
        numbers: list[Cell] = [cost, rent, *([price - cost - rent] * adjusted)]
        return [sales.label(package), sales.sold[package] or "-", price, *numbers, terms]

    titles = ["Sold", "Price", "Step costs", "Rents", *(["Raised by"] * adjusted)]
    columns = [PACKAGE, *numeric(*titles), Column("Nested sum")]
    # One bar alone would only repeat the price.
    traded = [p for p in exact if p in sales.partition and sum(any(part[1:]) for part in split[p]) > 1]
    drawn = islice(sorted(traded, key=lambda package: -listed[package]), _MOST_SPLITS)
    if not sales.has_costs:
        return PriceList(_bare(rows, sales).head(_MOST_PRICES), [], 0, adjusted, False)
    splits = _waterfalls({sales.label(package): split[package] for package in drawn})
    table = Table("Prices", columns, rows, cells).head(_MOST_PRICES)
    return PriceList(table, splits, len(sales.partition) - len(splits), adjusted, sales.has_costs)


def _bare(rows: list[tuple[Package, Fraction]], sales: Sales) -> Table:
    def cells(row: tuple[Package, Fraction]) -> list[Cell]:
        return [sales.label(row[0]), sales.sold[row[0]] or "-", row[1]]

    return Table("Prices", [PACKAGE, *numeric("Sold", "Price")], rows, cells)


def _margins(rows: list[tuple[Package, Fraction]], sales: Sales) -> Table:
    def cells(row: tuple[Package, Fraction]) -> list[Cell]:
        package, price = row
        if package not in sales.partition:
            return [sales.label(package), "-", price, "", ""]
        cost = -sales.extra_cost({package: -1})
        return [sales.label(package), sales.sold[package] or "-", price, cost, price - cost]

    if not sales.partition:
        return Table("Prices", [PACKAGE, *numeric("Price")], rows, lambda row: [sales.label(row[0]), row[1]])
    if not sales.has_costs:
        return _bare(rows, sales)
    titles = ("Sold", "Price", "Marginal cost", "Margin")
    return Table("Prices", [PACKAGE, *numeric(*titles)], rows, cells)


def _term(part: Part, style: Style) -> str:
    amount = part.cost + part.rent
    return f"{'−' if amount < 0 else '+'}\xa0{style.amount(abs(amount))}\xa0({part.label})"


def _added(label: str, parts: list[Part]) -> Part:
    return Part(label, sum((part.cost for part in parts), Fraction()), sum((part.rent for part in parts), Fraction()))


def _waterfalls(splits: dict[str, list[Part]]) -> list[Split]:
    """All on one scale."""
    ends = {}
    for label, parts in splits.items():
        if rest := parts[_MOST_PARTS - 1 :] if len(parts) > _MOST_PARTS else []:
            splits[label] = parts = [*parts[: _MOST_PARTS - 1], _added(f"{len(rest):,} more parts", rest)]
        ends[label] = list(accumulate((x for part in parts for x in (part.cost, part.rent)), initial=Fraction()))
    everywhere = [end for each in ends.values() for end in each]
    scale = Scale(min(everywhere, default=0), max(everywhere, default=0))

    def bar(kind: str, start: Fraction, end: Fraction) -> Bar:
        x = scale.across(min(start, end))
        return Bar("saving" if end < start else kind, x, round(scale.across(max(start, end)) - x, 2))

    drawn = []
    for label, at in ends.items():
        bars = [[bar("cost", *at[n : n + 2]), bar("rent", *at[n + 1 : n + 3])] for n in range(0, len(at) - 1, 2)]
        drawn.append(Split(label, at[-1], list(zip(splits[label], bars, strict=True)), bar("whole", at[0], at[-1])))
    return drawn
