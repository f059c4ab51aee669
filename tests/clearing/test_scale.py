"""Markets that could never finish if anything grew with a supply or with the number of subsets."""

from fractions import Fraction

import pytest

import pkdsl


@pytest.mark.parametrize("value", [2, 10**12 + 1, 10**30 + 1])
@pytest.mark.parametrize("supply", [10**9 + 1, 10**15 - 1])
def test_a_triangle_of_any_size(supply, value):
    buyers = "\n".join(f"buyer {pair.lower()}: {supply} of ({pair} = {value})" for pair in ("AB", "BC", "AC"))
    result = pkdsl.solve(f"items A, B, C supply {supply}\n{buyers}")
    assert (result.welfare, result.swlp) == (3 * supply // 2 * value, Fraction(3 * supply * value, 2))
    assert {entry.price for entry in result.prices} == {value}


def test_a_billion_units_sell_up_to_the_dear_steps():
    result = pkdsl.solve(
        "item A supply 1e9\ncost A steps 1..600_000_000 = 1\ncost A steps 600_000_001.. = 7\nbuyer x: 1e9 of (A = 5)"
    )
    assert (result.welfare, result.prices[0].price, result.unsold) == (2_400_000_000, 5, {"A": 400_000_000})


def test_a_complete_graph_over_200_items():
    names = [f"i{number}" for number in range(200)]
    result = pkdsl.solve(
        f"items {', '.join(names)}\ngraph complete\ncost i1 + i2 = 30\n"
        f"buyer whole: {' + '.join(names)} = 100\nbuyer part: {' + '.join(names[2:])} = 80"
    )
    assert (result.welfare, result.allocation[0].buyer, result.equilibrium.exists) == (80, "part", True)
