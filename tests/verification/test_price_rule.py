"""The claim that prices are the lowest or highest, against linear programs over all of the oracle's constraints."""

import subprocess
import sys
from collections import Counter
from fractions import Fraction
from pathlib import Path
from random import Random

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import pkdsl
from pkdsl.clearing.equilibrium import price_evidence
from pkdsl.results import Award, PriceEvidence, TightHolding
from pkdsl.verification.checks.prices import cone, indifference
from tests.clearing.test_capped_equilibrium import random_capped
from tests.clearing.test_price_rules import EXAMPLE_1, packing_market
from tests.oracle import Inequality, allocation_of, cost, maximise, package, price_polytope, prices_of, specs
from tests.verification.test_alterations import altered, balanced

SIGNS = {"lowest": -1, "highest": 1}
RULES = st.sampled_from(list(SIGNS))
TRIANGLES = "items A, B, C\nbuyer w: A = 5\nbuyer x: B = 5\nbuyer y: C = 5\nbuyer z: AB = 7 xor BC = 7"
CAPPED = """item A supply 2
items B, C
buyer x: A = 9 or B = 9 or C = 10
buyer y: A = 6
rule few: units of A + B + 2*C for x <= 2
"""


def claim_of(market, result, **options):
    verification = pkdsl.verify(market, result.to_json(), **options)
    (claim,) = [claim for claim in verification.claims if claim.name == "price_rule"]
    assert all(other.status == "holds" for other in verification.claims if other is not claim)
    return claim


def with_evidence(result, evidence):
    return altered(result, evidence=altered(result.evidence, price_rule=evidence))


def with_prices(result, prices):
    return balanced(result, prices=[altered(entry, price=prices[package(entry.package)]) for entry in result.prices])


def by_the_oracle(spec, rows, result, sign, turn=None):
    """The rule's prices. With a `turn`, the stages from that one on go the other way."""
    order = sorted(prices_of(result), key=lambda wanted: cost(spec, {wanted: 1}) is None)
    stages = [{package(units): 1} for units in result.price_order]
    stages += [Counter(package(award.package) for award in result.allocation for _ in range(award.quantity))]
    rows, prices = list(rows), {}
    for number, terms in enumerate([*stages, *({wanted: 1} for wanted in order)]):
        way = sign if turn is None or number < turn else -sign
        way = -1 if any(cost(spec, {wanted: 1}) is None for wanted in terms) else way
        best = maximise({wanted: way * n for wanted, n in terms.items()}, rows).value
        rows.append(Inequality({wanted: -way * n for wanted, n in terms.items()}, -best))
        if number >= len(stages):
            prices[order[number - len(stages)]] = way * best
    return prices


def check_against_the_oracle(text, spec, polytope, rule, rng):
    assume(spec.offered())
    first = rng.sample(spec.offered(), min(rng.choice((0, 0, 1, 2)), len(spec.offered())))
    market = pkdsl.parse(text)
    result = pkdsl.solve(market, prices=rule, price_order=[pkdsl.Package.of(*wanted) for wanted in first], workers=1)
    assume(result.prices)
    rows = polytope(allocation_of(result))
    true = by_the_oracle(spec, rows, result, SIGNS[rule])
    assert prices_of(result) == true
    claim = claim_of(market, result)
    assert (claim.status, claim.rests_on) == ("holds", "arithmetic")
    assert claim_of(market, with_evidence(result, None)).status == "holds"
    for turn in (0, rng.randint(1, len(first) + len(true))):
        other = by_the_oracle(spec, rows, result, SIGNS[rule], turn)
        near = {wanted: price + (other[wanted] - price) / 10**9 for wanted, price in true.items()}
        for prices in (other, near) if other != true else ():
            forged = with_prices(result, prices)
            assert claim_of(market, forged).status == "fails"
            assert "in another equilibrium" in claim_of(market, with_evidence(forged, None)).detail


@settings(max_examples=120)
@given(specs(), RULES, st.randoms(use_true_random=True))
def test_only_the_lexicographic_optimum_holds(spec, rule, rng):
    check_against_the_oracle(spec.text(), spec, lambda allocation: price_polytope(spec, allocation), rule, rng)


@settings(max_examples=80)
@given(st.integers(0, 10**6), RULES)
def test_only_the_lexicographic_optimum_holds_under_caps(seed, rule):
    market = random_capped(rng := Random(seed))
    check_against_the_oracle(market.text(), market.spec, market.polytope, rule, rng)


@settings(max_examples=200)
@given(st.integers(0, 10**6), st.sampled_from([0, 10_000]))
def test_an_objective_rises_in_a_cone_just_if_it_does_in_the_linear_program(seed, patience):
    rng, size = Random(seed), 5

    def vector():
        return {variable: rng.choice((-3, -1, -1, 1, 1, 2)) for variable in rng.sample(range(size), rng.randint(1, 4))}

    def both_signs(terms):
        return {(variable, sign): sign * n for variable, n in terms.items() for sign in (1, -1)}

    directions, rows = cone.Cone(size, range(2, size)), []
    box = [Inequality({key: 1}, Fraction(1)) for key in both_signs(dict.fromkeys(range(size), 1))]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(cone, "_PATIENCE", patience)
        for _ in range(12):
            rows.append(vector())
            directions.add(rows[-1])
            objective = vector()
            best = maximise(both_signs(objective), box + [Inequality(both_signs(row), Fraction(0)) for row in rows])
            direction = directions.ascent(objective)
            assert (direction is None) == (best.value == 0)
            if direction is None:
                rows.append({variable: -n for variable, n in objective.items()})
            else:
                whole = dict.fromkeys(directions.idle, -(10**30)) | direction
                rise, *others = (sum(n * whole.get(k, 0) for k, n in row.items()) for row in (objective, *rows))
                assert rise > 0 >= max(others)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("longest", [0, 100])
def test_the_evidence_spares_every_search(seed, longest, monkeypatch):
    monkeypatch.setattr(price_evidence, "_LONGEST_CHANGE", longest)
    market = pkdsl.parse(packing_market(Random(seed), (1, 2, 3) if seed % 2 else (1,)))
    for rule in SIGNS:
        result = pkdsl.solve(market, prices=rule, price_order=market.packages[-1:] if seed > 3 else ())
        assert result.prices is None or claim_of(market, result).rests_on == "arithmetic"


def test_the_order_of_the_list_of_prices_does_not_set_the_rule():
    by_b = pkdsl.solve(EXAMPLE_1, prices="lowest", price_order="B")
    forged = with_evidence(altered(by_b, price_order=[], prices=by_b.prices[::-1]), None)
    detail = "in another equilibrium the price of A is lower, and all that the rule settles earlier is the same"
    assert claim_of(EXAMPLE_1, forged).detail == detail
    assert claim_of(EXAMPLE_1, altered(forged, price_order=[{"B": 1}])).status == "holds"
    assert "not on offer" in claim_of(EXAMPLE_1, altered(by_b, price_order=[{"B": 7}])).detail


def test_the_rule_needs_prices():
    result = altered(pkdsl.solve(EXAMPLE_1, allocation_only=True), price_rule="lowest")
    assert claim_of(EXAMPLE_1, result).status == "fails"


@pytest.mark.parametrize("change", ["+0", "-3", "+3", "-0 +3", "+99", "-0 -1 +2*3", f"+{'9' * 5000}"])
def test_a_change_that_is_not_tight_or_cannot_be_supplied_fails(change):
    result = pkdsl.solve(TRIANGLES, prices="highest")
    evidence = altered(result.evidence.price_rule, partitions=[*result.evidence.price_rule.partitions, change])
    assert "gives no partition" in claim_of(TRIANGLES, with_evidence(result, evidence)).detail


@pytest.mark.parametrize("change", ["", "3", "+1  +2", "+1*", "+1\n", "+٣"])
def test_a_change_that_is_misspelled_cannot_be_read(change):
    result = pkdsl.solve(TRIANGLES, prices="highest")
    forged = with_evidence(result, altered(result.evidence.price_rule, partitions=[change]))
    with pytest.raises(pkdsl.InputError):
        pkdsl.verify(TRIANGLES, forged.to_json())


@pytest.mark.parametrize(
    ("buyer", "bids"),
    [("x", [("x", 1, "A", 9), ("x", 2, "B", 9), ("x", 3, "C", 10)]), ("x", []), ("y", []), ("x", [("y", 1, "A", 6)])],
)
def test_a_holding_that_is_not_a_best_one_within_the_caps_fails(buyer, bids):
    result = pkdsl.solve(CAPPED, prices="lowest")
    awards = [Award(buyer=who, agent=n, package={item: 1}, quantity=1, value=value) for who, n, item, value in bids]
    evidence = PriceEvidence(partitions=[], holdings=[TightHolding(buyer=buyer, bids=awards)])
    assert "is not a best one" in claim_of(CAPPED, with_evidence(result, evidence)).detail


def test_without_a_search_the_evidence_decides(monkeypatch, tmp_path):
    result = pkdsl.solve(TRIANGLES, prices="highest", proof=tmp_path)
    cases = [result, with_evidence(result, None), with_evidence(result, PriceEvidence(partitions=[], holdings=[]))]
    expected = ["holds", "not_checked", "fails"]
    assert [claim_of(TRIANGLES, case).status for case in cases] == ["holds"] * 3
    assert [claim_of(TRIANGLES, case, proof=tmp_path).status for case in cases] == expected
    monkeypatch.setattr(indifference, "SEARCH_BUDGET", 0)
    assert [claim_of(TRIANGLES, case).status for case in cases] == expected


def test_evidence_that_would_swamp_the_result_is_left_out(monkeypatch):
    monkeypatch.setattr(price_evidence, "_MOST_TERMS", 0)
    monkeypatch.setattr(price_evidence, "_TERMS_A_PACKAGE", 0)
    result = pkdsl.solve(TRIANGLES, prices="highest")
    assert result.evidence.price_rule is None and claim_of(TRIANGLES, result).rests_on == "enumeration"


def test_the_check_by_evidence_loads_no_solver(tmp_path):
    script = """import sys, pkdsl
found = pkdsl.verify(sys.argv[1], sys.stdin.read(), proof=sys.argv[2])
print({claim.status for claim in found.claims}, {"ortools", "flint", "llvmlite"} & set(sys.modules))"""
    saved = pkdsl.solve(TRIANGLES, prices="lowest", proof=tmp_path).to_json()
    command = [sys.executable, "-c", script, TRIANGLES, tmp_path]
    assert subprocess.run(command, input=saved, capture_output=True, text=True).stdout == "{'holds'} set()\n"


@pytest.mark.parametrize("name", ["paths-0", "scheduling-2"])
def test_published_markets(published_data, name):
    market = pkdsl.load(Path(published_data, "cats", "64x1000", f"{name}.txt"))
    dual = pkdsl.solve(market)
    for rule in SIGNS:
        result = pkdsl.solve(market, prices=rule)
        assert claim_of(market, result).rests_on == "arithmetic"
        assert claim_of(market, altered(dual, price_rule=rule)).status == "fails"
