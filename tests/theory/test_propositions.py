"""The paper's results on generated markets, against enumeration and the oracle's simplex."""

from collections import Counter
from fractions import Fraction
from itertools import combinations, product
from math import ceil

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import pkdsl
from pkdsl import Package, theory
from tests import oracle
from tests.oracle import Inequality, maximise, specs
from tests.oracle.enumeration import step_cost

randoms = st.randoms(use_true_random=False)
few = settings(max_examples=50)


def sets_of(items):
    return [frozenset(chosen) for size in range(len(items) + 1) for chosen in combinations(items, size)]


def as_set(package):
    return frozenset(dict(package))


@st.composite
def set_functions(draw, superadditive=False):
    function = {}
    for whole in sets_of("ABCD"[: draw(st.integers(1, 4))]):
        splits = [function[part] + function[whole - part] for part in function if part and part < whole]
        floor = max(splits, default=0) if superadditive else 0
        function[whole] = floor + Fraction(draw(st.integers(0, 6)), 3) if whole else 0
    return function


def breaks(name, f, s, t):
    everything = max(f, key=len)
    excess = f[s] + f[t] - f[s | t] - f[s & t]
    applies = s | t == everything if "cover" in name else not s & t
    return applies and (excess > 0 if "super" in name else excess < 0)


@pytest.mark.parametrize("name", ["superadditive", "subadditive", "set_cover_submodular", "set_cover_supermodular"])
@few
@given(st.booleans().flatmap(set_functions))
def test_properties_follow_their_definitions(name, f):
    found = getattr(theory, f"is_{name}")(f)
    assert bool(found) == (not any(breaks(name, f, s, t) for s in f for t in f))
    assert found or breaks(name, f, *map(as_set, found.witness))


@pytest.mark.parametrize("unit", [1, 10**30])
@pytest.mark.parametrize("dent", ["AB", "CI", "BDFH", "ABCDEFGHI"])
def test_one_dent_is_found_among_many_items(unit, dent):
    f = {chosen: unit * len(chosen) for chosen in sets_of("ABCDEFGHI")}
    assert theory.is_superadditive(f)
    f[frozenset(dent)] -= 1
    assert breaks("superadditive", f, *map(as_set, theory.is_superadditive(f).witness))


@few
@given(set_functions(superadditive=True))
def test_proposition_8(f):
    for sign, name in [(1, "set_cover_submodular"), (-1, "set_cover_supermodular")]:
        dual = theory.dual({chosen: sign * amount for chosen, amount in f.items()})
        g = {frozenset(): 0} | {as_set(package): amount for package, amount in dual.items()}
        assert not any(breaks(name, g, s, t) for s in g for t in g)
        assert getattr(theory, f"is_{name}")(dual)


@few
@given(set_functions(), randoms)
def test_proposition_7(reserves, rng):
    """Revenue exceeds utility under the dual costs by one constant, so the same partitions maximise both."""
    everything, costs = max(reserves, key=len), theory.dual(reserves)
    prices = {chosen: rng.randint(0, 5) for chosen in reserves}
    for labels in product(range(len(everything) + 1), repeat=len(everything)):
        sold = {item: label for item, label in zip(sorted(everything), labels, strict=True) if label}
        income = sum(prices[frozenset(i for i in sold if sold[i] == label)] for label in set(sold.values()))
        utility = income - (costs[Package.of(*sold)] if sold else 0)
        assert income + reserves[everything.difference(sold)] == utility + reserves[everything]


@few
@given(set_functions())
def test_proposition_5_and_corollary_3(amounts):
    market = pkdsl.parse(f"items {', '.join(sorted(max(amounts, key=len)))}\ngraph complete")
    assert theory.phi_complete(amounts) == theory.phi(market, amounts)
    assert theory.psi_complete(amounts) == theory.psi(market, amounts)


def nodes_of(spec, market):
    """Every set of items, and whatever else the packages on offer reach."""
    reached = theory.step_counts(market, spec.offered())
    return list(dict.fromkeys([*theory.subsets(market), *reached]))


def plain(package):
    return oracle.package(dict(package))


@few
@given(specs(), randoms)
def test_lemma_2_and_the_transpose(spec, rng):
    market = pkdsl.parse(spec.text())
    nodes = nodes_of(spec, market)
    partition = {node: copies for node in nodes if (copies := rng.randint(0, 2))}
    steps = theory.step_counts(market, partition)
    expected = oracle.usage(spec, {plain(node): copies for node, copies in partition.items()})
    assert all(steps.get(Package.of(*node), 0) == count for node, count in expected.items())
    assert theory.phi(market, steps) == partition
    prices = {node: rng.randint(0, 9) for node in nodes}
    gains = theory.psi(market, prices)
    assert sum(prices[s] * k for s, k in partition.items()) == sum(gains[s] * y for s, y in steps.items())


class Dense:
    """The paper's programs: a variable for each bid and for each single step of every node."""

    def __init__(self, spec):
        self.market = market = pkdsl.parse(spec.text())
        first = {node: oracle.cost(spec, {plain(node): 1}) for node in nodes_of(spec, market)}
        self.nodes = [node for node, cost in first.items() if cost is not None]
        # The paper assumes this of every package, and the language only of those that a file names.
        assume(all(first[node] >= 0 for node in self.nodes))
        self.agents = spec.agents()
        bids = {(who, Package.of(*p)): v for who, agent in self.agents.items() for p, v in agent.bids.items()}
        self.bids = {bid: value for bid, value in bids.items() if bid[1] in self.nodes}
        self.reach = max(spec.supply.values())
        steps = {(s, r): step_cost(spec, plain(s), r) for s in self.nodes for r in range(1, self.reach + 1)}
        self.steps = {step: cost for step, cost in steps.items() if cost is not None}

    def swlp(self):
        columns = {node: theory.phi(self.market, {node: 1}) for node in self.nodes}
        rows = [Inequality({b: 1 for b in self.bids if b[0] == who}, a.copies) for who, a in self.agents.items()]
        for node in self.nodes:
            supplied = {step: -columns[step[0]].get(node, 0) for step in self.steps}
            rows.append(Inequality({bid: 1 for bid in self.bids if bid[1] == node} | supplied, 0))
        rows += [Inequality({step: 1}, 1) for step in self.steps]
        return maximise(self.bids | {step: -cost for step, cost in self.steps.items()}, rows)

    def dswlp(self):
        columns = {p: theory.psi(self.market, {s: int(s == p) for s in self.nodes}) for p in self.nodes}
        rows = [Inequality({("b", who): -1, ("p", s): -1}, -value) for (who, s), value in self.bids.items()]
        for (node, r), cost in self.steps.items():
            rows.append(Inequality({("p", p): columns[p][node] for p in self.nodes} | {("d", node, r): -1}, cost))
        surpluses = {("b", who): -agent.copies for who, agent in self.agents.items()}
        return maximise(surpluses | {("d", *step): -1 for step in self.steps}, rows)


@settings(max_examples=80)
@given(specs())
def test_the_dense_swlp_has_the_optimum_of_the_sparse_one(spec):
    dense = Dense(spec)
    assert dense.swlp().value == pkdsl.solve(dense.market).swlp


def test_they_differ_where_a_package_that_nobody_names_costs_less_than_nothing():
    market = pkdsl.parse("items A, B, C\ngraph complete\ncost B = 1\ncost AB = -1\ncost BC = -1\nbuyer x: B = 1")
    assert theory.supply(market, dict.fromkeys(theory.subsets(market), 0)).profit == 1
    assert pkdsl.solve(market).swlp == 0


@few
@given(specs())
def test_proposition_2(spec):
    assume(len(spec.supply) < 5)
    dense = Dense(spec)
    primal, dual = dense.swlp(), dense.dswlp()
    assert primal.value == -dual.value
    for node, r in dense.steps:
        reached = theory.step_counts(dense.market, node)
        if all((successor, r) in dense.steps for successor in reached):
            nested = sum(n * (dense.steps[s, r] + dual.point["d", s, r]) for s, n in reached.items())
            used = sum(primal.point[step] for step in dense.steps if step[0] == node)
            assert dual.point["p", node] == nested if r <= ceil(used) else dual.point["p", node] <= nested


@few
@given(specs(), randoms)
def test_value_is_the_best_matching(spec, rng):
    market = pkdsl.parse(spec.text())
    copies = {wanted: rng.randint(0, 3) for wanted in spec.offered()}
    for buyer, agents in spec.buyers.items():
        bids = {(n, wanted): value for n, agent in enumerate(agents) for wanted, value in agent.bids.items()}
        rows = [Inequality({bid: 1 for bid in bids if bid[0] == n}, agent.copies) for n, agent in enumerate(agents)]
        rows += [Inequality({bid: 1 for bid in bids if bid[1] == wanted}, k) for wanted, k in copies.items()]
        assert theory.value(market, buyer, copies) == maximise(bids, rows).value


@few
@given(specs(scale=1), randoms)
def test_supply_is_every_best_partition(spec, rng):
    prices = {wanted: rng.randint(0, 3 * len(wanted)) for wanted in spec.offered()}
    profits = {
        frozenset((+Counter(sold)).items()): sum(prices[p] * k for p, k in sold.items()) - oracle.cost(spec, sold)
        for sold in oracle.partitions(spec)
    }
    found = theory.supply(pkdsl.parse(spec.text()), prices)
    assert found.profit == max(profits.values())
    best = Counter(frozenset((plain(p), k) for p, k in sold.items()) for sold in found.partitions)
    assert best == Counter(sold for sold, profit in profits.items() if profit == found.profit)


@few
@given(specs())
def test_at_equilibrium_prices_each_award_is_demanded(spec):
    market = pkdsl.parse(spec.text())
    result = pkdsl.solve(market)
    assume(result.equilibrium.exists)
    prices = {Package.of(entry.package): entry.price for entry in result.prices}
    demands = {buyer: theory.demand(market, buyer, prices) for buyer in [*spec.buyers, None]}
    for award in result.allocation:
        assert Package.of(award.package) in demands[award.buyer][award.agent - 1].packages
    surplus = sum(agent.surplus * agent.copies for agents in demands.values() for agent in agents)
    assert surplus + theory.supply(market, prices).profit == result.welfare
