"""Bids of equal amount for the same package, and those among them that an award fills in part. It takes no search."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from fractions import Fraction
from functools import cached_property
from itertools import permutations
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from pkdsl.engine.arrays import Indices, Integers, Mask, dot, integers, largest, segment_sums, widened
from pkdsl.formulation.offers import AwardModel
from pkdsl.formulation.welfare import WelfareModel
from pkdsl.market import Market, Package, QuantityRange
from pkdsl.results import EqualBids

if TYPE_CHECKING:
    from pkdsl.formulation.tender import TenderModel

APART = -1


class Terms(NamedTuple):
    """A bid's package and amount. For a range they are one unit and its rate."""

    package: Package
    amount: Fraction
    span: QuantityRange | None = None

    @property
    def fixed(self) -> Fraction:
        return self.span.fixed if self.span else Fraction(0)


class BidBook(ABC):
    """The bids and ranges that have columns, in the market's order. Those equal in `kinds` and `prices` are equal bids.

    A bid's quantity counts copies, and a range's counts units, up to `sizes` for each copy of its agent.
    """

    agents: Indices
    kinds: Indices  # APART for one that is equal to no other
    prices: Integers
    sizes: Integers
    copies: Integers  # of each agent
    column_bids: Indices
    column_sizes: Integers  # what a step of the column adds to the quantity

    def __init__(self, market: Market) -> None:
        self.market = market

    @cached_property
    def bidders(self) -> Indices:
        """The place in `Market.buyers`. The seller comes after them."""
        counts = [len(buyer.agents) for buyer in self.market.buyers]
        bidders: Indices = np.repeat(np.arange(len(counts) + 1), [*counts, 1])[self.agents]
        return bidders

    @abstractmethod
    def terms(self, bid: int) -> Terms: ...

    def filled(self, x: Integers) -> tuple[Integers, Integers]:
        """The quantity that each wins, and the copies of its agent that this takes."""
        return x[: len(self.agents)], x[: len(self.agents)]

    def net_prices(self, x: Integers) -> Integers:
        """As `prices`, but unequal where the award earns unequal discounts."""
        return self.prices

    def offered(self, bids: Indices, taken: Integers) -> Integers:
        """The quantities of these bids, when so many copies of their agents are taken."""
        free, sizes = self.copies[self.agents[bids]] - taken, self.sizes[bids]
        return widened(free, largest(free) * largest(sizes) * len(bids)) * sizes

    def taken(self, counts: Integers) -> Integers:
        """The sum for each agent."""
        taken, bids = np.zeros(len(self.copies), dtype=counts.dtype), np.flatnonzero(counts)
        np.add.at(taken, self.agents[bids], counts[bids])
        return taken

    def equal_to(self, chosen: Mask, prices: Integers) -> tuple[Indices, Indices]:
        """Runs of equal bids, and where each starts. Every bid that is equal to a chosen one is in them."""
        own = np.flatnonzero(chosen & (self.kinds != APART))
        # Few bids lie between the least and the greatest chosen price of their kind, so few need sorting.
        least = np.full(int(self.kinds.max(initial=0)) + 2, largest(prices) + 1, dtype=prices.dtype)
        most = -least
        np.minimum.at(least, self.kinds[own], prices[own])
        np.maximum.at(most, self.kinds[own], prices[own])
        bids = np.flatnonzero((least[self.kinds] <= prices) & (prices <= most[self.kinds]))
        bids = bids[np.argsort(prices[bids], kind="stable")]
        bids = bids[np.argsort(self.kinds[bids], kind="stable")]
        first = np.ones(len(bids) + 1, dtype=bool)
        first[1:-1] = (np.diff(self.kinds[bids]) != 0) | (np.diff(prices[bids]) != 0)
        return bids, np.flatnonzero(first)

    def ties(self, x: Integers) -> list[Indices]:
        """Each set of two or more equal bids that win some of their quantity, but not all."""
        won, counts = self.filled(x)
        bids, starts = self.equal_to(counts > 0, self.net_prices(x))
        offered = self.offered(bids, np.zeros_like(bids))
        totals = segment_sums(won[bids].astype(offered.dtype), starts)
        tied = (np.diff(starts) > 1) & (totals > 0) & (totals < segment_sums(offered, starts))
        return [bids[starts[run] : starts[run + 1]] for run in np.flatnonzero(tied).tolist()]


class SaleBook(BidBook):
    def __init__(self, model: WelfareModel) -> None:
        super().__init__(model.market)
        self._model, bids = model, model.column_bids
        self.agents, self.kinds, self.prices = model.bid_agents[bids], model.bid_packages[bids], model.values[bids]
        self.kinds[np.searchsorted(bids, len(model.values) - len(model.market.reserves)) :] = APART
        self.copies, self.column_bids = model.copies, np.arange(len(bids))
        self.sizes = self.column_sizes = np.ones_like(self.column_bids)

    def terms(self, bid: int) -> Terms:
        model = self._model
        return Terms(model.supply.packages[self.kinds[bid]], Fraction(int(self.prices[bid]), model.scale))


class TenderBook(BidBook):
    def __init__(self, model: "TenderModel") -> None:
        super().__init__(model.market)
        assert model.market.tender is not None
        self._model, self._tender, offers = model, model.market.tender, model.offers
        self._terms: list[Terms] = []
        numbers: dict[tuple[Package, Fraction, Fraction], int] = {}
        firsts, kinds = [0], []
        for name, number, agent in model.agents:
            own = [Terms(*bid) for bid in agent.bids]
            spans = self._tender.ranges.get((name or "", number), ())
            own += [Terms(Package.single(span.item), span.rate, span) for span in spans]
            unclear = set(_overlapping_items(own)) if spans else ()
            for terms in own:
                apart = len(terms.package) == 1 and terms.package[0][0] in unclear
                kinds.append(APART if apart else numbers.setdefault((*terms[:2], terms.fixed), len(numbers)))
            self._terms += own
            firsts.append(len(kinds))
        self.agents = np.repeat(np.arange(len(model.agents)), np.diff(firsts))
        self.kinds, self.prices, self.copies = integers(kinds), np.zeros_like(self.agents), offers.copies
        self.sizes = integers([terms.span.high if terms.span else 1 for terms in self._terms])
        self.column_bids = integers(firsts)[offers.agents] + offers.bids
        self._column_units = offers.units.priced(np.ones(offers.units.height, dtype=np.int64))
        ranged = np.array([terms.span is not None for terms in self._terms], dtype=bool)
        self.column_sizes = np.where(ranged[self.column_bids], self._column_units, 1)

    def terms(self, bid: int) -> Terms:
        return self._terms[bid]

    def filled(self, x: Integers) -> tuple[Integers, Integers]:
        columns = np.flatnonzero(x[: len(self.column_bids)])
        won, counts = np.zeros((2, len(self.agents)), dtype=object)
        np.add.at(won, self.column_bids[columns], x[columns].astype(object) * self.column_sizes[columns])
        np.add.at(counts, self.column_bids[columns], x[columns].astype(object) * self._model.offers.packages[columns])
        return integers(won), integers(counts)

    def tiers(self, x: Integers) -> Iterator[tuple[int, slice, int]]:
        """Each supplier who has a discount, with its columns and the tier that it reaches, from 1, or 0."""
        offers = self._model.offers
        for bidder, (name, _) in enumerate(self.market.buyers if self._tender.discounts else ()):
            if discount := self._tender.discounts.get(name):
                own = slice(*np.searchsorted(offers.bidders, [bidder, bidder + 1]))
                by_units = discount.by_units
                total = dot((self._column_units if by_units else offers.amounts)[own], x[own])
                unit = 1 if by_units else self._model.scale
                yield bidder, own, sum(total >= threshold * unit for threshold, _ in discount.tiers)

    def net_prices(self, x: Integers) -> Integers:
        numbers, by_bidder = {Fraction(0): 0}, np.zeros(len(self.market.buyers), dtype=np.int64)
        for bidder, _, tier in self.tiers(x):
            if tier:
                _, rate = self._tender.discounts[self.market.buyers[bidder].name].tiers[tier - 1]
                by_bidder[bidder] = numbers.setdefault(rate, len(numbers))
        return by_bidder[self.bidders] if len(numbers) > 1 else self.prices


def bid_book(model: AwardModel) -> BidBook:
    return SaleBook(model) if isinstance(model, WelfareModel) else TenderBook(model)  # type: ignore[arg-type]


def unequal_shares(book: BidBook, x: Integers) -> list[EqualBids]:
    """The ties in which bidders get different shares of what their agents have left to offer."""
    if not (ties := book.ties(x)):
        return []
    won, counts = book.filled(x)
    taken, found = book.taken(counts), []
    for bids in ties:
        room = book.offered(bids, taken[book.agents[bids]] - counts[bids])
        bids, room = bids[room > 0], room[room > 0]
        if book.bidders[bids[0]] == book.bidders[bids[-1]]:
            continue
        starts = np.flatnonzero(np.diff(book.bidders[bids], prepend=-1, append=-1))
        asked, got = segment_sums(room, starts), segment_sums(won[bids].astype(room.dtype), starts)
        quantity, filled = int(asked.sum()), int(got.sum())
        if (widened(asked, quantity**2) * filled != widened(got, quantity**2) * quantity).any():
            package, amount, _ = book.terms(bids[0])
            figures = {"bidders": len(asked), "quantity": quantity, "filled": filled}
            found.append(EqualBids(package=book.market.units(package), amount=amount, shares="unequal", **figures))
    return found


def _overlapping_items(own: list[Terms]) -> Iterator[str]:
    """Those of which a range is equal to another offer of its agent, or gives some quantity at the same amount."""
    for one, other in permutations(own, 2):
        if (span := one.span) is None or len(other.package) > 1 or other.package[0][0] != span.item:
            continue
        units = Fraction(other.package[0][1])
        if other.span is not None and other.amount != span.rate:
            units = (other.fixed - span.fixed) / (span.rate - other.amount)
            meet = units.denominator == 1 and other.span.low <= units <= other.span.high
        else:
            meet = other.span is None and span.fixed + span.rate * units == other.amount
        if (meet and span.low <= units <= span.high) or (one[:2], one.fixed) == (other[:2], other.fixed):
            yield span.item
