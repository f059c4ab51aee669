from dataclasses import replace
from fractions import Fraction
from itertools import combinations

import pytest
from hypothesis import given
from hypothesis import strategies as st

import pkdsl
from pkdsl.report.text.market import render_guarantee
from pkdsl.theory import guarantee
from pkdsl.theory.conditions import auction_tables
from tests import oracle

AB = "items A, B\n"
MANY = [f"i{n}" for n in range(15)]
WIDE = f"items {', '.join(MANY)}\n"


@pytest.mark.parametrize(
    ("text", "condition", "words"),
    [
        ("item A supply 2", "unit_supply", "A has 2"),
        (AB + "buyer x: A = 3 xor B = 2 xor AB = 4.5", "superadditive_values", "B is worth 2, but A + B only 4.5"),
        (AB + "buyer x: A = 3 or B = 2", "superadditive_values", "add `values superadditive`"),
        (AB + "values monotone\nbuyer x: A = 3 xor B = 2", "superadditive_values", "replace `values monotone`"),
        (AB + "reserve A = 1", "superadditive_values", "the seller's reserves"),
        (AB + "buyer x: 2 of (AB = 1)", "one_agent", "x is 2 agents"),
        (AB + "cost AB = 1", "subadditive_costs", "A costs 0 and B costs 0, but A + B costs 1"),
        (AB + "cost AB step 1 = inf", "subadditive_costs", "A + B is forbidden by a cap"),
        ("items A, B, C\ncost A = 1\ncost AB = -1", "subadditive_costs", "`graph complete`"),
        ("items A, B, C\ngraph complete\ncost B = 1\ncost AB = -1\ncost BC = -1", "nonnegative_costs", "costs -1"),
    ],
)
def test_each_breach_is_named(text, condition, words):
    market = pkdsl.parse(text)
    assert guarantee(market).breach.condition == condition
    assert words in " ".join(render_guarantee(market).split())
    with pytest.raises(pkdsl.InputError) as refusal:
        auction_tables(market)
    assert words in str(refusal.value)


def test_a_large_market_is_judged_where_it_can_be():
    assert guarantee(pkdsl.parse(WIDE + f"buyer x: {' + '.join(MANY)} = 1")).holds is True
    assert guarantee(pkdsl.parse(WIDE + "buyer x: i3 = 1")).holds is False
    undecided = pkdsl.parse(WIDE + "cost i1 + i2 = 0")
    assert guarantee(undecided).holds is None
    assert "cannot be told" in render_guarantee(undecided)
    with pytest.raises(pkdsl.InputError, match="at most 14 items"):
        auction_tables(pkdsl.parse(WIDE))


def test_tables_are_exact_and_price_a_barred_item_out():
    tables = auction_tables(pkdsl.parse(AB + "cost A = 0.25\ncost B step 1 = inf\nbuyer x: AB = 1e20\nreserve AB = 1"))
    assert (tables.items, tables.scale) == (("A", "B"), 100)
    assert tables.values["x"].tolist() == [0, 0, 0, 10**22]
    assert tables.reserves.tolist() == [0, 0, 0, 100]
    assert tables.costs.tolist() == [0, 25, 10**22 + 1, 10**22 + 26]


@given(oracle.specs(), st.booleans())
def test_the_guarantee_follows_the_definitions_and_is_kept(spec, completed):
    spec = replace(spec, supply=dict.fromkeys(spec.supply, 1))
    sets = [chosen for size in range(1, 6) for chosen in combinations(sorted(spec.supply), size)]
    pairs = [(s, t, oracle.package(s + t)) for s, t in combinations(sets, 2) if not {*s} & {*t}]
    costs = {s: float("inf") if (cost := oracle.cost(spec, {s: 1})) is None else cost for s in sets}
    costs_fit = all(costs[s] + costs[t] >= costs[both] for s, t, both in pairs) and min(costs.values()) >= 0
    values_fit = all(
        number == copies == 1 and all(bids.get(s, 0) + bids.get(t, 0) <= bids.get(both, 0) for s, t, both in pairs)
        for (_, number), (bids, copies) in spec.agents().items()
    )
    market = pkdsl.parse(spec.text() + "values superadditive" * (completed and costs_fit))
    assert guarantee(market).holds == (costs_fit and (completed or values_fit))
    if guarantee(market):
        assert pkdsl.solve(market).equilibrium.exists
        tables = auction_tables(market)
        cost = {s: Fraction(int(tables.costs[sum(1 << tables.items.index(i) for i in s)]), tables.scale) for s in sets}
        for s, t, _ in pairs:
            assert oracle.cost(spec, {s: 1, t: 1}) in (None, cost[s] + cost[t])
