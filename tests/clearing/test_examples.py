"""Every file under examples/ reads without a warning and clears as the definitions say."""

from fractions import Fraction
from pathlib import Path

import pytest

import pkdsl
from tests.oracle import Agent, Spec, Steps, check_result, package

EXAMPLES = Path(__file__).parents[2] / "examples"

# The oracle's figures for these markets entered as data, so they do not depend on the parser.
WELFARE = {"land_consolidation.pkd": "359", "spectrum_soft_caps.pkd": "425", "lot_discounts.pkd": "1183.4"}


def spec_of(market) -> Spec:
    def values(bids):
        return {package(dict(bid.package)): bid.value for bid in bids}

    def steps(schedule):
        listed = [run.amount for run in schedule.runs for _ in range(run.first, (run.last or run.first) + 1)]
        return Steps(tuple(listed), "same" if schedule.cap is None else "cap")

    return Spec(
        supply=dict(market.supply),
        buyers={name: [Agent(values(agent.bids), agent.copies) for agent in agents] for name, agents in market.buyers},
        costs={package(dict(schedule.package)): steps(schedule) for schedule in market.costs},
        edges=tuple((package(dict(source)), package(dict(target))) for source, target in market.graph.edges),
        complete=market.graph.complete,
        reserves=values(market.reserves),
    )


@pytest.mark.parametrize("name", sorted(path.relative_to(EXAMPLES).as_posix() for path in EXAMPLES.rglob("*.pkd")))
def test_example_clears(name):
    market = pkdsl.load(EXAMPLES / name)
    assert not market.warnings
    if market.rules or market.tender:
        assert pkdsl.verify(market, pkdsl.solve(market)).holds
    else:
        check_result(spec_of(market), pkdsl.solve(market))


@pytest.mark.parametrize(("name", "welfare"), WELFARE.items())
def test_example_welfare(name, welfare):
    assert pkdsl.solve(EXAMPLES / name).welfare == Fraction(welfare)
