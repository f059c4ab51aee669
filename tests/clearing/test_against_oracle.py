"""Whole solves of small random markets, held against an oracle that enumerates."""

from collections import Counter
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pkdsl
from tests.oracle import FAMILIES, check_allocation, check_result, cost, partitions, random_spec, specs
from tests.oracle.generate import GRAPHS, SCALES

pytestmark = pytest.mark.usefixtures("method")


@pytest.mark.parametrize("graph", GRAPHS)
@pytest.mark.parametrize("family", FAMILIES)
@settings(max_examples=12)
@given(data=st.data())
def test_solve_agrees(family, graph, data):
    spec = data.draw(specs(family, graph))
    check_result(spec, pkdsl.solve(spec.text()))


@pytest.mark.parametrize("scale", SCALES, ids=str)
def test_each_verdict_comes_up_and_agrees(scale, method):
    verdicts = Counter()
    for seed in range(60):
        spec = random_spec(Random(f"{method} {scale} {seed}"), scale=scale)
        try:
            result = pkdsl.solve(spec.text())
            check_result(spec, result)
        except Exception as error:
            error.add_note(spec.text())
            raise
        verdicts[result.equilibrium.reason] += 1
    assert all(verdicts[reason] >= 2 for reason in ("lp_tight", "supporting_prices", "improving_lottery")), verdicts


@settings(max_examples=40)
@given(specs())
def test_allocation_only_agrees(spec):
    result = pkdsl.solve(spec.text(), allocation_only=True)
    check_allocation(spec, result)
    assert (result.equilibrium.exists, result.equilibrium.reason, result.prices) == (None, "not_asked", None)


@settings(max_examples=25)
@given(specs("mixed"))
def test_costs_agree_on_every_partition_and_one_package_beyond(spec):
    market = pkdsl.parse(spec.text())
    for partition in partitions(spec):
        for extra in spec.offered():
            larger = Counter(partition) + Counter([extra])
            assert market.cost({pkdsl.Package.of(*sold): n for sold, n in larger.items()}) == cost(spec, larger)
