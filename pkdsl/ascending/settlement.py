"""The end of Algorithm 2: who gets the packages that were squeezed out, and how content that leaves everyone."""

from pkdsl.ascending.clock import Clock


class Settlement:
    """By rank and in ticks. `holdings` is by bidder, with None for the seller.

    `squeezed_out` has the packages that the seller offered above their opening price and nobody demanded, with the
    bidder who gets each.
    """

    def __init__(self, clock: Clock) -> None:
        setting, last = clock.setting, clock.latest
        assert clock.ended and last is not None
        self.prices = prices = list(last.prices)
        self.squeezed_out: dict[int, str | None] = {}
        parts: dict[str | None, list[int]] = {bidder: [] for bidder in [*setting.bidders, None]}
        for rank in last.supply:
            if rank in last.demand or prices[rank] > setting.floor[rank]:
                taker = setting.bidders[clock.board.last_wanted_by[rank]]
                parts[taker].append(rank)
                if rank not in last.demand:
                    self.squeezed_out[rank] = taker
            elif prices[rank] > setting.costs[rank]:
                parts[None].append(rank)  # still at her reserve, in Sun and Yang's auction

        margins = [price - cost for price, cost in zip(prices, setting.costs, strict=True)]
        self.holdings: dict[str | None, int] = {}
        for bidder, ranks in parts.items():
            if ranks:
                merged = self.holdings[bidder] = setting.rank_of_mask[sum(setting.masks[rank] for rank in ranks)]
                # A bundle that nobody bid up can be cheaper than its parts, and the seller must not lose by a merger.
                # Equation 29 rules that out only for straightforward bids at the unit step.
                prices[merged] = setting.costs[merged] + sum(margins[rank] for rank in ranks)

        earned = sum(prices[rank] - setting.costs[rank] for rank in self.holdings.values())
        self.seller_regret = sum(margins[rank] for rank in last.supply) - earned
        known = dict(zip(setting.bidders, setting.values, strict=True))
        if setting.market.reserves:
            known[None] = setting.reserves
        self.values = {bidder: values for bidder, values in known.items() if bidder not in setting.guests}
        self.regrets: dict[str | None, int] = {}
        for bidder, values in self.values.items():
            held = self.holdings.get(bidder, 0)
            self.regrets[bidder] = max(map(int.__sub__, values, prices)) - (values[held] - prices[held])
