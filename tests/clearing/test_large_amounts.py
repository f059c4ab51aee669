"""Amounts and quantities that strain a solver's doubles and 64-bit integers."""

from pathlib import Path
from random import Random

import pytest

import pkdsl

FAULTS = Path(__file__).parent / "faults"


def best_knapsack(bids, supply):
    best = {0: 0}
    for units, value in bids:
        for used, worth in list(best.items()):
            if used + units <= supply and best.get(used + units, -1) < worth + value:
                best[used + units] = worth + value
    return max(best.values())


def test_the_bound_of_an_optimum_is_its_welfare():
    result = pkdsl.solve(FAULTS / "bound-below-welfare.pkd", allocation_only=True)
    assert result.welfare == result.welfare_bound == 147965568640000000000000000000000018


def test_presolve_does_not_overflow():
    market = pkdsl.load(FAULTS / "presolve-overflow.pkd")
    bids = [(dict(bid.package), bid.value) for _, _, agent in market.agents() for bid in agent.bids]
    best = best_knapsack([(units["i0"], value) for units, value in bids if "i0" in units], market.supply["i0"])
    assert pkdsl.solve(market, allocation_only=True).welfare == best + 1


@pytest.mark.parametrize("digits", range(0, 28, 3))
@pytest.mark.parametrize("size", [10, 10**6, 10**10])
def test_near_ties_in_a_wide_program(digits, size):
    draw = Random(f"{digits} {size}")
    sizes = [draw.randint(1, 4) * size + draw.randint(0, 3) for _ in range(9)]
    bids, supply = [(units, units * 10**digits + draw.randint(0, 9)) for units in sizes], 8 * size + 6
    lines = [f"item A supply {supply}", "item Z", *(f"buyer z{n}: Z = 1" for n in range(420))]
    lines += [f"buyer b{n}: {units}*A = {value}" for n, (units, value) in enumerate(bids)]
    heard = []
    result = pkdsl.solve("\n".join(lines), allocation_only=True, progress=heard.append)
    assert result.welfare == result.welfare_bound == best_knapsack(bids, supply) + 1
    assert all(progress.bound >= result.welfare for progress in heard if progress.bound is not None)
