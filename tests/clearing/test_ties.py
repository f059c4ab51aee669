"""Tie-breaks and the list of efficient allocations, held against enumeration and the published lottery rule."""

import hashlib
import json
from collections import Counter
from dataclasses import replace
from fractions import Fraction
from itertools import islice
from random import Random

import pytest

import pkdsl
from pkdsl.base.job import Job, TimeLimitReached
from pkdsl.clearing.ties.alternatives import other_optima
from pkdsl.clearing.ties.tie_break import break_ties
from pkdsl.clearing.winner_determination import WinnerDetermination
from pkdsl.formulation.decode import Decoder
from pkdsl.formulation.welfare import WelfareModel
from tests.oracle import Agent, efficient_allocations, package, random_spec

ORDERS = [
    ["most-winners"],
    ["most-units", "most-winners"],
    ["lottery"],
    ["most-winners", "most-units", "lottery"],
]


def solved(text):
    allocation = WinnerDetermination(WelfareModel(pkdsl.parse(text)))
    allocation.search()
    return allocation


def named(allocation, x):
    awards, kept = Decoder(allocation.model).awards(allocation.model.won(x))
    won = {(award.buyer, award.agent, package(award.package)): award.quantity for award in awards}
    return won | ({(None, 1, package(kept.package)): 1} if kept else {})


def tied_spec(seed):
    """A random market, in which a rival often copies a buyer's bids."""
    rng = Random(seed)
    spec = random_spec(rng)
    if rng.random() < 0.6:
        spec = replace(spec, buyers=spec.buyers | {"rival": rng.choice(list(spec.buyers.values()))[:1]})
    return spec


def ticket(spec, seed, buyer, number, won):
    """The rule of docs/ties.md."""

    def pairs(units):
        return sorted(Counter(units).items())

    agents = spec.agents()
    agent = agents[buyer, number]
    occurrence = sum(agents[buyer, earlier] == agent for earlier in range(1, number + 1))
    bids = sorted((pairs(wanted), str(Fraction(value))) for wanted, value in agent.bids.items())
    lines = [[seed, buyer, occurrence], [agent.copies, bids], pairs(won)]
    text = "".join(json.dumps(line, separators=(",", ":")) + "\n" for line in lines)
    return 2 * int(hashlib.sha256(text.encode()).hexdigest()[:8], 16) + 1 - 2**32


def score(spec, rule, seed, won):
    if rule == "most-winners":
        return len({buyer for buyer, _, _ in won} - {None})
    if rule == "most-units":
        return sum(len(units) * copies for (buyer, _, units), copies in won.items() if buyer is not None)
    return sum(ticket(spec, seed, *bid) * copies for bid, copies in won.items())


def test_every_efficient_allocation_is_listed_once():
    tied = 0
    for seed in range(120):
        spec = tied_spec(seed)
        allocation = solved(spec.text())
        found = [named(allocation, x) for x in [allocation.x, *other_optima(allocation)]]
        expected = efficient_allocations(spec)
        assert Counter(frozenset(a.items()) for a in found) == Counter(frozenset(a.items()) for a in expected), spec
        tied += len(found) > 1
    assert 30 < tied < 110


@pytest.mark.parametrize("rules", ORDERS, ids=",".join)
def test_the_choice_is_best_by_each_rule_in_turn(rules):
    for seed in range(70):
        spec = tied_spec(f"{rules} {seed}")
        allocation = solved(spec.text())
        chosen, efficient = named(allocation, break_ties(allocation, rules, seed)[0]), efficient_allocations(spec)
        ranks = [[score(spec, rule, seed, won) for rule in rules] for won in efficient]
        assert ranks[efficient.index(chosen)] == max(ranks), spec


def test_the_lottery_ignores_the_order_of_lines_and_of_bids():
    def outcome(spec, text):
        allocation, agents = solved(text), spec.agents()
        won = named(allocation, break_ties(allocation, ["lottery"], 7)[0])
        return Counter(
            (b, frozenset(agents[b, n].bids.items()), units, copies) for (b, n, units), copies in won.items()
        )

    for seed in range(40):
        spec = tied_spec(seed)
        buyers = {
            name: [Agent(dict(reversed(agent.bids.items())), agent.copies) for agent in reversed(agents)]
            for name, agents in spec.buyers.items()
        }
        turned = replace(spec, buyers=buyers)
        lines = turned.text().splitlines()
        Random(seed).shuffle(lines)
        assert outcome(turned, "\n".join(lines)) == outcome(spec, spec.text()), spec


def test_the_lottery_does_not_favour_the_allocation_with_more_bids():
    allocation = solved("items A, B, C\nbuyer w: ABC = 3\nbuyer a: A = 1\nbuyer b: B = 1\nbuyer c: C = 1")
    whole = sum(len(named(allocation, break_ties(allocation, ["lottery"], seed)[0])) == 1 for seed in range(300))
    assert 120 < whole < 180


@pytest.mark.parametrize("gap", ["", "items X, Y, Z\nbuyer p: XY = 2\nbuyer q: YZ = 2\nbuyer r: XZ = 2"])
def test_counts_of_a_billion(gap):
    billion = 10**9
    market = f"item A supply {billion}\nbuyer a: {billion} of (A = 5)\nbuyer b: {billion} of (A = 5)\n{gap}"
    with Job(time_limit=15).running():
        allocation = solved(market)
        points = [allocation.x, *islice(other_optima(allocation), 20)]
        won = named(allocation, break_ties(allocation, ["most-winners", "most-units", "lottery"], 1)[0])
    assert len({tuple(x) for x in points}) == 21
    assert sorted(copies for (_, _, units), copies in won.items() if units == ("A",)) == [1, billion - 1]


def test_both_obey_the_time_limit():
    allocation = solved("item A\nbuyer a: A = 1\nbuyer b: A = 1")
    with Job(time_limit=0).running():
        with pytest.raises(TimeLimitReached):
            break_ties(allocation, ["lottery"], 0)
        with pytest.raises(TimeLimitReached):
            next(other_optima(allocation))
