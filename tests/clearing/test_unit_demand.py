"""Markets in which every bid is for one unit: shortest paths against enumeration, and against the general method."""

from fractions import Fraction
from random import Random

import pytest

import pkdsl
from tests.clearing.test_payments import check_against_coalitions
from tests.oracle import Agent, Spec, Steps, check_result


def unit_spec(rng, items, buyers, most):
    names, scale = [f"i{number}" for number in range(items)], rng.choice((1, 1, 10**20))
    top = rng.choice((6, 60))

    def agent():
        wanted = rng.sample(names, rng.randint(1, 3))
        return Agent({(item,): Fraction(rng.randint(0, top) * scale) for item in wanted}, rng.choice((1, 1, most)))

    def steps():
        listed = sorted(Fraction(rng.randint(0, top // 2) * scale) for _ in range(rng.randint(1, 3)))
        return Steps(tuple(listed), rng.choice(("same", "cap", "assumed")))

    return Spec(
        {item: rng.choice((0, 1, 1, 1, 2, most)) for item in names},
        {f"b{number}": [agent() for _ in range(rng.choice((1, 1, 2)))] for number in range(buyers)},
        {(item,): steps() for item in names if rng.random() < 0.4},
        reserves=agent().bids if rng.randint(0, 1) else {},
    )


@pytest.mark.parametrize("seed", range(40))
def test_payments_agree_with_every_coalition(seed):
    check_against_coalitions(unit_spec(Random(seed), 3, 3, 2))


@pytest.mark.parametrize("seed", range(30))
def test_shortest_paths_agree_with_the_general_method(seed):
    rng = Random(seed)
    spec = unit_spec(rng, 8, 14, rng.choice((3, 1000)))
    market, first = pkdsl.parse(spec.text()), [item for (item,) in rng.sample(spec.offered(), rng.randint(0, 3))]
    # Among tied allocations the payments differ, but no buyer's surplus does.
    for rule in ("lowest", "highest"):
        terms = {"prices": rule, "price_order": first, "payments": "vcg" if rule == "lowest" else None}
        fast, general = (pkdsl.solve(market, method=method, **terms) for method in ("auto", "cpsat"))
        assert fast.prices == general.prices
        assert rule == "highest" or surpluses(fast) == surpluses(general)
        assert pkdsl.verify(market, fast).holds


def surpluses(result):
    kept = {buyer: -paid for buyer, paid in result.payments.items()}
    for award in result.allocation:
        kept[award.buyer] += award.value * award.quantity
    return {buyer: surplus for buyer, surplus in kept.items() if surplus}


@pytest.mark.parametrize("rule", ["lowest", "highest"])
@pytest.mark.parametrize("seed", range(15))
def test_chosen_prices_are_an_equilibrium(seed, rule):
    spec = unit_spec(Random(seed), 3, 3, 2)
    check_result(spec, pkdsl.solve(spec.text(), prices=rule))
