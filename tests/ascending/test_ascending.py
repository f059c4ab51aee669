import random
from collections import Counter
from fractions import Fraction
from itertools import combinations
from pathlib import Path

import pytest

import pkdsl
from pkdsl import AscendingAuction, InputError, Package
from pkdsl.ascending import clock
from pkdsl.results.auction import AuctionResult

PAPER = Path(__file__).parents[2] / "examples/paper"
COSTS, RESERVE = PAPER / "example5_costs.pkd", PAPER / "example5_reserve.pkd"


def subsets(items):
    return ["".join(c) for size in range(1, len(items) + 1) for c in combinations(items, size)]


def partitions(items):
    """Of the items and of every subset of them."""
    if not items:
        yield []
        return
    yield from partitions(items[1:])
    for others in ["", *subsets(items[1:])]:
        for rest in partitions("".join(item for item in items[1:] if item not in others)):
            yield [items[0] + others, *rest]


def valuation(draw, items, most):
    bids = {s: draw.randint(1, most) * len(s) for s in draw.sample(subsets(items), draw.randint(1, 3))}
    return {s: max(sum(bids.get(part, 0) for part in p) for p in partitions(s)) for s in subsets(items)}


def generated(seed, costs=True, reserves=False):
    """The text of a market that meets the conditions, and its items, values, costs and reserves."""
    draw = random.Random(seed)
    items = "ABCD"[: draw.randint(2, 4)]
    values = {f"b{n}": valuation(draw, items, 9) for n in range(draw.randint(1, 5))}
    steps = {item: draw.randint(2, 4) for item in items} if costs else {}
    steps |= {pair: -draw.randint(0, 1) for pair in subsets(items) if len(pair) == 2 and costs}
    cost = {s: sum(step for node, step in steps.items() if set(node) <= set(s)) for s in subsets(items)}
    reserve = valuation(draw, items, 5) if reserves else {}
    lines = [f"items {', '.join(items)}", "graph complete", *(f"cost {s} = {n}" for s, n in steps.items())]
    lines += [f"buyer {b}: " + " xor ".join(f"{s} = {n}" for s, n in v.items() if n) for b, v in values.items()]
    lines += [f"reserve {s} = {n}" for s, n in reserve.items() if n]
    return "\n".join(lines), items, values, cost, reserve


def word(units):
    return "".join(dict(units))


def rows(result):
    return [
        ([p.price for p in row.prices], [*map(word, row.supply)], [*map(word, row.demand.values())])
        for row in result.rounds
    ]


ALL, BUNDLES, NOBODY = ["A", "A", "B", "B", "AB", "AB"], ["", "", "", "", "AB", "AB"], [""] * 6


def test_table_b2():
    result = pkdsl.auction(RESERVE, rule="sun-yang")
    assert rows(result) == [
        ([2, 4, 8], ["AB"], ALL),
        ([3, 5, 9], ["AB"], ALL),
        ([4, 6, 10], ["AB"], ALL),
        ([5, 7, 11], ["A", "B"], NOBODY),
    ]
    assert [(word(lot.package), lot.buyer) for lot in result.squeezed_out] == [("A", "L1"), ("B", "L3")]


def test_table_b3():
    result = pkdsl.auction(COSTS)
    assert rows(result) == [
        ([4, 6, 8], ["AB"], ALL),
        ([5, 7, 9], ["A", "B"], BUNDLES),
        ([5, 7, 10], ["AB"], BUNDLES),
        ([5, 7, 11], ["AB"], NOBODY),
    ]
    assert [(award.buyer, word(award.package)) for award in result.allocation] == [("L5", "AB")]


def test_proposition_6_and_theorem_1():
    seen = Counter()
    for seed in range(250):
        market = pkdsl.parse(generated(seed, costs=seed % 2, reserves=seed % 3 == 0)[0])
        result, solved = pkdsl.auction(market), pkdsl.solve(market, workers=1)
        assert result.is_equilibrium and solved.equilibrium.exists, seed
        assert result.welfare == solved.welfare, seed
        claims = {claim.name: claim.status for claim in pkdsl.verify(market, result).claims}
        assert set(claims.values()) == {"holds"} and {"buyers", "seller"} <= set(claims), seed
        last = result.rounds[-1]
        assert result.prices == last.prices, seed  # equation 29
        seen["gap"] += solved.welfare < solved.swlp
        seen["squeezed out"] += bool(result.squeezed_out)
        assert all(award.package in last.supply for award in result.allocation), seed  # so she merges them herself
        seen["kept"] += result.kept is not None
    assert all(seen.values()), seen


@pytest.mark.parametrize("seed", range(30))
def test_every_round_is_algorithm_2(seed):
    text, items, values, cost, _ = generated(seed, costs=seed % 2)
    order, prices = subsets(items), dict(cost)

    def preference(partition):
        profit = sum(prices[s] - cost[s] for s in partition)
        return -profit, -sum(map(len, partition)), len(partition), sorted(map(order.index, partition))

    for row in pkdsl.auction(text).rounds:
        assert all(prices[word(entry.package)] == entry.price for entry in row.prices)
        supply = sorted(min(partitions(items), key=preference), key=order.index)
        demand = [max(["", *order], key=lambda s, v=v: v[s] - prices[s] if s else 0) for v in values.values()]
        assert ([*map(word, row.supply)], [*map(word, row.demand.values())]) == (supply, demand)
        overdemanded = [s for s in order if demand.count(s) > supply.count(s)]
        assert [*map(word, row.overdemanded)] == overdemanded
        prices |= {s: prices[s] + 1 for s in overdemanded}
    assert not overdemanded


def test_lemma_4():
    unique = 0
    for seed in range(60):
        market = pkdsl.parse(generated(seed, costs=False, reserves=True)[0])
        extended, theirs = pkdsl.auction(market), pkdsl.auction(market, rule="sun-yang")
        assert theirs.is_equilibrium and pkdsl.verify(market, theirs).holds, seed
        assert extended.welfare == theirs.welfare, seed
        if pkdsl.solve(market, alternatives=0, workers=1).ties.unique:
            unique += 1
            assert (extended.allocation, extended.kept) == (theirs.allocation, theirs.kept), seed
    assert unique >= 10


@pytest.mark.parametrize("seed", range(30))
def test_proposition_9(seed):
    """Two dummies for each package bid it up to its reserve and withdraw, as in the proof."""
    text, items, values, _, reserve = generated(seed, costs=False, reserves=True)
    dummies = {f"{s}{twin}": s for s in reserve for twin in (1, 2)}
    sale = AscendingAuction(text.split("\nreserve")[0], guests=list(dummies))
    while any(sale.price(s) < n for s, n in reserve.items()):
        sale.step(dict.fromkeys(values) | {d: s if sale.price(s) < reserve[s] else None for d, s in dummies.items()})
    theirs = pkdsl.auction(text, rule="sun-yang")
    for row in theirs.rounds:
        ours = sale.step(dict.fromkeys(dummies))
        assert all(entry in ours.prices for entry in row.prices)
        assert (ours.supply, {buyer: ours.demand[buyer] for buyer in values}) == (row.supply, row.demand)
    assert sale.ended
    won = {award.buyer: word(award.package) for award in sale.result().allocation}
    kept = "".join(item for item in items if any(item in won.get(dummy, "") for dummy in dummies))
    assert sum(values[b][s] for b, s in won.items() if b in values) + reserve.get(kept, 0) == theirs.welfare


def test_a_larger_increment_reports_its_exact_distance():
    short = merged = 0
    for seed in range(120):
        text, _, _, _, _ = generated(seed, costs=seed % 2, reserves=seed % 3 == 0)
        result = pkdsl.auction(text, increment=(2, "2.5", 7)[seed % 3], rule="finster" if seed % 6 else "sun-yang")
        assert pkdsl.verify(text, result).holds, seed
        assert 0 <= pkdsl.auction(text).welfare - result.welfare <= result.regrets.total, seed
        merged += any(award.package not in result.rounds[-1].supply for award in result.allocation)
        if not result.is_equilibrium:
            short += 1
            hidden = result.regrets.model_copy(update={"bidders": [], "total": Fraction(0)})
            for claim in (True, False):
                lie = result.model_copy(update={"regrets": hidden, "is_equilibrium": claim})
                assert pkdsl.verify(text, lie).holds is False, seed
    assert short >= 10 and merged


@pytest.mark.parametrize("seed", range(30))
def test_erratic_bidders_get_no_false_claim(seed):
    text, items, values, cost, _ = generated(seed)
    draw, sale = random.Random(seed), AscendingAuction(text)
    while not sale.ended:
        sale.step({buyer: draw.choice([None, *subsets(items)]) for buyer in values if sale.round < 12})
    result = sale.result()
    prices = {"": 0} | cost | {word(entry.package): entry.price for entry in result.prices}
    won = {award.buyer: word(award.package) for award in result.allocation}
    surplus = {buyer: {s: v.get(s, 0) - prices[s] for s in prices} for buyer, v in values.items()}
    regret = sum(max(gains.values()) - gains[won.get(buyer, "")] for buyer, gains in surplus.items())
    assert (result.regrets.total, result.is_equilibrium) == (regret, regret == 0)
    assert result.seller.profit == max(sum(prices[s] - cost[s] for s in p) for p in partitions(items))


def test_a_merged_bundle_costs_what_its_parts_do():
    sale = AscendingAuction("items A, B", guests=["x", "y"])
    for demands in [("A", "A"), ("B", "B"), ("B", None)]:
        sale.step(dict(zip("xy", demands, strict=True)))
    result = sale.result()
    assert result.rounds[-1].prices[-1].price == 0
    assert [(award.buyer, word(award.package), award.value) for award in result.allocation] == [("x", "AB", None)]
    assert (result.payments, result.is_equilibrium, result.welfare) == ({"x": 2}, None, None)


def test_stepping_with_the_demands_it_suggests():
    sale = AscendingAuction(COSTS)
    assert (sale.prices[Package.of("A", "B")], sale.supply) == (8, [Package.of("A", "B")])
    while not sale.ended:
        sale.step({buyer: sale.demand(buyer) for buyer in sale.bidders})
    assert sale.result() == pkdsl.auction(COSTS) == AuctionResult.from_json(sale.result().to_json())
    with pytest.raises(InputError, match="has ended"):
        sale.step()


@pytest.mark.parametrize(
    ("demands", "message"),
    [
        ({}, "guest Ann has made no demand"),
        ({"Anne": "A"}, "no bidder Anne"),
        ({"Ann": "Z"}, "demand of Ann: unknown item"),
        ({"Ann": {"Z": 1}}, "demand of Ann: unknown item"),
        ({"Ann": "2*A"}, "more than the one unit"),
    ],
)
def test_a_refused_demand_leaves_the_round_open(demands, message):
    sale = AscendingAuction(COSTS, guests=["Ann"])
    with pytest.raises(InputError, match=message):
        sale.step(demands)
    assert sale.step({"Ann": "A"}).round == 0


def test_an_item_under_a_cap_of_nothing_is_never_offered():
    text = "items A, B\ncost B = inf\nbuyer x: A = 3 xor AB = 9\nbuyer y: A = 2 xor AB = 9"
    result = pkdsl.auction(text)
    assert {word(package) for row in result.rounds for package in row.supply} == {"A"}
    assert result.welfare == 3 and pkdsl.verify(text, result).holds
    with pytest.raises(InputError, match="forbids"):
        AscendingAuction(text).step({"x": "AB"})


@pytest.mark.parametrize(("high", "low", "step"), [("1.5", "1", "0.1"), ("1.25", "1", "0.01"), ("30", "20", "1")])
def test_the_step_is_the_finest_decimal(high, low, step):
    result = pkdsl.auction(f"item A\nbuyer x: A = {high}\nbuyer y: A = {low}")
    assert (result.increment, result.payments) == (Fraction(step), {"x": Fraction(low)})


def test_machine_code_and_sampling_change_nothing(monkeypatch):
    texts = [generated(seed, reserves=True)[0] for seed in range(20)]
    plain = [pkdsl.auction(text) for text in texts]
    monkeypatch.setattr(clock, "_SECONDS_BEFORE_COMPILING", 0)
    for text, whole in zip(texts, plain, strict=True):
        assert pkdsl.auction(text) == whole
        sample = pkdsl.auction(text, rounds=5)
        assert len(sample.rounds) <= 5 and sample.rounds[-1] == whole.rounds[-1]
        assert all(row == whole.rounds[row.round] for row in sample.rounds)
    huge = pkdsl.auction("item A\nbuyer x: A = 3e30\nbuyer y: A = 2e30", increment="1e29")
    assert huge.payments == {"x": 2 * 10**30}


def test_an_interrupt_awards_nothing():
    def interrupt(progress):
        if progress.stage == "round 2":
            raise KeyboardInterrupt

    with pytest.raises(pkdsl.Interrupted) as stop:
        pkdsl.auction(COSTS, progress=interrupt)
    result = stop.value.result
    assert (result.status, result.round_count, result.allocation, result.is_equilibrium) == ("stopped", 2, [], None)
