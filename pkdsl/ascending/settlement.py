"""The end of Algorithm 2: who gets the packages that were squeezed out, and how content that leaves everyone."""

from pkdsl.ascending.clock import Clock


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
