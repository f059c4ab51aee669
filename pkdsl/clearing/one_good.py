"""The clearing price and the margin of a sale of one good."""

from collections import Counter
from collections.abc import Sequence
from fractions import Fraction

from pkdsl.market import Market
from pkdsl.results import Award, Margin, OneGood, Price


def one_good_of(market: Market, awards: Sequence[Award], prices: Sequence[Price] | None) -> OneGood:
    ((item, supply),) = market.items
    agents = [agent for buyer in market.buyers for agent in buyer.agents]
    sizes = [max([package.size for package, _ in agent.bids], default=0) for agent in agents]
    unit_prices = {entry.price / entry.package[item] for entry in prices or () if entry.package[item] <= supply}
    divisible, margin, rejected = max(sizes, default=1) <= 1, None, None
    if divisible:
        # A ratio of integers hashes many times faster than a Fraction.
        asked, won = Counter[tuple[int, int]](), Counter[tuple[int, int]]()
        for bids, copies in agents:
            for _, value in bids:
                asked[value.as_integer_ratio()] += copies
        for award in awards:
            won[award.value.as_integer_ratio()] += award.quantity
        rejected = max((Fraction(*ratio) for ratio, units in asked.items() if units > won[ratio]), default=None)
        if awards:
            ratio = (lowest := min(award.value for award in awards)).as_integer_ratio()
            share = Fraction(won[ratio], asked[ratio])
            margin = Margin(value=lowest, quantity_bid=asked[ratio], quantity_sold=won[ratio], share=share)
    return OneGood(
        supply=supply,
        quantity_bid=sum(size * agent.copies for size, agent in zip(sizes, agents, strict=True)),
        quantity_sold=sum(award.quantity * award.package[item] for award in awards),
        clearing_price=unit_prices.pop() if len(unit_prices) == 1 else None,
        divisible=divisible,
        margin=margin,
        highest_rejected=rejected,
    )
