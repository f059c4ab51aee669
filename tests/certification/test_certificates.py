"""Certificates prove what enumeration finds, by `verify` and by a checker that follows the specification."""

import tempfile
from fractions import Fraction
from pathlib import Path
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pkdsl
from pkdsl.base import job
from pkdsl.engine import proof
from pkdsl.engine.proof import derivations
from pkdsl.engine.search import branch_and_cut
from tests.oracle import specs, vipr, welfare
from tests.oracle.random_terms import LARGE, terms

PAIR = "items A, B\nbuyer a: A = 8\nbuyer b: B = 6\nbuyer both: AB = 10.5\n"
TRIANGLE = "items A, B, C\nbuyer x: AB = 10\nbuyer y: BC = 10\nbuyer z: AC = 10\nbuyer all: ABC = 11\n"


def certified(market, folder=None, **options):
    """The result and its certificates, once both checkers have accepted them all."""
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(folder or scratch)
        result = pkdsl.solve(market, proof=folder, workers=1, **options)
        verification = pkdsl.verify(market, result.to_json(), proof=folder)
        assert verification.holds is True
        bases = {claim.name: claim.rests_on for claim in verification.claims if claim.status == "holds"}
        assert set(bases.values()) <= {"arithmetic", "certificate"}
        assert bases["infeasibility" if result.status == "infeasible" else "optimality"] == "certificate"
        assert not any(entry.stopped_by for entry in result.certificates)
        assert {name for entry in result.certificates for name in entry.files} == {p.name for p in folder.iterdir()}
        return result, {path.stem: vipr.check(path.read_text(encoding="utf-8")) for path in folder.iterdir()}


def assert_proves(certificate, optimum):
    """From both sides, in money times a power of ten."""
    low, high = certificate.claim
    assert low == high
    assert low in [optimum * 10**power for power in range(12)]


@pytest.fixture(params=["tree", "cuts and parts", "no kernel"])
def technique(request, monkeypatch):
    if request.param == "cuts and parts":
        monkeypatch.setattr(proof, "_NODES_BEFORE_CUTS", 0)
        monkeypatch.setattr(proof, "_FEWEST_ROWS_TO_SPLIT", 2)
    elif request.param == "no kernel":
        monkeypatch.setattr(branch_and_cut, "supports", lambda program: False)


@settings(max_examples=60)
@given(specs())
def test_sales_with_costs(spec):
    _, certificates = certified(spec.text(), payments="core")
    assert certificates["allocation"].maximise
    assert_proves(certificates["allocation"], welfare(spec))


@pytest.mark.parametrize("tender", [False, True], ids=["sale", "tender"])
@pytest.mark.parametrize("scale", [1, *LARGE])
@settings(max_examples=25)
@given(data=st.data())
def test_rules_and_tenders(tender, scale, data):
    made = data.draw(terms(tender, scale))
    try:
        result, certificates = certified(made.text(), scenario=made.scenario, payments="core")
    except pkdsl.InputError:  # a supplier cannot be done without
        result, certificates = certified(made.text(), scenario=made.scenario)
    if (best := made.best()) is None:
        assert certificates["allocation"].claim == certificates["conflict"].claim == ()
        return
    assert certificates["allocation"].maximise != tender
    assert_proves(certificates["allocation"], -best if tender else best)
    for winner in result.payments if result.payment_rule == "core" else ():
        assert_proves(certificates[f"vcg-{winner}"], -made.best([winner]) if tender else made.best([winner]))


def knapsacks(rng, size):
    """Several independent ones, with general integers."""
    lines = []
    for part in "pqr":
        lines += [f"item {part}{item} supply {rng.randint(20, 60)}" for item in range(2)]
        for buyer in range(6):
            one, other = rng.randint(2, 9), rng.randint(2, 9)
            value = (one + other) * 10 * size + rng.randint(0, 9)
            lines.append(f"buyer {part}_{buyer}: {rng.randint(1, 4)} of ({one}*{part}0 + {other}*{part}1 = {value})")
    return "\n".join(lines)


@pytest.mark.parametrize("size", [1, 10**6, 10**20])
@pytest.mark.parametrize("seed", range(2))
def test_each_technique_on_knapsacks(technique, size, seed):
    market = knapsacks(Random(seed), size)
    _, certificates = certified(market, allocation_only=True)
    assert_proves(certificates["allocation"], pkdsl.solve(market, allocation_only=True, method="cpsat").welfare)


@pytest.mark.parametrize("kind", ["land", "spectrum", "procurement", "tender"])
def test_each_technique_on_generated_markets(technique, kind):
    for seed in range(3):
        result, certificates = certified(pkdsl.generate(kind, seed=seed))
        assert_proves(certificates["allocation"], result.total_cost if kind == "tender" else result.welfare)


def test_the_files_and_their_names():
    result, certificates = certified(PAIR, payments="core")
    assert [(entry.claim, entry.files) for entry in result.certificates] == [
        ("optimality", ["allocation.vipr"]),
        ("payments", ["core.vipr"]),
        ("core_choice", ["vcg-a.vipr", "vcg-b.vipr"]),
    ]
    allocation = certificates["allocation"]
    assert allocation.variables == ["bid:a:1:A", "bid:b:1:B", "bid:both:1:A+B"]
    assert list(allocation.constraints)[allocation.bounds :] == ["supply:A", "supply:B"]
    assert (allocation.objective, allocation.claim) == ({0: 80, 1: 60, 2: 105}, (140, 140))
    assert allocation.solutions == [{0: 1, 1: 1}]
    assert certificates["vcg-a"].claim == (105, 105)


def test_the_sellers_best_partition():
    result, certificates = certified(TRIANGLE)
    assert result.equilibrium.reason == "supporting_prices"
    assert_proves(certificates["seller"], result.seller.profit)


def test_thirds_stay_in_money():
    market = "items A, B, C\nbuyer a: A = 10\nbuyer b: B = 10\nbuyer c: C = 10\nbuyer all: ABC = 20"
    core = certified(market, payments="core")[1]["core"]
    assert core.claim == (20, 20)
    assert Fraction(-10, 3) in core.objective.values()


def test_any_names_give_distinct_words_and_files():
    names = ["Ann Lee", "ann lee", "../up", "CON", "東京", "% {", "a:1", "x" * 300]
    bids = "".join(f'buyer "{name}": "N 1" = {9 + number}\n' for number, name in enumerate(names))
    _, certificates = certified(f'item "N 1" supply 8\n{bids}rule "a cap": units for each buyer <= 1', payments="vcg")
    assert len({name.lower() for name in certificates if name.startswith("vcg-")}) == len(names)
    assert "bid:Ann%20Lee:1:N%201" in certificates["allocation"].variables
    assert "rule:a%20cap:東京" in certificates["allocation"].constraints


@pytest.mark.parametrize(
    "market", ["item A", "item A\nbuyer x: A = 0", "item A\nbuyer x: 2*A = 5", "need A quantity 1"]
)
def test_markets_with_nothing_to_choose(market):
    assert "allocation" in certified(market)[1]


def test_a_proof_past_the_size_limit_leaves_the_result_and_no_file(tmp_path, monkeypatch):
    monkeypatch.setattr(derivations, "MAX_CERTIFICATE_BYTES", 100)
    result = pkdsl.solve(TRIANGLE, proof=tmp_path)
    assert (result.status, result.stopped_by, result.welfare) == ("optimal", None, 11)
    assert {entry.claim: entry.stopped_by for entry in result.certificates} == {
        "optimality": "size_limit",
        "seller": "size_limit",
    }
    assert not list(tmp_path.iterdir())
    verification = pkdsl.verify(TRIANGLE, result, proof=tmp_path)
    assert verification.holds is None
    assert pkdsl.verify(TRIANGLE, result).holds is True


@pytest.mark.parametrize("stop", [job.TimeLimitReached, KeyboardInterrupt])
def test_a_stop_keeps_the_proofs_that_are_finished(tmp_path, monkeypatch, stop):
    add = derivations.Derivations.add

    def add_until_one_is_done(self, *arguments):
        if (tmp_path / "allocation.vipr").exists():
            raise stop
        return add(self, *arguments)

    monkeypatch.setattr(derivations.Derivations, "add", add_until_one_is_done)
    try:
        result, cause = pkdsl.solve(PAIR, payments="core", proof=tmp_path), "time_limit"
    except pkdsl.Interrupted as interruption:
        result, cause = interruption.result, "interrupt"
    assert (cause == "interrupt") == (stop is KeyboardInterrupt)
    assert [entry.stopped_by for entry in result.certificates] == [None, cause, cause]
    assert (result.stopped_by, [path.name for path in tmp_path.iterdir()]) == (None, ["allocation.vipr"])


def test_published_markets(published_data):
    for name in ("cats/30x150/arbitrary-1.cats", "cats/64x1000/regions-2.txt", "knapsack/weing1.dat"):
        result, certificates = certified(published_data / name)
        assert_proves(certificates["allocation"], result.welfare)
