"""Known answers under rules and in tenders, stops before any award, and the size of a range's program."""

import csv
from fractions import Fraction
from hashlib import sha256
from pathlib import Path
from random import Random

import pytest

import pkdsl
from pkdsl.formulation.tender import TenderModel

CASES = Path(__file__).parent / "rules"
EXPECTED = list(csv.DictReader((CASES / "expected.tsv").read_text(encoding="utf-8").splitlines(), delimiter="\t"))


def total_of(result):
    return result.total_cost if isinstance(result, pkdsl.TenderResult) else result.welfare


@pytest.mark.parametrize("row", EXPECTED, ids=lambda row: row["file"])
def test_known_answers(method, row):
    kind, _, more = (row["more"] or "").partition(": ")
    result = pkdsl.solve(CASES / row["file"], payments="vcg" if kind == "vcg" else None)
    assert (result.status, total_of(result)) == (row["status"], Fraction(row["total"]) if row["total"] else None)
    if row["equilibrium"]:
        assert ("exists" if result.equilibrium.exists else result.equilibrium.reason) == row["equilibrium"]
    if kind == "vcg":
        assert result.payments == {name: Fraction(paid) for name, paid in map(str.split, more.split(", "))}
    assert result.conflict == (more.split(", ") if kind == "conflict" else None)


def test_every_case_has_an_answer():
    assert {row["file"] for row in EXPECTED} == {path.name for path in CASES.glob("*.pkd")}


def exact_cover(tender):
    """An award exists, as the first bids are a partition, but no greedy pass finds one."""
    rng, items = Random(1), [f"i{number}" for number in range(120)]
    packages = [items[start : start + 6] for start in range(0, 120, 6)] + [rng.sample(items, 6) for _ in range(900)]
    rng.shuffle(packages)
    names, role = ", ".join(items), "supplier" if tender else "buyer"
    terms = [f"need {names} exactly 1"] if tender else [f"items {names}", "rule sold: units of each item = 1"]
    bids = [f"{role} b{n}: {' + '.join(package)} = {rng.randint(50, 99)}" for n, package in enumerate(packages)]
    return pkdsl.parse("\n".join(terms + bids))


@pytest.mark.parametrize("tender", [False, True], ids=["sale", "tender"])
def test_a_stop_before_any_award_claims_none(tender):
    result = pkdsl.solve(exact_cover(tender), payments="vcg", time_limit=0)
    assert (result.status, result.stopped_by) == ("stopped", "time_limit")
    assert (total_of(result), result.allocation, result.payments, result.conflict) == (None, [], None, None)
    assert type(result).from_json(result.to_json()) == result


def ranges_up_to(most):
    return pkdsl.parse(f"""
        need A exactly {most + 4}
        cost A = 1, 2
        supplier x: 1..{most} * A = 5 + 2 each
        supplier y: 2 of (2..{most} * A = 3 each)
        discount y = 1% from 4 units
        rule spread: amount for each supplier <= 99.9999%
    """)


def test_a_range_of_a_million_is_as_small_as_a_range_of_ten():
    short, long = (TenderModel(ranges_up_to(most)).program for most in (10, 10**6))
    assert (len(long.objective), len(long.rhs), len(long.matrix.entries)) == (
        len(short.objective),
        len(short.rhs),
        len(short.matrix.entries),
    )
    won = {award.supplier: award.package["A"] * award.quantity for award in pkdsl.solve(ranges_up_to(10**6)).allocation}
    assert won["x"] == 10**6


@pytest.mark.parametrize("seed", range(6))
def test_a_range_draws_the_published_ticket(seed):
    def ticket(name):
        lines = f'[{seed},"{name}",1]\n[1,[],["A",1,9,"0","5/2"]]\n["A",1,9,"0","5/2"]\n'
        return int(sha256(lines.encode()).hexdigest()[:8], 16)

    text = "need A exactly 9\n" + "\n".join(f"supplier {name}: 1..9 * A = 2.50 each" for name in "wxyz")
    assert list(pkdsl.solve(text, tie_break="lottery", seed=seed).suppliers) == [max("wxyz", key=ticket)]
