"""Completed valuations, held against trying every set of bids."""

from collections import Counter
from fractions import Fraction
from itertools import combinations, product

import pytest
from hypothesis import given
from hypothesis import strategies as st

import pkdsl
from pkdsl import Package

BID = st.tuples(st.text("ABC", min_size=1, max_size=3), st.sampled_from([0, 1, 2, 5, "2.5", 10**30]))
AGENT = st.tuples(st.lists(BID, min_size=1, max_size=2, unique_by=lambda bid: Package.of(*bid[0])), st.integers(1, 2))
SUPPLY = st.fixed_dictionaries({item: st.integers(0, 3) for item in "ABC"})


def market_of(supply, agents, kind):
    builder = pkdsl.MarketBuilder().values(kind)
    for item, units in supply.items():
        builder.item(item, units)
    for bids, count in agents:
        builder.xor("x", [(list(letters), value) for letters, value in bids], count=count)
    return builder.build()


def best_total(bids, units, most_bids):
    chosen = (some for size in range(most_bids + 1) for some in combinations(bids, size))
    fitting = (some for some in chosen if Counter("".join(letters for letters, _ in some)) <= Counter(units))
    return max(sum(Fraction(value) for _, value in some) for some in fitting)


def check(agent, supply, bids, most_bids):
    """No bid is worth more or less than it should, and every package within the supply holds a bid worth as much."""
    within = [bid for bid in agent.bids if bid.package.fits_in(Package.of(supply))]
    assert all(bid.value == best_total(bids, dict(bid.package), most_bids) for bid in within)
    for counts in product(*(range(units + 1) for units in supply.values())):
        package = Package.of(dict(zip(supply, counts, strict=True)))
        values = [
            bid.value for bid in within if bid.package == package or (max(counts) > 1 and bid.package.fits_in(package))
        ]
        assert max(values, default=0) == best_total(bids, dict(package), most_bids)


@given(SUPPLY, st.lists(AGENT, min_size=1, max_size=2))
def test_superadditive_values_are_the_best_total_of_disjoint_bids(supply, agents):
    [agent] = market_of(supply, agents, "superadditive").buyers[0].agents
    bids = [bid for listed, count in agents for bid in listed * count]
    assert agent.copies == 1
    check(agent, supply, bids, len(bids))


@given(SUPPLY, st.lists(AGENT, min_size=1, max_size=2))
def test_monotone_values_are_each_agents_best_bid_that_fits(supply, agents):
    for agent, (bids, count) in zip(market_of(supply, agents, "monotone").buyers[0].agents, agents, strict=True):
        assert agent.copies == count
        check(agent, supply, bids, 1)


@pytest.mark.parametrize(("statement", "welfare"), [("", 4), ("values monotone", 5), ("VALUES Superadditive", 8)])
def test_solve_reads_them(statement, welfare):
    text = f"items A, B\ncost A = 1\ncost AB = -1\n{statement}\nbuyer x: A = 5 xor B = 3"
    assert pkdsl.solve(text).welfare == welfare


def test_reserves_are_completed_too():
    result = pkdsl.solve("items A, B\nvalues superadditive\nreserve A = 2\nreserve B = 3\nbuyer x: AB = 4")
    assert (result.welfare, result.kept.package) == (5, {"A": 1, "B": 1})


def test_a_large_supply_adds_no_packages():
    assert len(pkdsl.parse("items A, B supply 1e9\nvalues monotone\nbuyer x: 1e9 of (A = 1)").packages) == 2


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("items A\nvalues monotone\nvalues superadditive", "3:8: error: values are completed in two ways"),
        (f"items {', '.join('ABCDEFGHIJKLMNO')}\nvalues monotone", "2:8: error: this market is too large"),
        ("item A supply 1e9\nvalues superadditive\nbuyer x: 1e9 of (A = 1)", "too large"),
        (
            "items A, B, C\ngraph complete\ncost A = 1\ncost AB = -1\ncost AC = -1\nvalues monotone\nbuyer x: A = 3",
            r"the first copy of A \+ B \+ C would cost -1",
        ),
    ],
)
def test_mistakes(text, message):
    with pytest.raises(pkdsl.InputError, match=message):
        pkdsl.parse(text)
