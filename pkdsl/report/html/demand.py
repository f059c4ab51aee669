"""Demand against supply, in a sale of one good."""

from collections.abc import Iterable, Iterator
from fractions import Fraction
from math import ceil, floor
from typing import NamedTuple

from pkdsl.market import Bid, Market, Package
from pkdsl.report.html.drawing import Scale, Tick, round_step, tick_label, vertical_axis
from pkdsl.report.sales import Sales
from pkdsl.results import OneGood, Result

# So many units, each at one price.
Step = tuple[Fraction, int]
Point = tuple[float, float]

# The axes end at these multiples of the supply and of the price at the margin, so that the crossing can be seen.
_WIDEST, _HIGHEST = 3, 4
# In percent of the drawing: steps that differ less in height are joined.
_FINEST = 0.2


class DemandChart(NamedTuple):
    """Points are in percent from the left and the top. `price_at` is None without a clearing price."""

    demand: list[Point]
    supply: list[Point]
    price_at: float | None
    sold_at: float
    price_ticks: list[Tick]
    quantity_ticks: list[Tick]
    caption: str


def demand_chart(result: Result, sales: Sales) -> DemandChart | None:
    """None unless one good is sold, and there are two bids to draw."""
    market, sale = sales.market, result.one_good
    if sale is None or len(market.items) != 1 or len(demand := demand_steps(market)) < 2:
        return None
    good = Package.single(market.items[0].name)
    available = sales.available(good)
    costs = [(run.amount, min(run.last or available, available) - run.first + 1) for run in sales.runs(good)]
    costs = [(amount, units) for amount, units in costs if units > 0]
    wanted = sum(units for _, units in demand)
    width = max(min(wanted, _WIDEST * sale.supply), sale.supply)
    across = Scale(0, Fraction(26, 25) * width)
    crossing = max(sale.clearing_price or Fraction(), _price_at(demand, max(sale.quantity_sold, 1)))
    highest = min(demand[0][0], _HIGHEST * crossing or demand[0][0])
    shown = [highest, crossing, _price_at(demand, min(wanted, int(across.high)))]
    shown += [] if sale.clearing_price is None else [sale.clearing_price]
    upright, price_ticks = _price_axis(min(shown), max(shown + [cost for cost, _ in costs[:1]]))
    step = int(round_step(max(Fraction(width, 5), Fraction(1))))
    return DemandChart(
        _staircase(demand, 100, across, upright),
        _staircase(costs, 0, across, upright),
        None if sale.clearing_price is None else upright.down(sale.clearing_price),
        across.across(sale.quantity_sold),
        price_ticks,
        [Tick(across.across(n), tick_label(Fraction(n))) for n in range(0, int(across.high) + 1, step)],
        " ".join(_caption(market, result, sale, wanted > across.high, demand[0][0] > upright.high)),
    )


def demand_steps(market: Market) -> list[Step]:
    """The units that are added to demand as one price for every unit falls, dearest first."""
    steps = [(price, units * agent.copies) for *_, agent in market.agents() for price, units in _schedule(agent.bids)]
    # Floats settle nearly every comparison, and far faster. Amounts are well within their range.
    return sorted(steps, key=lambda step: (float(step[0]), step[0]), reverse=True)


def _schedule(bids: Iterable[Bid]) -> list[Step]:
    """Of alternative bids, only those on the upper concave envelope are best at some price of a unit."""
    steps: list[Step] = []
    held, worth = 0, Fraction()
    for size, value in sorted((bid.package.size, bid.value) for bid in bids):
        if held and value < worth:
            continue
        units, gain = size - held, value - worth
        while steps and gain > steps[-1][0] * units:
            price, earlier = steps.pop()
            units, gain = units + earlier, gain + price * earlier
        steps.append((gain / units, units))
        held, worth = size, value
    return steps


def _price_axis(low: Fraction, high: Fraction) -> tuple[Scale, list[Tick]]:
    """From 0, unless the prices lie as close together as bids for a bond do."""
    if not high / 2000 < high - low < high / 5:
        return vertical_axis(Fraction(), high or Fraction(1), 5)
    step = round_step((high - low) / 4)
    first, last = ceil(low / step) - 1, floor(high / step) + 1
    scale = Scale(first * step, last * step)
    return scale, [Tick(scale.down(n * step), tick_label(n * step)) for n in range(first, last + 1)]


def _price_at(demand: list[Step], unit: int) -> Fraction:
    for price, units in demand:
        if (unit := unit - units) <= 0:
            return price
    return Fraction()


def _staircase(steps: list[Step], end: float, across: Scale, upright: Scale) -> list[Point]:
    """After its last step, the line runs upright to `end`. Steps above the scale are left out."""
    points: list[Point] = []
    total, left = 0, 0.0
    for price, units in steps:
        total += units
        right, y = min(across.across(total), 100), min(upright.down(price), 100)
        if y < 0 and not end:
            break
        if y < 0:
            points = [(right, 0)]
        elif len(points) > 1 and abs(y - points[-1][1]) < _FINEST:
            points[-1] = (right, points[-1][1])
        else:
            points += [(left, y), (right, y)]
        if (left := right) == 100:
            return points
    return [*(points or [(0, 100)]), (left, end)]


def _caption(market: Market, result: Result, sale: OneGood, too_wide: bool, too_high: bool) -> Iterator[str]:
    if sale.divisible:
        yield "Demand sets the bids side by side, highest first."
    else:
        yield "Demand is what bidders would take at one price a unit. All-or-nothing bids need not win in that order."
    if market.reserves:
        yield "It counts the seller’s reserve as a bid."
    if any(not costs.package.is_item for costs in market.costs):
        yield "The costs of packages are not drawn."
    if result.rules:
        yield "The rules in force are not drawn, so the sale need not be where the lines cross."
    if too_high:
        yield "The highest bids are above the scale."
    if too_wide:
        yield "Demand goes on beyond the right edge."
