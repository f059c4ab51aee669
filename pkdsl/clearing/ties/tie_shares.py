"""One tie's proportional shares while the rest of the award stands, within the limits that arithmetic can see."""

from collections.abc import Collection, Iterable, Iterator
from fractions import Fraction
from functools import cache, cached_property
from math import ceil, floor

import numpy as np

from pkdsl.clearing.ties.apportionment import GroupLimit, Limits, Shares, apportion
from pkdsl.clearing.ties.equal_bids import BidBook, Terms
from pkdsl.clearing.ties.tickets import pooled_ticket
from pkdsl.engine.arrays import Indices, Integers
from pkdsl.market import Rule
from pkdsl.market.rules import item_weights

Weights = dict[str, Fraction]


class Fills:
    """An award by bid, which can be changed on trial. `won` and `counts` are as `BidBook.filled` gives them."""

    def __init__(self, book: BidBook, x: Integers, ties: list[Indices]) -> None:
        self.book = book
        self._won, self._counts = book.filled(x)
        self.won, self.counts, self.taken = self._won.copy(), self._counts.copy(), book.taken(self._counts)
        untied = self._counts.copy()
        for bids in ties:
            untied[bids] = 0
        self.taken_outside_ties = book.taken(untied)

    def assign(self, won: Shares) -> None:
        book = self.book
        for bid, quantity in won.items():
            count = -(-quantity // int(book.sizes[bid]))
            self.taken[book.agents[bid]] += count - self.counts[bid]
            self.won[bid], self.counts[bid] = quantity, count

    def bids_of(self, bidder: int) -> list[int]:
        """Those that win."""
        first, end = self._starts[bidder : bidder + 2]
        return list((first + np.flatnonzero(self.won[first:end])).tolist())

    def measure(self, measure: str, weights: Weights | None, bids: Iterable[int]) -> Fraction:
        book = self.book
        return sum((_count(measure, weights, book.terms(b), self.won[b], self.counts[b]) for b in bids), Fraction(0))

    def total(self, measure: str, weights: Weights) -> Fraction:
        """Over all bidders, before any change."""
        book, bids = self.book, np.flatnonzero(self._won[: self._starts[-1]]).tolist()
        return sum((_count(measure, weights, book.terms(b), self._won[b], self._counts[b]) for b in bids), Fraction(0))

    @cached_property
    def _starts(self) -> list[int]:
        return list(np.searchsorted(self.book.bidders, np.arange(len(self.book.market.buyers) + 1)).tolist())


class Tie:
    """Equal bids that win `total` together. A bidder's are pooled: `quantities`, `room` and `held` are by bidder."""

    def __init__(self, fills: Fills, bids: Indices, total: int, seed: int) -> None:
        book = fills.book
        self.total, self.terms = total, book.terms(bids[0])
        self._fills, self._market, self._seed = fills, book.market, seed
        agents, listed = book.agents[bids], bids.tolist()
        self._quantities = dict(zip(listed, book.offered(bids, fills.taken_outside_ties[agents]).tolist(), strict=True))
        self._room = dict(
            zip(listed, book.offered(bids, fills.taken[agents] - fills.counts[bids]).tolist(), strict=True)
        )
        self.bids: dict[int, list[int]] = {}
        for bid, bidder in zip(listed, book.bidders[bids].tolist(), strict=True):
            self.bids.setdefault(bidder, []).append(bid)
        self.quantities, self.room = self._pooled(self._quantities), self._pooled(self._room)
        self.held = self._pooled(dict(zip(listed, fills.won[bids].tolist(), strict=True)))
        self.ticket = cache(self._ticket)

    @cached_property
    def newcomers(self) -> set[int]:
        """The bidders who win nothing else."""
        return {bidder for bidder in self.bids if not self._others(bidder)}

    def proportional(self) -> Shares | None:
        return apportion(self.total, self.quantities, self._plain_limits(None), self.ticket)

    def target(self, keep_winners: bool, served: Collection[int] | None = None) -> Shares | None:
        """If it is settled who is `served`, those get something, and the others nothing."""
        limits = self._plain_limits(served)
        for rule in sorted(self._market.rules_in_force):
            self._limit_by_rule(limits, rule, served or ())
        limits.groups.sort(key=lambda group: -len(group.members))
        self._keep_discounts(limits)
        if keep_winners:
            waiting = {bidder for bidder in self.newcomers if limits.most[bidder] > 0}
            if len(waiting) > self.total:
                limits.most = {bidder: int(bidder in waiting) for bidder in self.bids}
            else:
                limits.least |= {bidder: max(limits.least[bidder], 1) for bidder in waiting}
        shares = apportion(self.total, self.quantities, limits, self.ticket)
        return shares or apportion(self.total, self.quantities, self._plain_limits(served), self.ticket)

    def by_bid(self, shares: Shares) -> Shares:
        """Each bidder's share, in proportion among its own bids."""
        won: Shares = {}
        for bidder, bids in self.bids.items():
            if len(bids) == 1:
                won[bids[0]] = shares[bidder]
            else:
                quantities, limits = {b: self._quantities[b] for b in bids}, Limits(dict.fromkeys(bids, 0), self._room)
                won |= apportion(shares[bidder], quantities, limits, lambda bid: -bid) or {}
        return won

    def _pooled(self, by_bid: Shares) -> Shares:
        return {bidder: sum([by_bid[bid] for bid in bids]) for bidder, bids in self.bids.items()}

    def _ticket(self, bidder: int) -> int:
        return pooled_ticket(self._seed, self._market.buyers[bidder].name, self.quantities[bidder], *self.terms[:2])

    def _others(self, bidder: int) -> list[int]:
        return [bid for bid in self._fills.bids_of(bidder) if bid not in self._room]

    def _plain_limits(self, served: Collection[int] | None) -> Limits:
        limits = Limits(dict.fromkeys(self.bids, 0), dict(self.room))
        for bidder, bids in self.bids.items() if served is not None else ():
            if served and bidder in served:
                spans = [self._fills.book.terms(bid).span for bid in bids if self._room[bid]]
                limits.least[bidder] = min(span.low if span else 1 for span in spans)
            else:
                limits.most[bidder] = 0
        return limits

    def _limit_by_rule(self, limits: Limits, rule: Rule, served: Collection[int]) -> None:
        """Only where each unit of the tie counts the same."""
        fills, buyers = self._fills, self._market.buyers
        if rule.measure == "winners" or (rule.measure == "amount" and self.terms.fixed):
            return
        if rule.measure == "packages" and any(fills.book.terms(bid).span for bid in self._room):
            return
        named: Collection[int] = self.bids
        if rule.bidders is not None:
            names = set(dict(self._market.groups).get(rule.bidders, (rule.bidders,)))
            named = [bidder for bidder, buyer in enumerate(buyers) if buyer.name in names]
        elif rule.each is None:
            return
        for weights in self._scopes(rule):
            if not (each := _count(rule.measure, weights, self.terms, 1, 1)):
                continue
            limit = rule.limit * (fills.total(rule.measure, weights) if rule.share else 1)
            for subject in ([bidder] for bidder in named) if rule.each else [list(named)]:
                members = [bidder for bidder in subject if bidder in self.bids]
                if not members or len(members) == len(self.bids):
                    continue
                others = [bid for bidder in subject for bid in self._others(bidder)]
                left = (limit - fills.measure(rule.measure, weights, others)) / each
                free = rule.relation == "<=" or (rule.each == "winner" and not others and members[0] not in served)
                least = 0 if free else max(ceil(left), 0)
                most = self.total if rule.relation == ">=" else max(floor(left), 0)
                if len(members) > 1:
                    limits.groups.append(GroupLimit(frozenset(members), least, most))
                else:
                    limits.least[members[0]] = max(limits.least[members[0]], least)
                    limits.most[members[0]] = min(limits.most[members[0]], most)

    def _scopes(self, rule: Rule) -> Iterator[Weights]:
        weights = item_weights(rule, self._market.sets, self._market.supply)
        if rule.each_item:
            yield from ({item: weights[item]} for item, _ in self.terms.package if item in weights)
        else:
            yield weights

    def _keep_discounts(self, limits: Limits) -> None:
        """A supplier stays at or above the threshold that it has reached."""
        discounts = self._market.tender.discounts if self._market.tender else {}
        for bidder in self.bids if discounts else ():
            if (discount := discounts.get(self._market.buyers[bidder].name)) is None:
                continue
            measure = "units" if discount.by_units else "amount"
            if each := _count(measure, None, self.terms, 1, 0):
                total = self._fills.measure(measure, None, self._fills.bids_of(bidder))
                spare = min((total - start for start, _ in discount.tiers if start <= total), default=total)
                if spare < total:
                    limits.least[bidder] = max(limits.least[bidder], self.held[bidder] - floor(spare / each))


def _count(measure: str, weights: Weights | None, terms: Terms, quantity: int, copies: int) -> Fraction:
    units = sum(n if weights is None else n * weights.get(item, 0) for item, n in terms.package)
    if not units or measure == "units":
        return Fraction(units * int(quantity))
    return Fraction(int(copies)) if measure == "packages" else terms.amount * int(quantity) + terms.fixed * int(copies)
