"""Chosen prices, ranges and quotes, held against the oracle's list of all the constraints."""

from dataclasses import replace
from fractions import Fraction
from itertools import product
from pathlib import Path
from random import Random

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import pkdsl
from pkdsl.base.job import Job
from pkdsl.clearing.equilibrium.price_lp import PriceFace
from pkdsl.clearing.equilibrium.supporting_prices import SupportingPrices, value_at
from pkdsl.clearing.options import SolveOptions
from pkdsl.clearing.pipeline import Clearing
from pkdsl.engine import warm_search
from pkdsl.engine.matrix import Matrix
from pkdsl.engine.program import Program
from pkdsl.engine.search import search, set_packing
from tests.oracle import (
    Agent,
    Inequality,
    allocation_of,
    check_result,
    cost,
    is_equilibrium,
    maximise,
    package,
    price_polytope,
    prices_of,
    specs,
)

EXAMPLE_1 = Path(__file__).parents[2] / "examples" / "paper" / "example1.pkd"
TABLE_2 = EXAMPLE_1.with_name("table2.pkd")
CASES = Path(__file__).parent / "cases"


def amounts(result):
    return tuple(entry.price for entry in result.prices)


def can_be_supplied(spec, wanted):
    return cost(spec, {wanted: 1}) is not None


def test_example_1_has_four_whole_price_vectors():
    listed = pkdsl.price_ranges(EXAMPLE_1, enumerate=True)
    assert (listed.vectors, listed.complete) == ([[4, 5, 9], [5, 4, 9], [5, 5, 9], [5, 5, 10]], True)
    assert [(entry.lowest, entry.highest) for entry in listed.ranges] == [(4, 5), (4, 5), (9, 10)]


@pytest.mark.parametrize(("limit", "complete"), [(0, False), (3, False), (4, True)])
def test_the_list_says_whether_the_limit_cut_it(limit, complete):
    listed = pkdsl.price_ranges(EXAMPLE_1, enumerate=True, limit=limit)
    assert (len(listed.vectors), listed.complete) == (limit, complete)


@pytest.mark.parametrize(
    ("rule", "order", "expected"),
    [("lowest", (), (4, 5, 9)), ("lowest", "B,A", (5, 4, 9)), ("highest", (), (5, 5, 10))],
)
def test_example_1_by_rule(rule, order, expected):
    assert amounts(pkdsl.solve(EXAMPLE_1, prices=rule, price_order=order)) == expected


def test_the_lowest_price_can_be_below_every_dual():
    assert amounts(pkdsl.solve(CASES / "triangle_outbid.pkd", prices="lowest"))[-1] == 2
    assert amounts(pkdsl.solve(CASES / "triangle_outbid.pkd"))[-1] >= 3


@settings(max_examples=120)
@given(specs(), st.sampled_from([("lowest", -1), ("highest", 1)]), st.data())
def test_chosen_prices_are_the_lexicographic_optimum(spec, rule, data):
    assume(spec.offered())
    first = data.draw(st.lists(st.sampled_from(spec.offered()), max_size=2, unique=True))
    result = pkdsl.solve(spec.text(), prices=rule[0], price_order=[pkdsl.Package.of(*wanted) for wanted in first])
    check_result(spec, result)
    assume(result.prices)
    prices, rows = prices_of(result), price_polytope(spec)
    revenue = dict.fromkeys(prices, 0)
    for award in result.allocation:
        revenue[package(award.package)] += rule[1] * award.quantity
    rest = sorted(prices, key=lambda wanted: not can_be_supplied(spec, wanted))
    alone = {wanted: {wanted: rule[1] if can_be_supplied(spec, wanted) else -1} for wanted in prices}
    for objective in [*map(alone.get, first), revenue, *map(alone.get, rest)]:
        best = maximise(objective, rows).value
        assert sum(weight * prices[wanted] for wanted, weight in objective.items()) == best
        rows.append(Inequality({wanted: -weight for wanted, weight in objective.items()}, -best))


@given(specs())
def test_ranges_agree(spec):
    rows, listed = price_polytope(spec), pkdsl.price_ranges(spec.text())
    assert (listed.ranges is None) == (maximise({}, rows) is None)
    for entry in listed.ranges or []:
        wanted = package(entry.package)
        assert entry.lowest == -maximise({wanted: -1}, rows).value
        assert entry.highest == (maximise({wanted: 1}, rows).value if can_be_supplied(spec, wanted) else None)


@pytest.mark.parametrize("values", [(3, 2, 6), ("2.5", "1.5", "3.5"), ("0.5", "0.5", "0.75")])
def test_whole_vectors_are_all_the_grid_points(values):
    a, b, both = map(Fraction, values)
    listed = pkdsl.price_ranges(
        f"items A, B\nbuyer x: A = {values[0]}\nbuyer y: B = {values[1]}\nbuyer z: AB = {values[2]}", enumerate=True
    )

    def holds(p_a, p_b, p_both):
        if a + b > both:
            return p_a <= a and p_b <= b and both <= p_both <= p_a + p_b
        return p_a >= a and p_b >= b and p_a + p_b <= p_both <= both

    assert listed.vectors == [list(point) for point in product(range(8), repeat=3) if holds(*point)]


@settings(max_examples=150)
@given(specs(), st.sampled_from(["dual", "lowest"]), st.data())
def test_a_quote_keeps_the_equilibrium_and_no_higher_price_does(spec, rule, data):
    wanted = package(data.draw(st.lists(st.sampled_from(sorted(spec.supply)), min_size=1, max_size=3)))
    result = pkdsl.solve(spec.text(), prices=rule)
    quoted = pkdsl.quote(spec.text(), pkdsl.Package.of(*wanted), prices=rule)
    if result.prices is None:
        assert quoted.basis == "no_equilibrium"
    elif wanted in spec.offered():
        assert quoted.price == prices_of(result)[wanted]
    elif not can_be_supplied(spec, wanted):
        assert quoted.basis == "cannot_be_supplied"
    else:
        wider = replace(spec, buyers=spec.buyers | {"onlooker": [Agent({wanted: Fraction(0)})]})

        def holds(price):
            return is_equilibrium(wider, prices_of(result) | {wanted: price}, allocation_of(result))

        assert not holds(max(quoted.highest + Fraction(1, 10**6), 0))
        assert quoted.basis == "no_price" or (holds(quoted.price) and holds(quoted.highest))


def test_a_quote_from_duals_is_the_nested_sum():
    quoted = pkdsl.quote("items A, B\ncost AB = 1\nbuyer x: 2 of (A = 3)\nbuyer y: 2 of (B = 4)", "AB")
    assert (quoted.basis, quoted.price) == ("nested_sum", 8)


def test_no_equilibrium_has_no_ranges():
    assert pkdsl.price_ranges(TABLE_2, enumerate=True).ranges is None


def test_a_stop_keeps_equilibrium_prices_but_does_not_call_them_lowest():
    def interrupt(progress):
        if progress.stage == "lowest prices":
            raise KeyboardInterrupt

    with pytest.raises(pkdsl.Interrupted) as stop:
        pkdsl.solve(EXAMPLE_1, prices="lowest", payments="equilibrium", progress=interrupt)
    result = stop.value.result
    assert (result.equilibrium.exists, result.price_rule, result.payments) == (True, "dual", None)


@pytest.mark.parametrize(
    ("terms", "message"),
    [
        ({"prices": "lowset"}, "did you mean lowest"),
        ({"price_order": ["A"]}, "needs a direction"),
        ({"prices": "lowest", "price_order": "AAB"}, "nobody bid on"),
        ({"prices": "lowest", "allocation_only": True}, "need the verdict"),
        ({"payments": "equilibrium", "allocation_only": True}, "need the verdict"),
        ({"tie_break": "luck"}, "choose from"),
        ({"alternatives": -1}, "0 or more"),
    ],
)
def test_contradictory_terms_are_refused(terms, message):
    with pytest.raises(pkdsl.InputError, match=message):
        pkdsl.solve(EXAMPLE_1, **terms)


def packing_market(rng, supply):
    items = "ABCDEFGHI"
    lines = [f"item {item} supply {rng.choice(supply)}" for item in items] + ["cost A = 1", "cost B = 2, 5"]
    for buyer in range(30):
        wanted = sorted(rng.sample(items, rng.randint(1, 4)))
        lines.append(f"buyer b{buyer}: {''.join(wanted)} = {rng.randint(6 * len(wanted), 10 * len(wanted))}")
    return "\n".join(lines)


@pytest.mark.parametrize("seed", range(12))
def test_highest_prices_are_those_of_one_linear_program_a_package(seed):
    clearing = Clearing(pkdsl.parse(packing_market(Random(seed), (1, 1, 2, 3) if seed % 3 == 0 else (1,))))
    clearing.run(SolveOptions(prices="highest"))
    assert (clearing.prices is None) == (clearing.lottery is not None)
    if clearing.prices is not None:
        support = SupportingPrices(clearing.model, clearing.allocation.won)
        revenue = {number: copies for number, copies in enumerate(support.seller.partition.tolist()) if copies}
        face = PriceFace(terms=revenue, level=value_at(revenue, support.extreme(revenue).prices))
        for number, price in enumerate(clearing.prices.fractions()):
            assert support.extreme({number: 1}, face).prices.at(number) == price
            face = face.fixing(number, price)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("most_rows", [0, 200])
def test_shared_cuts_keep_every_optimum(seed, most_rows, monkeypatch):
    monkeypatch.setattr(set_packing, "_MOST_ROWS", most_rows)
    monkeypatch.setattr(warm_search, "_RENEWAL", -1)
    monkeypatch.setattr(warm_search, "_LEAST_CLOSED", 0)
    rng, items = Random(seed), range(14)
    matrix = Matrix.from_columns(14, [dict.fromkeys(rng.sample(items, rng.randint(2, 4)), 1) for _ in range(40)])
    ones = np.ones(40, dtype=np.int64)
    searches = warm_search.WarmSearch(Program(ones, ones, matrix, ones[:14]))
    for column in range(8):
        gains = np.array([rng.randint(8 * size, 10 * size) for size in matrix.lengths.tolist()])
        program, lower = Program(gains, ones, matrix, ones[:14]), (np.arange(40) == column) * 1
        searches.renew_cuts(gains, program.value(search(program).x))
        part, found = program.restrict(lower, ones), searches.heard(searches.task(gains, lower, ones)())
        with Job(method="cpsat").running():
            best = part.postsolve(search(part.program).x)
        assert found[column] and program.value(program.checked(found)) == program.value(best)


@pytest.mark.parametrize("most_rows", [0, 200])
def test_the_evidence_is_the_same_with_any_number_of_workers(most_rows, monkeypatch):
    monkeypatch.setattr(set_packing, "_MOST_ROWS", most_rows)
    rng, items = Random(1), "ABCDEFGHIJKLMNOP"
    lines = [f"item {item}\nbuyer only_{item}: {item} = 10" for item in items]
    lines += [f"buyer b{n}: {''.join(rng.sample(items, rng.randint(2, 4)))} = 1" for n in range(150)]
    one, four = (pkdsl.solve("\n".join(lines), prices="highest", workers=workers) for workers in (1, 4))
    assert one.evidence.price_rule.partitions and one == four
