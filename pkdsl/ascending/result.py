"""The end of Algorithm 2, and the auction's result: from ranks and ticks to names and money."""

from collections.abc import Iterable, Sequence
from typing import Any

from pkdsl.ascending.clock import Clock, Snapshot
from pkdsl.ascending.instance import Instance
from pkdsl.base.diagnostics import headlines
from pkdsl.market.fingerprint import fingerprint
from pkdsl.results import Kept, Price, SellerAccount
from pkdsl.results.auction import AuctionAward, AuctionResult, Regret, Regrets, Round, SqueezedOut
from pkdsl.results.base import Stop


class Settlement:
    """By rank and in ticks. `holdings` is by bidder, with None for the seller.

    `squeezed_out` has the packages that the seller offered above their opening price and nobody demanded, with the
    bidder who gets each.
    """

    def __init__(self, clock: Clock) -> None:
        instance, last = clock.instance, clock.latest
        assert clock.ended and last is not None
        self.prices = prices = list(last.prices)
        self.squeezed_out: dict[int, str | None] = {}
        parts: dict[str | None, list[int]] = {bidder: [] for bidder in [*instance.bidders, None]}
        for rank in last.supply:
            if rank in last.demand or prices[rank] > instance.opening_prices[rank]:
                taker = instance.bidders[clock.state.last_wanted_by[rank]]
                parts[taker].append(rank)
                if rank not in last.demand:
                    self.squeezed_out[rank] = taker
            elif prices[rank] > instance.costs[rank]:
                parts[None].append(rank)  # still at her reserve, in Sun and Yang's auction

        margins = [price - cost for price, cost in zip(prices, instance.costs, strict=True)]
        self.holdings: dict[str | None, int] = {}
        for bidder, ranks in parts.items():
            if ranks:
                merged = self.holdings[bidder] = instance.rank_of_mask[sum(instance.masks[rank] for rank in ranks)]
                # A bundle that nobody bid up can be cheaper than its parts, and the seller must not lose by a merger.
                # Equation 29 rules that out only for straightforward bids at the unit step.
                prices[merged] = instance.costs[merged] + sum(margins[rank] for rank in ranks)

        earned = sum(prices[rank] - instance.costs[rank] for rank in self.holdings.values())
        self.seller_regret = sum(margins[rank] for rank in last.supply) - earned
        known = dict(zip(instance.bidders, instance.values, strict=True))
        if instance.market.reserves:
            known[None] = instance.reserves
        self.values = {bidder: values for bidder, values in known.items() if bidder not in instance.guests}
        self.regrets: dict[str | None, int] = {}
        for bidder, values in self.values.items():
            held = self.holdings.get(bidder, 0)
            self.regrets[bidder] = max(map(int.__sub__, values, prices)) - (values[held] - prices[held])


class Reporter:
    """Rounds share the entries of prices that did not change between them."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.listed = sorted(instance.offered)
        self._entries: dict[int, tuple[int, Price]] = {}

    def list_too(self, ranks: Iterable[int]) -> None:
        """Report the prices of these packages, even if the market has no bid on them."""
        if new := set(ranks) - self.instance.offered - {0}:
            self.listed = sorted(new.union(self.listed))

    def prices(self, ticks: Sequence[int]) -> list[Price]:
        instance, entries = self.instance, self._entries
        for rank in self.listed:
            if rank not in entries or entries[rank][0] != ticks[rank]:
                entries[rank] = ticks[rank], Price(package=instance.units[rank], price=instance.amount(ticks[rank]))
        return [entries[rank][1] for rank in self.listed]

    def round(self, snapshot: Snapshot) -> Round:
        units = self.instance.units
        wanted = dict(zip(self.instance.bidders, snapshot.demand, strict=True))
        return Round(
            round=snapshot.number,
            prices=self.prices(snapshot.prices),
            supply=[units[rank] for rank in snapshot.supply],
            demand={bidder: units[rank] for bidder, rank in wanted.items() if bidder is not None},
            seller_demand=units[wanted[None]] if None in wanted else None,
            overdemanded=[units[rank] for rank in snapshot.overdemanded],
        )

    def result(self, clock: Clock, stopped_by: Stop | None = None) -> AuctionResult:
        instance, snapshots = self.instance, clock.rounds
        settlement = Settlement(clock) if clock.ended else None
        if settlement is not None:
            self.list_too(settlement.holdings.values())
        rounds = [self.round(snapshot) for snapshot in snapshots]
        if settlement is not None:
            outcome = self._outcome(settlement)
        else:
            prices = rounds[-1].prices if rounds else self.prices(instance.opening_prices)
            outcome = {"prices": prices, "unsold": dict.fromkeys(instance.items, 1)}
        return AuctionResult(
            rule=instance.rule,
            status="stopped" if settlement is None else "ended",
            stopped_by=stopped_by,
            increment=instance.increment,
            items=instance.items,
            round_count=clock.played,
            rounds=rounds,
            warnings=headlines(instance.market.warnings),
            notes=list(instance.market.notes),
            fingerprint=fingerprint(instance.market),
            **outcome,
        )

    def _outcome(self, settlement: Settlement) -> dict[str, Any]:
        instance, prices = self.instance, settlement.prices
        amount, units = instance.amount, instance.units
        sold = {bidder: rank for bidder, rank in settlement.holdings.items() if bidder is not None}
        worth = {
            bidder: amount(settlement.values[bidder][rank])
            for bidder, rank in settlement.holdings.items()
            if bidder in settlement.values
        }
        kept = Kept(package=units[settlement.holdings[None]], value=worth[None]) if None in worth else None
        cost = amount(sum(instance.costs[rank] for rank in settlement.holdings.values()))
        revenue = amount(sum(prices[rank] for rank in sold.values()))
        total = settlement.seller_regret + sum(settlement.regrets.values())
        taken = {item for rank in sold.values() for item in units[rank]}
        return {
            "is_equilibrium": False if total else None if instance.guests else True,
            "welfare": sum(worth.values()) - cost if len(worth) == len(settlement.holdings) else None,
            "allocation": [
                AuctionAward(buyer=bidder, agent=1, package=units[rank], quantity=1, value=worth.get(bidder))
                for bidder, rank in sold.items()
            ],
            "prices": self.prices(prices),
            "payments": {bidder: amount(prices[rank]) for bidder, rank in sold.items()},
            "kept": kept,
            "unsold": {item: 1 for item in instance.items if item not in taken},
            "seller": SellerAccount(
                cost=cost, revenue=revenue, profit=revenue - cost + (kept.value if kept else 0), payments_total=revenue
            ),
            "squeezed_out": [
                SqueezedOut(package=units[rank], buyer=bidder) for rank, bidder in settlement.squeezed_out.items()
            ],
            "regrets": Regrets(
                bidders=[Regret(buyer=who, amount=amount(n)) for who, n in settlement.regrets.items() if n],
                seller=amount(settlement.seller_regret),
                total=amount(total),
            ),
        }
