"""Payments, held against every coalition of small markets and against published figures."""

from collections import Counter
from dataclasses import replace
from fractions import Fraction
from itertools import combinations
from random import Random

import pytest

import pkdsl
from pkdsl.base.job import Job, TimeLimitReached
from pkdsl.clearing import payments
from pkdsl.clearing.winner_determination import WinnerDetermination
from pkdsl.engine.arrays import Rationals
from pkdsl.formulation.decode import Decoder
from pkdsl.formulation.welfare import WelfareModel
from tests.oracle import Agent, Inequality, Spec, Steps, cost, maximise, package, random_spec, welfare

LLG = "item A supply 1\nitem B supply 1\nbuyer a: A = 8\nbuyer b: B = 6\nbuyer both: AB = 10\n"


def charge(rule, allocation, prices):
    recorded = {}
    payments.charge(rule, allocation, prices, recorded.__setitem__)
    return recorded.get(rule)


def allocated(market):
    allocation = WinnerDetermination(WelfareModel(pkdsl.parse(market) if isinstance(market, str) else market))
    allocation.search()
    return allocation


def crowded_spec(rng):
    """Small bidders who together outbid large ones, so that VCG is seldom in the core."""
    items, scale = "ABCDE"[: rng.randint(3, 5)], rng.choice((1, 1, 10**20))

    def agent(size):
        wanted = [package(rng.sample(items, size)) for _ in range(rng.randint(1, 2))]
        values = {one: Fraction(rng.randint(5 * size, 7 * size + 5) * scale + rng.randint(0, 1)) for one in wanted}
        return Agent(values, rng.choice((1, 1, 1, 2)))

    buyers = {f"s{n}": [agent(1) for _ in range(rng.choice((1, 1, 2)))] for n in range(4)}
    buyers |= {f"l{n}": [agent(rng.randint(2, 3))] for n in range(3)}
    supply = dict.fromkeys(items, 1) | {"A": rng.randint(1, 2)}
    costs = {("A",): Steps((Fraction(scale), Fraction(3 * scale)), "same")}
    return Spec(supply, buyers, costs, reserves=agent(2).bids if rng.randint(0, 1) else {})


def values_of(awards):
    values = Counter()
    for award in awards:
        values[award.buyer] += award.value * award.quantity
    return values


def check_against_coalitions(spec):
    allocation = allocated(spec.text())
    values, best, everyone = (
        values_of(Decoder(allocation.model).awards(allocation.won)[0]),
        welfare(spec),
        {*spec.buyers},
    )
    assert list(charge("bid", allocation, None).amounts.items()) == [(b, values[b]) for b in spec.buyers if b in values]
    most = {buyer: best - welfare(spec, everyone - {buyer}) for buyer in values}
    vcg = {buyer: values[buyer] - most[buyer] for buyer in values}
    assert charge("vcg", allocation, None) == (vcg, None)
    amounts, evidence = charge("core", allocation, None)
    kept = {buyer: values[buyer] - amounts[buyer] for buyer in values}
    groups = [group for size in range(len(values)) for group in combinations(values, size + 1)]
    core = [Inequality(dict.fromkeys(group, 1), best - welfare(spec, everyone - {*group})) for group in groups]
    assert all(kept[buyer] >= 0 for buyer in kept)
    assert all(sum(kept[buyer] for buyer in row.terms) <= row.bound for row in core)
    if values:
        total = maximise(dict.fromkeys(values, 1), core).value
        assert sum(kept.values()) == total
        toward = {buyer: most[buyer] - kept[buyer] for buyer in values}
        furthest = maximise(toward, [*core, Inequality(dict.fromkeys(values, -1), -total)]).value
        assert furthest == sum(toward[buyer] * kept[buyer] for buyer in values)
    assert evidence.vcg == vcg
    check_evidence(spec, evidence, kept, most)
    return amounts != vcg


def check_evidence(spec, evidence, kept, most):
    revenue, distance = Counter(), Counter()
    for coalition in evidence.coalitions:
        sold, values = Counter(), values_of(coalition.allocation)
        for award in coalition.allocation:
            sold[package(award.package)] += award.quantity
        if coalition.kept:
            sold[package(coalition.kept.package)] += 1
        reached = sum(values.values()) + (coalition.kept.value if coalition.kept else 0) - cost(spec, sold)
        assert values.keys().isdisjoint(coalition.outsiders)
        assert sum(kept[buyer] for buyer in coalition.outsiders) == welfare(spec) - reached
        weights = coalition.revenue_weight, coalition.distance_weight
        assert min(weights) >= 0
        assert any(weights)
        revenue.update(dict.fromkeys(coalition.outsiders, weights[0]))
        distance.update(dict.fromkeys(coalition.outsiders, weights[1]))
    for buyer, surplus in kept.items():
        assert revenue[buyer] >= 1 or surplus == most[buyer]
        assert revenue[buyer] <= 1 or surplus == 0
        assert surplus == min(max(most[buyer] - distance[buyer] + evidence.level, 0), most[buyer])


def check_against_fresh_solves(market):
    allocation = allocated(market)
    values, scale = charge("bid", allocation, None).amounts, allocation.model.scale
    for winner, amount in charge("vcg", allocation, None).amounts.items():
        rest = allocated(replace(market, buyers=tuple(buyer for buyer in market.buyers if buyer.name != winner)))
        assert values[winner] - amount == Fraction(allocation.welfare, scale) - Fraction(rest.welfare, rest.model.scale)


@pytest.mark.parametrize("seed", range(12))
def test_many_winners_of_the_same_goods(seed):
    rng, wanted = Random(seed), ["A", "B", "AB"]
    lines = ["item A supply 11", "item B supply 9", "cost A steps 1..8 = 1", f"cost A steps 9.. = {rng.randint(1, 30)}"]
    for number in range(24):
        choices = " xor ".join(f"{one} = {rng.randint(10, 40) * len(one)}" for one in rng.sample(wanted, 2))
        lines.append(f"buyer b{number}: {rng.choice((1, 1, 1, 1, 2))} of ({choices})")
    check_against_fresh_solves(pkdsl.parse("\n".join(lines)))


@pytest.mark.parametrize(("draw", "markets", "least_blocked"), [(random_spec, 200, 1), (crowded_spec, 80, 15)])
def test_small_markets_agree_with_enumeration(draw, markets, least_blocked):
    blocked = 0
    for seed in range(markets):
        spec = draw(Random(seed))
        try:
            blocked += check_against_coalitions(spec)
        except Exception as error:
            error.add_note(spec.text())
            raise
    assert blocked >= least_blocked


def test_equilibrium_payments_are_the_prices_of_what_is_won():
    allocation = allocated("item A supply 3\nbuyer a: 2 of (A = 8)\nbuyer b: 5 of (A = 2.5)\n")
    prices = Rationals.of([Fraction(7, 3) * allocation.model.scale])
    assert charge("equilibrium", allocation, prices).amounts == {"a": Fraction(14, 3), "b": Fraction(7, 3)}
    assert charge("equilibrium", allocation, None) is None


def test_a_buyer_with_a_large_count_gives_up_his_surplus_once():
    n = 10**9
    allocation = allocated(
        f"item A supply {n}\nitem B supply {n}\n"
        f"buyer a: {n} of (A = 8)\nbuyer b: {n} of (B = 6)\nbuyer both: {n} of (AB = 10)\n"
    )
    assert charge("vcg", allocation, None).amounts == {"a": 4 * n, "b": 2 * n}
    assert charge("core", allocation, None).amounts == {"a": 6 * n, "b": 4 * n}


def test_separate_regions_are_settled_together():
    regions, stages = range(1, 41), set()
    allocation = allocated(
        "".join(
            f"item A{n} supply 1\nitem B{n} supply 1\nbuyer a{n}: A{n} = {8 * n}\nbuyer b{n}: B{n} = {6 * n}\n"
            f"buyer both{n}: A{n} + B{n} = {10 * n}\n"
            for n in regions
        )
    )
    with Job(progress=lambda progress: stages.add(progress.stage)).running():
        amounts = charge("core", allocation, None).amounts
    assert amounts == {f"{name}{n}": each * n for n in regions for name, each in (("a", 6), ("b", 4))}
    assert {stage for stage in stages if "core" in stage} == {"core, round 1", "core, round 2"}


def test_winners_who_bid_alike_are_solved_once():
    stages = set()
    allocation = allocated("item A supply 10\nbuyer low: AA = 3\n" + "".join(f"buyer b{n}: AA = 7\n" for n in range(5)))
    with Job(progress=lambda progress: stages.add(progress.stage)).running():
        assert list(charge("vcg", allocation, None).amounts.values()) == [3] * 5
    assert stages == {"VCG 1 of 1"}


def test_the_time_limit_is_heard():
    allocation = allocated(LLG)
    with Job(time_limit=0).running(), pytest.raises(TimeLimitReached, match="VCG 1 of 2"):
        charge("core", allocation, None)


@pytest.mark.parametrize(
    ("name", "rule", "expected"),
    [
        ("easy0000", "vcg", {"1": "798.446", "3": "907.544", "5": "1656.076", "6": "754.196"}),
        ("day2007example", "core", {"0": "16", "1": "12", "2": "10"}),
        ("lllg", "core", {"0": "60", "1": "40"}),
    ],
)
def test_published_payments(published_data, name, rule, expected):
    allocation = allocated(pkdsl.load(published_data / "cats" / "mechlib" / f"{name}.txt"))
    assert charge(rule, allocation, None).amounts == {buyer: Fraction(amount) for buyer, amount in expected.items()}


@pytest.mark.parametrize(
    ("name", "revenue"), [("ccgimprovement", "30"), ("multiconstraint", "25"), ("smallmulticonstraint", "3.385376")]
)
def test_published_core_revenue(published_data, name, revenue):
    allocation = allocated(pkdsl.load(published_data / "cats" / "mechlib" / f"{name}.txt"))
    assert sum(charge("core", allocation, None).amounts.values()) == Fraction(revenue)


@pytest.mark.parametrize("name", ["paths-1", "paths-2", "regions-1"])
def test_reuse_agrees_with_solving_afresh(published_data, name):
    check_against_fresh_solves(pkdsl.load(published_data / "cats" / "30x150" / f"{name}.cats"))
