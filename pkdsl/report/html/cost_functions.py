"""Each cost function as a staircase, filled by the packages sold: the paper's Figures 3 to 5.

Steps are drawn by runs of equal cost, so their number does not matter.
"""

from bisect import bisect_right
from fractions import Fraction
from heapq import nsmallest
from itertools import accumulate, pairwise
from typing import NamedTuple

from pkdsl.base.text import counted
from pkdsl.market import Package
from pkdsl.market.costs import CostRun
from pkdsl.report.html.drawing import COLOURS, Scale, Tick, vertical_axis
from pkdsl.report.sales import Sales
from pkdsl.report.style import Style
from pkdsl.report.table import Cell, Column, Table, numeric

_MOST_FUNCTIONS = 12
_MOST_ROWS = 2_000
_MOST_CONSUMERS = 5
_MOST_RUNS = 100
_SEPARATE_STEPS = 24
_LISTED_RUNS = 5
_NUMBERED_STEPS = 8
# In steps, so that a single one looks like a step and not like a wall.
_NARROWEST = 4
# In percent, so that a step that costs nothing still shows what fills it.
_THINNEST = 6


class Fill(NamedTuple):
    """Steps `first` to `last` go to this package. `colour` is a class of the style sheet."""

    label: str
    colour: str
    first: int
    last: int


class Block(NamedTuple):
    """In percent."""

    colour: str
    x: float
    width: float
    y: float
    height: float


class Staircase(NamedTuple):
    label: str
    used: int
    available: int
    drawn: int
    schedule: str
    downsampled: bool
    fills: list[Fill]
    blocks: list[Block]
    numbers: list[Tick]
    price: Fraction | None
    price_at: float | None


class CostFunctions(NamedTuple):
    """The staircases share one axis. `nodes` is the number that there were to draw."""

    staircases: list[Staircase]
    ticks: list[Tick]
    table: Table
    nodes: int
    shared_colours: bool


def cost_functions(sales: Sales, style: Style) -> CostFunctions:
    """Only those whose steps differ in cost are drawn. Of many, those in use, and none if even they are many."""
    rising = [node for node in sales.nodes if _rises(node, sales)]
    in_use = [node for node in rising if sales.used[node]]
    drawn = next((nodes for nodes in (rising, in_use) if len(nodes) <= _MOST_FUNCTIONS), [])
    amounts = [run.amount for node in drawn for run in sales.runs(node) if run.first <= _steps_drawn(node, sales)]
    # Prices far above every cost are left off the scale, or they would flatten the steps.
    reach = 3 * max(map(abs, amounts), default=0)
    prices = [] if sales.step_prices is None else [sales.step_prices[node] for node in drawn]
    heights = [Fraction(), *amounts, *(prices if all(abs(price) <= reach for price in prices) else [])]
    scale, ticks = vertical_axis(min(heights), max(heights), 4)
    few = len(sales.partition) <= COLOURS
    colours = {package: f"c{number}" for number, package in enumerate(sales.partition)} if few else None
    staircases = [_staircase(node, sales, _fills(node, sales, colours), scale, style) for node in drawn]
    table = _table(sales).head(_MOST_ROWS)
    return CostFunctions(staircases, ticks, table, len(rising), few)


def _rises(node: Package, sales: Sales) -> bool:
    horizon = _steps_drawn(node, sales)
    return len({run.amount for run in sales.runs(node) if run.first <= horizon}) > 1


def _steps_drawn(node: Package, sales: Sales) -> int:
    """How many steps to draw: not so many that those in use vanish."""
    used, available = sales.used[node], sales.available(node)
    return available if available <= max(_SEPARATE_STEPS, 4 * used) else max(2 * used, 6)


def _fills(node: Package, sales: Sales, colours: dict[Package, str] | None) -> list[Fill]:
    consumers = sales.consumers.get(node, [])
    if colours is not None:
        named = [(sales.label(package), colours[package], steps) for package, steps in consumers]
    else:
        largest = nsmallest(_MOST_CONSUMERS, consumers, key=lambda consumer: -consumer[1])
        named = [(sales.label(package), f"c{number}", steps) for number, (package, steps) in enumerate(largest)]
        if rest := sales.used[node] - sum(steps for _, steps in largest):
            named.append((counted(len(consumers) - len(largest), "other package"), "others", rest))
    ends = accumulate(steps for _, _, steps in named)
    return [Fill(label, colour, end - steps + 1, end) for (label, colour, steps), end in zip(named, ends, strict=True)]


def _staircase(node: Package, sales: Sales, fills: list[Fill], scale: Scale, style: Style) -> Staircase:
    horizon, available = _steps_drawn(node, sales), sales.available(node)
    usable = [run for run in sales.runs(node) if run.first <= available]
    runs = [run for run in usable if run.first <= horizon]
    stride = len(runs) // (_MOST_RUNS + 1) + 1
    cuts = {0, horizon, *(run.first - 1 for run in runs[::stride]), *(fill.last for fill in fills)}
    if horizon <= _SEPARATE_STEPS:
        cuts.update(range(horizon))
    along, blocks = Scale(0, max(horizon, _NARROWEST)), []
    for start, end in pairwise(sorted(cuts)):
        amount = runs[bisect_right(runs, start + 1, key=lambda run: run.first) - 1].amount
        colour = next((fill.colour for fill in fills if end <= fill.last), "unused")
        x, (top, bottom) = along.across(start), sorted((scale.down(amount), scale.down(0)))
        if bottom - top < _THINNEST:
            top, bottom = (top + bottom - _THINNEST) / 2, (top + bottom + _THINNEST) / 2
        blocks.append(Block(colour, x, round(along.across(end) - x, 2), round(top, 2), round(bottom - top, 2)))
    numbered = range(1, horizon + 1) if horizon <= _NUMBERED_STEPS else ()
    price = None if sales.step_prices is None else sales.step_prices[node]
    return Staircase(
        label=sales.label(node),
        used=sales.used[node],
        available=available,
        drawn=horizon,
        schedule=_schedule(usable, available, style),
        downsampled=stride > 1,
        fills=fills,
        blocks=blocks,
        numbers=[Tick(along.across(Fraction(2 * step - 1, 2)), str(step)) for step in numbered],
        price=price,
        price_at=scale.down(price) if price is not None and scale.low <= price <= scale.high else None,
    )


def _schedule(runs: list[CostRun], available: int, style: Style) -> str:
    first, last = style.amount(runs[0].amount), style.amount(runs[-1].amount)
    if len(runs) > _LISTED_RUNS:
        return f"Steps cost from {first} to {last}."
    lengths = [min(run.last or available, available) - run.first + 1 for run in runs]
    terms = [style.amount(run.amount) + f"\xa0(×{n:,})" * (n > 1) for run, n in zip(runs, lengths, strict=True)]
    return f"Steps cost {', then '.join(terms)}."


def _table(sales: Sales) -> Table:
    prices = sales.step_prices

    def cells(node: Package) -> list[Cell]:
        row: list[Cell] = [sales.label(node), sales.used[node], sales.available(node)]
        row.append(sales.cost(node, sales.used[node]))
        if prices is None:
            return row
        cost = sales.marginal_cost(node, prices[node])
        return [*row, cost, prices[node] - cost, prices[node]]

    titles = ["Steps used", "Available", "Cost", *(["Marginal step", "Rent", "Step price"] * (prices is not None))]
    spent = sum((sales.cost(node, steps) for node, steps in sales.used.items()), Fraction())
    total: list[Cell] = ["Total", "", "", spent, *[""] * (len(titles) - 3)]
    return Table("Cost functions", [Column("Cost function"), *numeric(*titles)], sales.nodes, cells, total)
