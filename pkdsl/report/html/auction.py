"""What the page says of an ascending auction, with its prices round by round."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from pkdsl.report.html.drawing import COLOURS, Scale, Tick, round_step, tick_label, vertical_axis
from pkdsl.report.html.record import DECLARATION, bidders_of, sale_headline, unsuccessful
from pkdsl.report.sales import Sales, mismatch_error
from pkdsl.report.style import Style
from pkdsl.report.text import auction
from pkdsl.results.auction import AuctionResult, Round

_MOST_ROUNDS = 100
_SELLERS = {
    "finster": "finster: offers the partition that leaves most profit over the costs",
    "sun-yang": "sun-yang: offers the partition of most revenue, and packages open at their reserves",
}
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


def auction_context(result: AuctionResult, sales: Sales, style: Style) -> dict[str, Any]:
    rounds, stopped = sampled(result.rounds, _MOST_ROUNDS), result.status == "stopped"
    if len({(len(played.prices), len(played.demand)) for played in result.rounds}) > 1:
        raise mismatch_error("its rounds list different packages or bidders")
    if any(award.buyer not in result.payments for award in result.allocation):
        raise mismatch_error("a winner has no payment")
    step = f"each package with more demand than supply rises by {style.amount(result.increment)} a round"
    guests = rounds[0].demand if rounds else ()
    bidders = list(dict.fromkeys([*bidders_of(sales.market), *guests]))
    seller = _SELLERS[result.rule]
    if result.rule == "finster" and sales.market.reserves:
        seller += ", and bids the reserves like a buyer"
    return {
        "kind": "Ascending auction report",
        "verdict": auction.conclusion(result, style).splitlines(),
        "tone": "good" if result.is_equilibrium else "doubt",
        "caveat": "Unfinished" if stopped else None,
        "headline": sale_headline(result),
        "losers": None if stopped else unsuccessful(bidders, (award.buyer for award in result.allocation), style),
        "declaration": None if stopped else DECLARATION,
        "in_force": None,
        "rules": [("Seller", seller), ("Prices", step), ("Payments", "the final prices")],
        "paths": price_paths(result.rounds, sales),
        "rounds": auction.rounds_table(rounds, style) if rounds else None,
        "winners": auction.awards_table(result, style),
        "squeezed_out": auction.squeezed_table(result, style),
        "regrets": auction.regret_figures(result, style),
        "regrets_note": auction.REGRETS,
    }
