import json
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import pytest

import pkdsl
from pkdsl.verification import search

PAPER = Path(__file__).parents[2] / "examples/paper"
TRIANGLE = "items A, B, C\nbuyer x: AB = 2\nbuyer y: BC = 2\nbuyer z: AC = 2\n"
CAPPED = "item A supply 3\nitem B\ncost A step 1 = 1\ncost A step 2 = inf\nbuyer x: 2 of (A = 5)\nbuyer y: 2 of (B = 3)"
LOCALS = "items A, B\nbuyer a: A = 8\nbuyer b: B = 6\nbuyer both: AB = 10"


def claims(market, result):
    return {claim.name: claim for claim in pkdsl.verify(market, result).claims}


def edited(result, changes):
    document = json.loads(result.to_json())
    for path, value in changes.items():
        *parents, last = [int(step) if step.isdigit() else step for step in path.split(".")]
        place = document
        for step in parents:
            place = place[step]
        place[last] = value(document) if callable(value) else value
    return json.dumps(document)


@pytest.mark.parametrize(
    ("market", "changes", "name", "detail"),
    [
        (CAPPED, {"fingerprint": "sha256:0"}, "fingerprint", "the result is for sha256:0"),
        (CAPPED, {"allocation.0.buyer": "z"}, "bids", "buyer z is not in the market"),
        (CAPPED, {"allocation.0.agent": 2}, "bids", "agent 2 of buyer x is not in the market"),
        (CAPPED, {"allocation.0.package": {"Z": -1}}, "bids", "buyer x did not bid on"),
        (CAPPED, {"allocation.0.value": "6"}, "bids", "the bid of buyer x on A is 5, but the result says 6"),
        (CAPPED, {"allocation.0.quantity": 0}, "bids", "buyer x gets 0 of A"),
        (CAPPED, {"allocation.0.quantity": 3}, "bids", "wins 3 bids, and can win only 2"),
        (CAPPED, {"kept": {"package": {"A": 1}, "value": "1"}}, "bids", "reserve agent is not in the market"),
        (CAPPED, {"allocation.0.quantity": 2}, "supply", "2 of A are needed, and its cap is 1"),
        (CAPPED, {"allocation.1.quantity": 2}, "supply", "2 of B are needed, and the supply is 1"),
        (CAPPED, {"seller.cost": "0"}, "cost", "is 1, but"),
        (CAPPED, {"welfare": "8"}, "welfare", "is 7, but"),
        (CAPPED, {"welfare_bound": "8"}, "optimality", "is 7, but"),
        (CAPPED, {"status": "stopped", "welfare_bound": "6"}, "bound", "below the welfare"),
        (CAPPED, {"unsold": {}}, "unsold", "what is left of A is 2"),
        (CAPPED, {"unsold.Z": 1}, "unsold", "what is left of Z is 0"),
        (CAPPED, {"seller.revenue": None}, "account", "says none"),
        (CAPPED, {"seller.profit": "99"}, "account", "the profit is"),
        (CAPPED, {"equilibrium.exists": False}, "verdict", "contradicts"),
        (CAPPED, {"prices.1.package": {"A": 1}}, "prices", "A has two prices"),
        (CAPPED, {"prices": []}, "prices", "A is on offer, but has no price"),
        (CAPPED, {"prices.0.price": "99"}, "price_rule", "the dual price of A"),
        (CAPPED, {"evidence.step_prices": None}, "swlp", "no step prices"),
        (CAPPED, {"payment_rule": None}, "payments", "no rule"),
        (TRIANGLE, {"swlp": "2.5"}, "swlp", "is 3, but"),
        (TRIANGLE, {"swlp": "4", "evidence.step_prices.0.price": "2"}, "swlp", "in the relaxed bids, the welfare is 3"),
        (TRIANGLE, {"evidence.relaxed_bids.0.quantity": "1"}, "swlp", "the supply is 1"),
        (TRIANGLE, {"ties.unique": True}, "alternatives", "other allocations are listed"),
        (TRIANGLE, {"ties.others.0.allocation": []}, "alternatives", "in alternative 1, the welfare is 0"),
        (TRIANGLE, {"ties.others.1.allocation": lambda d: d["allocation"]}, "alternatives", "same as the allocation"),
        (LOCALS, {"payments.both": "1"}, "payments", "buyer both wins nothing, yet pays 1"),
        (LOCALS, {"payments": {"a": "8"}}, "payments", "buyer b wins, yet has no payment"),
        (LOCALS, {"payments": {"a": "4", "b": "2"}}, "payments", "by selling {A + B} to both"),
        (LOCALS, {"payments": {"a": "7", "b": "3"}}, "core_choice", "nearest to VCG"),
        (LOCALS, {"payments": {"a": "7", "b": "3"}, "evidence.core.vcg": {"a": "5", "b": "1"}}, "core_choice", "much"),
        (LOCALS, {"evidence.core.coalitions": []}, "core_choice", "revenue is least"),
        (LOCALS, {"evidence.core": None}, "core_choice", "no coalitions"),
    ],
)
def test_a_false_field_is_named(market, changes, name, detail):
    result = pkdsl.solve(market, payments="core", alternatives=5)
    assert pkdsl.verify(market, result).holds
    claim = claims(market, edited(result, changes))[name]
    assert claim.status == "fails"
    assert detail in claim.detail


def test_the_buyer_or_partition_at_fault_is_data():
    market = "items A, B\nbuyer x: A = 3\nbuyer y: AB = 2"
    result = pkdsl.solve(market)
    assert claims(market, edited(result, {"prices.0.price": "4"}))["buyers"].buyers == ["x"]
    (lot,) = claims(market, edited(result, {"prices.1.price": "9"}))["seller"].partition
    assert (lot.package, lot.quantity) == ({"A": 1, "B": 1}, 1)


def test_a_stopped_result_needs_a_true_bound():
    result = pkdsl.solve(LOCALS, allocation_only=True)
    stopped = {"status": "stopped", "stopped_by": "time_limit", "welfare": "0", "allocation": []}
    for bound, holds in [("14", True), ("13.9", False)]:
        changes = stopped | {"unsold": {"A": 1, "B": 1}, "welfare_bound": bound}
        assert pkdsl.verify(LOCALS, edited(result, changes)).holds is holds


def test_every_rule_of_choice_is_checked():
    result = pkdsl.solve(TRIANGLE, prices="lowest", tie_break="lottery", alternatives=5)
    held = {name for name, claim in claims(TRIANGLE, result).items() if claim.status == "holds"}
    assert held >= {"price_rule", "tie_break", "uniqueness"}


def test_a_tight_result_loads_no_solver():
    market = PAPER / "example5_costs.pkd"
    script = """import sys, pathlib, pkdsl
found = pkdsl.verify(pathlib.Path(sys.argv[1]), sys.stdin.read())
print(found.holds, {claim.rests_on for claim in found.claims}, {"ortools", "numpy", "flint"} & set(sys.modules))"""
    saved = pkdsl.solve(market).to_json()
    done = subprocess.run([sys.executable, "-c", script, market], input=saved, text=True, capture_output=True)
    assert done.stdout == "True {'arithmetic'} set()\n"


def test_scip_is_named_and_not_trusted_past_its_digits(monkeypatch):
    assert claims(TRIANGLE, pkdsl.solve(TRIANGLE, allocation_only=True))["optimality"].rests_on == "enumeration"
    monkeypatch.setattr(search, "ENUMERATION_BUDGET", 0)
    assert claims(TRIANGLE, pkdsl.solve(TRIANGLE, allocation_only=True))["optimality"].rests_on == "scip"
    fine = TRIANGLE.replace("AB = 2", "AB = 2.00000000000000000001")
    result = pkdsl.solve(fine, allocation_only=True)
    assert result.welfare == 2 + Fraction(1, 10**20)
    assert claims(fine, result)["optimality"].status == "undecided"
    assert pkdsl.verify(fine, result).holds is None


def test_a_limit_or_ctrl_c_leaves_searches_undecided():
    result = pkdsl.solve(TRIANGLE, allocation_only=True)
    found = pkdsl.verify(TRIANGLE, result, time_limit=0)
    assert (found.holds, found.stopped_by) == (None, "time_limit")
    assert [claim.name for claim in found.claims if claim.status != "holds"] == ["optimality"]

    def interrupt(progress):
        if progress.stage == "checking optimality":
            raise KeyboardInterrupt

    with pytest.raises(pkdsl.Interrupted) as stop:
        pkdsl.verify(TRIANGLE, result, progress=interrupt)
    assert stop.value.result.claims == found.claims


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"schema": 2}, "this version cannot read"),
        ({"welfare": 2.0}, "at welfare: an amount is a string"),
        ({"allocation.0.agent": "one"}, r"at allocation\[0\].agent"),
    ],
)
def test_a_malformed_result_is_bad_input(changes, message):
    with pytest.raises(pkdsl.InputError, match=message):
        pkdsl.verify(TRIANGLE, edited(pkdsl.solve(TRIANGLE), changes))


@pytest.mark.parametrize(
    ("key", "earlier", "place"),
    [("welfare", '"welfare": "99"', "welfare"), ("agent", '"\\u0061gent": 1', r"allocation\[0\].agent")],
)
def test_a_repeated_key_is_bad_input(key, earlier, place):
    text = pkdsl.solve(TRIANGLE).to_json().replace(f'"{key}":', f'{earlier}, "{key}":', 1)
    with pytest.raises(pkdsl.InputError, match=f"at {place}: this key is given more than once"):
        pkdsl.verify(TRIANGLE, text)


@pytest.mark.parametrize(
    ("changes", "name", "detail"),
    [
        ({"items": ["A"]}, "items", "item B is left out"),
        ({"items": ["A", "B", "Z"]}, "items", "item Z is not in the market"),
        ({"items": ["A", "B", "A"]}, "items", "item A is listed twice"),
        ({"round_count": 999}, "round_count", "the result says 999"),
        ({"rounds.1.round": 0}, "round_count", "round 0 is listed out of order"),
        ({"increment": "0"}, "increment", "the increment is 0"),
        ({"increment": "2"}, "increment", "does not fit an increment of 2"),
        ({"increment": "0.5"}, "increment", "does not fit an increment of 0.5"),
        ({"squeezed_out": []}, "squeezed_out", "gets A + B, but"),
        ({"squeezed_out.0.buyer": "z"}, "squeezed_out", "gets A + B, but"),
        ({"squeezed_out.0.package": {"B": 1}}, "squeezed_out", "B was not squeezed out"),
    ],
)
def test_a_false_field_of_an_auction_is_named(changes, name, detail):
    market = "items A, B\nvalues superadditive\nbuyer x: A = 3\nbuyer y: A = 3"
    result = pkdsl.auction(market)
    assert {claim.status for claim in claims(market, result).values()} == {"holds"}
    claim = claims(market, edited(result, changes))[name]
    assert claim.status == "fails"
    assert detail in claim.detail


def test_a_sample_of_rounds_leaves_the_increment_unchecked():
    market = "item A\nbuyer x: A = 90\nbuyer y: A = 70"
    found = claims(market, pkdsl.auction(market, rounds=4))
    assert (found["increment"].status, found["round_count"].status) == ("not_checked", "holds")


@pytest.mark.parametrize("text", ["", "result.json", "[]", "{}", "[" * 10_000, "\ud800"])
def test_what_is_no_result_is_bad_input(text):
    with pytest.raises(pkdsl.InputError, match="is not a result"):
        pkdsl.verify(TRIANGLE, text)


@pytest.mark.parametrize("family", ["arbitrary", "paths", "regions"])
def test_published_markets(published_data, family):
    market = pkdsl.load(published_data / f"cats/30x150/{family}-1.cats")
    assert pkdsl.verify(market, pkdsl.solve(market)).holds
