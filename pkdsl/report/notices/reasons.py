"""Why a bid, or the rest of it, did not win. Each reason is read off the award, with no search and no amount."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cache
from typing import Literal

from pkdsl.market import Market, Package, Tender
from pkdsl.report.accounts import Solved
from pkdsl.report.notices.bids import Lot, Offer, OwnBid
from pkdsl.report.notices.limits import Breach, Limits, OwnLimits
from pkdsl.results import Result

Reason = (
    Breach
    | Literal[
        "no_supply",
        "over_need",
        "alternative_won",
        "tie",
        "below_cost",
        "below_reserve",
        "below_price",
        "above_ceiling",
        "outbid",
        "outbid_per_unit",
        "sold_out",
        "need_met",
        "not_best",
    ]
)
# Of the winners of one offer, so that a market of many equal bids takes no quadratic time.
_MOST_RIVALS = 8


class Reasons:
    """One pass over the award, after which a reason takes no more time in a large market than in a small one."""

    def __init__(self, market: Market, result: Solved, bids: Mapping[str, Sequence[OwnBid]]) -> None:
        self._market, self._bids = market, bids
        self._limits = Limits(market)
        self._prices: dict[Package, Fraction] = {}
        self._kept: Lot | None = None
        self._outside = set() if isinstance(result, Result) else set(result.outside)
        partition = Counter[Package]()
        if isinstance(result, Result):
            self._prices = {Package.of(entry.package): entry.price for entry in result.prices or ()}
            if result.kept:
                self._kept = Lot(Package.of(result.kept.package), result.kept.value, 1)
                partition[self._kept.package] += 1
        self._sign = -1 if market.tender else 1
        self._holders = defaultdict[tuple[Package, Fraction], set[str]](set)
        # The worst winning amount of each package, and of a unit of each item that is in no winning bundle. A tender's
        # are negated.
        self._worst: dict[Package | str, Fraction] = {}
        self._bundled = set[str]()
        self._winning = defaultdict[str, list[OwnBid]](list)
        self._winners = defaultdict[Offer, list[str]](list)
        self._ruled = [
            set(dict(market.groups).get(rule.bidders, (rule.bidders,)))
            for rule in market.rules_in_force
            if rule.bidders is not None
        ]
        for bid in (bid for own in bids.values() for bid in own if bid.won):
            self._winning[bid.bidder].append(bid)
            self._winners[bid.offer].append(bid.bidder)
            for package, amount, copies in bid.won:
                partition[package] += copies
                if not (market.tender and bid.bidder in market.tender.discounts):
                    self._holders[package, amount].add(bid.bidder)
                self._note(package, amount)
                if len(package) == 1:
                    self._note(package[0][0], amount / package.size)
                else:
                    self._bundled.update(dict(package))
        self._used = market.usage(partition)
        self._first_cost = cache(lambda package: market.cost({package: 1}))
        self._next_cost = cache(self._cost_of_another)

    def of(self, bidder: str) -> Iterator[Reason | None]:
        """For each of the bidder's bids. One that is filled has None."""
        bids, terms = self._bids[bidder], self._market.tender
        limits, wins = OwnLimits(self._limits, bidder, bids), any(bid.won for bid in bids)
        tied = set() if wins else self._in_a_winners_place(bidder)
        for bid in bids:
            if bid.is_filled:
                yield None
            elif bid.place in tied:
                yield "tie"
            else:
                yield self._in_sale(bid, limits) if terms is None else self._in_tender(bid, limits, terms, wins)

    def _in_sale(self, bid: OwnBid, limits: OwnLimits) -> Reason:
        package, amount, kept = bid.package, bid.amount, self._kept
        if (first_cost := self._first_cost(package)) is None:
            return "no_supply"
        if not bid.spare:
            return "alternative_won"
        if breach := limits.breach(bid.ends[0]):
            return breach
        if self._is_tie(bid):
            return "tie"
        next_cost = self._next_cost(package)
        if amount <= (first_cost if next_cost is None else next_cost):
            return "below_cost"
        if kept and kept.package == package and amount < kept.amount:
            return "below_reserve"
        if package in self._prices and amount < self._prices[package]:
            return "below_price"
        if next_cost is not None:
            return "not_best"
        return "sold_out" if bid.won else self._outbid(bid, Fraction(0)) or "not_best"

    def _in_tender(self, bid: OwnBid, limits: OwnLimits, terms: Tender, wins: bool) -> Reason:
        needs, items = self._market.supply, dict(bid.package)
        if any(item in terms.exact and units > needs[item] for item, units in bid.package):
            return "over_need"
        # A range that wins less than it might can grow without another copy.
        can_grow = bid.span is not None and any(lot.package.size < bid.span.high for lot in bid.won)
        if bid.span is not None and can_grow:
            more = Lot(Package.single(bid.span.item), bid.span.rate, 1)
        elif not bid.spare:
            return "alternative_won"
        else:
            more = bid.ends[0]
        if breach := limits.breach(more, further=can_grow):
            return breach
        discount = terms.discounts.get(bid.bidder)
        if discount is None and not can_grow and (wins or not terms.fees.get(bid.bidder)) and self._is_tie(bid):
            return "tie"
        off = max((rate for _, rate in discount.tiers), default=Fraction(0)) if discount else Fraction(0)
        capped = not bid.won and items.keys() <= terms.ceilings.keys()
        if capped and all(ask * (1 - off) > sum(terms.ceilings[i] * n for i, n in units) for units, ask, _ in bid.ends):
            return "above_ceiling"
        if not self._outside.isdisjoint(items):
            return "not_best"
        return "need_met" if bid.won else self._outbid(bid, off) or "not_best"

    def _is_tie(self, bid: OwnBid) -> bool:
        """Whether it could change places with a rival's equal bid. A bid that only equals the price may not."""
        holders = self._holders.get((bid.package, bid.amount), ())
        return not self._market.rules_without_equilibrium and any(name != bid.bidder for name in holders)

    def _in_a_winners_place(self, loser: str) -> set[tuple[int, int]]:
        """The bids that could replace all that some winner won. No rule or fee can tell such an award from this one."""
        own = {bid.offer: bid for bid in self._bids[loser]}
        places = set[tuple[int, int]]()
        for rival in {name for offer in own for name in self._winners.get(offer, ())[:_MOST_RIVALS]}:
            won = self._winning[rival]
            if all(bid.offer in own for bid in won) and self._standing(rival) == self._standing(loser):
                taken = Counter[int]()
                for bid in won:
                    taken[own[bid.offer].place[0]] += sum(lot.copies for lot in bid.won)
                equal = [own[bid.offer] for bid in won]
                if all(taken[bid.place[0]] <= bid.copies for bid in equal):
                    places.update(bid.place for bid in equal)
        return places

    def _standing(self, bidder: str) -> list[object]:
        """All that sets a bidder apart, besides the bids."""
        terms = self._market.tender or Tender()
        return [terms.fees.get(bidder, 0), terms.discounts.get(bidder), *(bidder in names for names in self._ruled)]

    def _outbid(self, bid: OwnBid, discount: Fraction) -> Reason | None:
        """Whether all that won of its kind was better."""
        ends = [(package, self._sign * amount * (1 - discount)) for package, amount, _ in bid.ends]
        if bid.span is None and bid.package in self._worst and ends[0][1] < self._worst[bid.package]:
            return "outbid"
        item = bid.package[0][0]
        if len(bid.package) > 1 or item not in self._worst or item in self._bundled:
            return None
        return "outbid_per_unit" if all(amount / units.size < self._worst[item] for units, amount in ends) else None

    def _note(self, what: Package | str, amount: Fraction) -> None:
        self._worst[what] = min(self._sign * amount, self._worst.get(what, self._sign * amount))

    def _cost_of_another(self, package: Package) -> Fraction | None:
        """What one more copy would add to the seller's cost, or None if too little is left."""
        market, extra = self._market, Fraction(0)
        for node, steps in market.steps(package):
            used = self._used[node]
            if node.is_item and used + steps > market.supply[node[0][0]]:
                return None
            if (schedule := market.schedules.get(node)) is not None:
                before, after = schedule.total(used), schedule.total(used + steps)
                if before is None or after is None:
                    return None
                extra += after - before
        return extra
