"""`values monotone` and `values superadditive`: bids on every package, from those that were stated."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cache
from itertools import product
from math import lcm, prod

import numpy as np

from pkdsl.base.diagnostics import Place
from pkdsl.base.job import SETUP_GRACE, current_job
from pkdsl.base.limits import MAX_COMPLETED_BIDS, MAX_COMPLETED_PACKAGES
from pkdsl.market.construction.error_log import ErrorLog
from pkdsl.market.market import Agent, Bid, Buyer, Completion, CompletionKind, Market
from pkdsl.market.package import Package


def complete(market: Market, kind: CompletionKind, place: Place, log: ErrorLog) -> Market:
    """The market with its valuations completed, or as it is, with an error, if they would be too many."""
    bidders = [agents for _, agents in market.buyers] + [(Agent(market.reserves),)] * bool(market.reserves)
    tops = _most_units(market, bidders, kind)
    packages = prod(top + 1 for top in tops.values())
    valuations = len(bidders) if kind == "superadditive" else sum(map(len, bidders))
    if packages > MAX_COMPLETED_PACKAGES or packages * valuations > MAX_COMPLETED_BIDS:
        log.error(
            f"this market is too large for `values {kind}`, which gives every bidder a value for every package",
            place,
            f"the limits are {MAX_COMPLETED_PACKAGES:,} packages ({MAX_COMPLETED_PACKAGES.bit_length() - 1} items of "
            f"one unit each) and {MAX_COMPLETED_BIDS:,} values in all; state the bids that matter instead",
        )
        return market
    lattice = _Lattice(tops)

    def completed(agents: Sequence[Agent]) -> tuple[Agent, ...]:
        if kind == "superadditive":
            return (Agent(lattice.bids(agents, adding=True)),)
        return tuple(Agent(lattice.bids([agent], adding=False), agent.copies) for agent in agents)

    return replace(
        market,
        buyers=tuple(Buyer(name, completed(agents)) for name, agents in market.buyers),
        reserves=completed([Agent(market.reserves)])[0].bids if market.reserves else (),
        completion=Completion(kind, market.buyers, market.reserves),
    )


def _most_units(market: Market, bidders: Sequence[Sequence[Agent]], kind: CompletionKind) -> dict[str, int]:
    """How many units of each item a package can put to use, so that a large supply alone adds no packages."""
    most: Counter[str] = Counter(dict.fromkeys(market.supply, 1))
    for package in [*market.schedules, *(source for source, _ in market.graph.edges)]:
        most |= Counter(dict(package))
    for agents in bidders:
        wanted: Counter[str] = Counter()
        for agent in agents:
            for bid in agent.bids:
                for item, units in bid.package:
                    adding = kind == "superadditive"
                    wanted[item] = wanted[item] + units * agent.copies if adding else max(wanted[item], units)
        most |= wanted
    return {item: min(supply, most[item]) for item, supply in sorted(market.items) if supply}


class _Lattice:
    """All packages up to so many units of each item, as the cells of an array with an axis for each item."""

    def __init__(self, tops: dict[str, int]) -> None:
        self._tops = tops
        self._shape = [top + 1 for top in tops.values()]
        cells = product(*map(range, self._shape))
        self._packages = [Package(pair for pair in zip(tops, cell, strict=True) if pair[1]) for cell in cells]
        self._amount = cache(Fraction)

    def bids(self, agents: Sequence[Agent], adding: bool) -> tuple[Bid, ...]:
        """A bid on each package that is worth something or was bid on. With `adding`, disjoint bids add up."""
        current_job().checkpoint(SETUP_GRACE)
        stated = [(bid, agent.copies if adding else 1) for agent in agents for bid in agent.bids]
        scale = lcm(*(bid.value.denominator for bid, _ in stated))
        total = sum(bid.value * copies for bid, copies in stated) * scale
        values = np.zeros([*self._shape, 1], dtype=np.int64 if total < 2**62 else object)
        bids: dict[Package, Bid] = {}
        for bid, copies in stated:
            if bid.package not in bids or bid.value > bids[bid.package].value:
                bids[bid.package] = bid
            if fits := min(self._tops.get(item, 0) // units for item, units in bid.package):
                units = dict(bid.package)
                holding = tuple(slice(units.get(item, 0), None) for item in self._tops)
                rest = tuple(slice(None, top + 1 - units.get(item, 0)) for item, top in self._tops.items())
                amount = int(bid.value * scale)
                for _ in range(min(copies, fits)):
                    values[holding] = np.maximum(values[holding], values[rest] + amount if adding else amount)
        for package, value in zip(self._packages, values.ravel().tolist(), strict=True):
            if value:
                bids[package] = Bid(package, self._amount(value, scale))
        return tuple(bids.values())
