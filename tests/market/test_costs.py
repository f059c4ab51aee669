from hypothesis import given
from hypothesis import strategies as st

import pkdsl

A = pkdsl.Package.of("A")


@given(st.lists(st.integers(0, 4), min_size=1, max_size=8).map(sorted), st.booleans(), st.integers(0, 12))
def test_runs_add_up_as_single_steps_do(steps, capped, sold):
    market = pkdsl.MarketBuilder().item("A", 10).cost("A", [*steps, "inf"] if capped else steps).build()
    usable = steps if capped else steps + [steps[-1]] * (10 - len(steps))
    assert market.cost({A: sold}) == (sum(usable[:sold]) if sold <= len(usable) else None)
    assert len(market.schedules[A].runs) == len(set(steps))


def test_a_billion_steps_are_two_runs():
    market = pkdsl.parse("item A supply 1e9\ncost A steps 1..500 = 1\ncost A steps 501.. = 2")
    assert market.cost({A: 10**9}) == 2 * 10**9 - 500


def test_a_complete_graph_lists_no_subsets():
    names = [f"i{n}" for n in range(200)]
    market = pkdsl.parse(f"items {', '.join(names)}\ngraph complete\ncost i3 + i150 = 7\ncost 2*i3 = 100")
    assert market.cost({pkdsl.Package.of(*names): 1}) == 7
