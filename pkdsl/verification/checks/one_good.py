"""The figures that sum up a sale of one good."""

from collections import Counter
from fractions import Fraction

from pkdsl.verification.context import Context
from pkdsl.verification.errors import ClaimFailed, expect


def check_one_good(context: Context) -> None:
    market, result = context.market, context.sale
    stated = result.one_good
    assert stated is not None
    if len(market.items) != 1:
        raise ClaimFailed(f"the result sums up a sale of one good, and this market has {len(market.items):,}")
    supply = market.items[0].supply
    agents = [agent for buyer, _, agent in market.agents() if buyer is not None]
    wanted = sum(copies * max((bid.package.size for bid in bids), default=0) for bids, copies in agents)
    expect("the supply", stated.supply, supply)
    expect("the quantity bid", stated.quantity_bid, wanted)
    sold = sum(award.quantity * sum(award.package.values()) for award in result.allocation)
    expect("the quantity sold", stated.quantity_sold, sold)
    prices = {} if result.prices is None else context.prices
    rates = {price / package.size for package, price in prices.items() if package.size <= supply}
    expect("the clearing price", stated.clearing_price, min(rates) if len(rates) == 1 else None)

    divisible = all(bid.package.size == 1 for agent in agents for bid in agent.bids)
    if stated.divisible != divisible:
        raise ClaimFailed(f"the bids are {'' if divisible else 'not '}divisible, but the result says otherwise")
    asked, won = Counter[Fraction](), Counter[Fraction]()
    if divisible:
        for bids, copies in agents:
            for bid in bids:
                asked[bid.value] += copies
        for award in result.allocation:
            won[award.value] += award.quantity
    expect("the highest rejected bid", stated.highest_rejected, max(asked - won, default=None))
    margin = stated.margin
    expect("the lowest accepted bid", None if margin is None else margin.value, min(+won, default=None))
    if margin is not None:
        expect("the quantity bid at the margin", margin.quantity_bid, asked[margin.value])
        expect("the quantity sold at the margin", margin.quantity_sold, won[margin.value])
        expect("the share filled at the margin", margin.share, Fraction(won[margin.value], asked[margin.value]))
