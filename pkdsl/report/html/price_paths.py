"""An auction's prices, round by round."""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from pkdsl.report.html.drawing import COLOURS, Scale, Tick, round_step, tick_label, vertical_axis
from pkdsl.report.html.sales import Sales
from pkdsl.results.auction import Round

_MOST_POINTS = 200


class PricePath(NamedTuple):
    """`points` are in percent, and the prices are those of the first round and the last."""

    label: str
    sold: bool
    colour: str
    points: list[tuple[float, float]]
    opening: Fraction
    closing: Fraction


class PricePaths(NamedTuple):
    """Of so many `packages`, through so many `rounds`. The dearest path is first."""

    paths: list[PricePath]
    price_ticks: list[Tick]
    round_ticks: list[Tick]
    packages: int
    rounds: int


def sampled(rounds: Sequence[Round], most: int) -> list[Round]:
    """At most so many, evenly spaced, with the first and the last."""
    stride = max(1, -(-(len(rounds) - 1) // (most - 1)))
    return [*rounds[:-1:stride], *rounds[-1:]]


def price_paths(all_rounds: Sequence[Round], sales: Sales) -> PricePaths | None:
    """The packages sold, then those whose prices rose most for their size. None if there is nothing to draw."""
    rounds = sampled(all_rounds, _MOST_POINTS)
    if len(rounds) < 2 or not rounds[-1].prices:
        return None
    last = {sales.package(entry.package): (place, entry) for place, entry in enumerate(rounds[-1].prices)}
    rises = {package: entry.price - rounds[0].prices[place].price for package, (place, entry) in last.items()}
    chosen = sorted(last, key=lambda p: (p not in sales.partition, -rises[p] / p.size, p.size))[:COLOURS]
    colours = {package: f"c{number}" for number, package in enumerate(dict.fromkeys([*sales.partition, *chosen]))}
    if len(colours) > COLOURS:
        colours = {package: f"c{number}" for number, package in enumerate(chosen)}
    # Every round lists the same packages in the same order.
    series = {package: [played.prices[last[package][0]].price for played in rounds] for package in chosen}
    prices = [price for path in series.values() for price in path]
    scale, price_ticks = vertical_axis(min(prices), max(prices), 6)
    along = Scale(0, rounds[-1].round)
    xs = [along.across(played.round) for played in rounds]
    paths = [
        PricePath(
            label=sales.label(package),
            sold=package in sales.sold,
            colour=colours[package],
            points=list(zip(xs, map(scale.down, path), strict=True)),
            opening=path[0],
            closing=path[-1],
        )
        for package, path in sorted(series.items(), key=lambda pair: -pair[1][-1])
    ]
    step = int(round_step(max(Fraction(rounds[-1].round, 6), Fraction(1))))
    round_ticks = [Tick(along.across(n), tick_label(Fraction(n))) for n in range(0, rounds[-1].round + 1, step)]
    return PricePaths(paths, price_ticks, round_ticks, len(last), len(rounds))
