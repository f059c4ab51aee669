"""The verdict and prices under caps, against linear programs over every admissible holding and every partition."""

from collections import Counter
from dataclasses import replace
from fractions import Fraction
from itertools import combinations_with_replacement, product
from random import Random
from typing import NamedTuple

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import pkdsl
from pkdsl.clearing.equilibrium import capped_demand, supporting_prices
from pkdsl.report.nonexistence import conflict_of
from pkdsl.report.sales import Sales
from tests.oracle import (
    Agent,
    Inequality,
    Spec,
    allocation_of,
    allocations,
    cost,
    maximise,
    package,
    partitions,
    random_spec,
)
from tests.oracle.enumeration import partition_of, welfare_of


class Cap(NamedTuple):
    measure: str
    weights: dict[str, int]
    buyer: str | None
    limit: int

    def text(self, name):
        items = " + ".join(f"{weight}*{item}" for item, weight in self.weights.items())
        return f"rule {name}: {self.measure} of {items} for {self.buyer or 'each buyer'} <= {self.limit}\n"

    def count(self, spec, buyer, holding):
        total = 0
        for (agent, won), copies in holding.items():
            if self.buyer in (None, buyer) and (units := sum(self.weights.get(item, 0) for item in won)):
                value = spec.agents()[buyer, agent].bids[won]
                total += copies * {"units": units, "amount": value}.get(self.measure, 1)
        return min(total, 1) if self.measure == "winners" else total


class Capped(NamedTuple):
    spec: Spec
    caps: list[Cap]

    def text(self):
        return self.spec.text() + "".join(cap.text(f"r{number}") for number, cap in enumerate(self.caps))

    def admits(self, buyer, holding):
        return buyer is None or all(cap.count(self.spec, buyer, holding) <= cap.limit for cap in self.caps)

    def holdings(self, buyer):
        lots = [
            [Counter((number, won) for won in lot if won) for lot in combinations_with_replacement([(), *bids], copies)]
            for (name, number), (bids, copies) in self.spec.agents().items()
            if name == buyer
        ]
        return [holding for parts in product(*lots) if self.admits(buyer, holding := sum(parts, Counter()))]

    def welfare(self):
        feasible = (a for a in allocations(self.spec) if all(self.admits(b, held(a, b)) for b in self.spec.buyers))
        return max(welfare_of(self.spec, allocation) for allocation in feasible)

    def polytope(self, allocation):
        spec, sold, tightest = self.spec, partition_of(allocation), {}

        def add(terms, bound):
            key = frozenset((won, n) for won, n in terms.items() if n)
            tightest[key] = min(bound, tightest.get(key, bound))

        for buyer in [*spec.buyers, None]:
            for other in self.holdings(buyer):
                terms, loss = Counter(), 0
                for sign, holding in (1, held(allocation, buyer)), (-1, other):
                    for (agent, won), copies in holding.items():
                        terms[won] += sign * copies
                        loss += sign * copies * spec.agents()[buyer, agent].bids[won]
                add(terms, loss)
        for other in partitions(spec):
            add({won: other.get(won, 0) - sold[won] for won in {*other, *sold}}, cost(spec, other) - cost(spec, sold))
        return [Inequality(dict(sorted(terms)), bound) for terms, bound in tightest.items()]


def held(allocation, buyer):
    return {(agent, won): copies for (name, agent, won), copies in allocation.items() if name == buyer}


def random_capped(rng):
    scale = rng.choice((1, 1, 1, 10**20))
    if rng.randint(0, 1):
        spec = random_spec(rng, scale=scale)
        agents = [agent._replace(copies=min(agent.copies, 2)) for own in spec.buyers.values() for agent in own][:5]
        spec = replace(spec, buyers={f"b{n}": agents[n::2] for n in range(min(2, len(agents)))})
    else:
        pool = [*map(package, ["A", "B", "C", *rng.choice(([], ["AB", "BC"]))])]

        def agent():
            return Agent({rng.choice(pool): Fraction(rng.randint(3, 12) * scale) for _ in range(rng.choice((1, 1, 2)))})

        buyers = {f"b{n}": [agent() for _ in range(3)] for n in range(rng.randint(2, 3))}
        spec = Spec({item: rng.choice((1, 1, 2)) for item in "ABC"}, buyers)
    caps = []
    for _ in range(rng.randint(1, 2)):
        measure = rng.choice(("units", "units", "units", "packages", "amount", "winners"))
        weights = {item: rng.randint(1, 3) for item in spec.supply if rng.randint(0, 4)} or {"A": 1}
        limit = {"units": rng.randint(2, 5), "amount": rng.randint(8, 24) * scale}.get(measure, rng.randint(0, 2))
        caps.append(Cap(measure, weights, rng.choice((None, None, "b0")), limit))
    return Capped(spec, caps)


def check_lottery(market, result):
    lottery, spec = result.equilibrium.lottery, market.spec
    shares = {(share.buyer, share.agent, package(share.package)): share.quantity for share in lottery.bids}
    drawn, weights, supplied = Counter(), Counter(), Counter()
    for holding in lottery.holdings:
        bids = {(bid.agent, package(bid.package)): bid.quantity for bid in holding.bids}
        assert holding.weight > 0 and bids in market.holdings(holding.buyer)
        weights[holding.buyer] += holding.weight
        drawn.update({(holding.buyer, *bid): holding.weight * copies for bid, copies in bids.items()})
    capped = {buyer for cap in market.caps for buyer in spec.buyers if cap.buyer in (None, buyer)}
    assert drawn == {bid: share for bid, share in shares.items() if bid[0] in capped}
    assert max(weights.values(), default=0) <= 1 == sum(partition.weight for partition in lottery.partitions)
    welfare = sum(spec.agents()[buyer, agent].bids[won] * share for (buyer, agent, won), share in shares.items())
    for partition in lottery.partitions:
        lots = {package(lot.package): lot.quantity for lot in partition.packages}
        welfare -= partition.weight * cost(spec, lots)
        supplied.update({won: partition.weight * copies for won, copies in lots.items()})
    assert partition_of(shares) <= supplied
    assert welfare == lottery.welfare > result.welfare
    assert conflict_of(result, lottery, Sales(pkdsl.parse(market.text()), result)).total < 0
    assert pkdsl.explain(market.text()).conflict.total < 0


def check_verdict(market):
    result = pkdsl.solve(market.text(), workers=1)
    rows = market.polytope(allocation_of(result))
    assert result.welfare == market.welfare()
    assert result.equilibrium.exists == (maximise({}, rows) is not None)
    if result.prices is None:
        check_lottery(market, result)
    else:
        prices = {package(entry.package): entry.price for entry in result.prices}
        assert all(row.holds(prices) for row in rows)
    return result, rows


def check_prices(market, result, rows):
    suppliable = {won for won in market.spec.offered() if cost(market.spec, {won: 1}) is not None}
    for entry in pkdsl.price_ranges(market.text(), workers=1).ranges:
        won = package(entry.package)
        assert entry.lowest == -maximise({won: -1}, rows).value
        assert entry.highest == (maximise({won: 1}, rows).value if won in suppliable else None)
    sold = partition_of({bid: copies for bid, copies in allocation_of(result).items() if bid[0] is not None})
    for rule, sign in ("lowest", -1), ("highest", 1):
        chosen = pkdsl.solve(market.text(), prices=rule, workers=1)
        prices, face = {package(entry.package): entry.price for entry in chosen.prices}, list(rows)
        order = sorted(prices, key=lambda won: won not in suppliable)
        for objective in [
            {w: sign * n for w, n in sold.items()},
            *({w: sign if w in suppliable else -1} for w in order),
        ]:
            best = maximise(objective, face).value
            assert sum(prices[won] * n for won, n in objective.items()) == best
            face.append(Inequality({won: -n for won, n in objective.items()}, -best))


@settings(max_examples=40)
@given(st.integers(0, 2**32))
@example(153)  # a small price among huge ones
def test_verdict_and_prices_agree_with_enumeration(seed):
    market = random_capped(Random(seed))
    result, rows = check_verdict(market)
    if result.prices is not None:
        check_prices(market, result, rows)


@pytest.mark.parametrize(
    ("module", "name", "value"), [(capped_demand, "_MOST_NODES", 0), (supporting_prices, "_PLAIN_ROUNDS", (1, 1))]
)
def test_the_methods_for_large_markets_agree_too(monkeypatch, module, name, value):
    monkeypatch.setattr(module, name, value)
    reasons = {check_verdict(random_capped(Random(seed)))[0].equilibrium.reason for seed in range(25)}
    assert reasons == {"lp_tight", "supporting_prices", "improving_lottery"}


def test_a_binding_cap_has_a_price_for_each_unit_of_its_measure():
    result = pkdsl.solve(
        "item A supply 3\nbuyer big: 3 of (A = 10.5)\nbuyer small: 3 of (A = 4)\nrule cap: units of 5*A for big <= 10"
    )
    assert [(p.rule, p.bidder, p.price) for p in result.evidence.rule_prices] == [("cap", "big", Fraction(13, 10))]


def test_prices_say_why_they_have_no_meaning():
    sale = "item A supply 2\nbuyer a: A = 3\nrule few: winners <= 1\nscenario lean: few"
    assert pkdsl.price_ranges(sale).equilibrium.exists
    for answer in pkdsl.price_ranges(sale, scenario="lean"), pkdsl.quote(sale, "AA", scenario="lean"):
        assert (answer.equilibrium.reason, answer.equilibrium.rules) == ("not_defined", ["few"])
    with pytest.raises(pkdsl.InputError, match="a tender has no equilibrium prices"):
        pkdsl.quote("need A\nsupplier s: A = 1", "A")
