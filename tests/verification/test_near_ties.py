"""Allocations that differ by one unit of money, at every size of bid."""

from fractions import Fraction
from pathlib import Path
from random import Random

import pytest

import pkdsl
from pkdsl.results import Award, Equilibrium, Result, SellerAccount
from pkdsl.verification import search
from tests import oracle
from tests.oracle.enumeration import welfare_of

SAVED = Path(__file__).parent / "near_ties"


def near_ties(rng, size):
    """Every item is worth `size` to everyone, give or take a few units."""
    supply = {item: rng.choice((1, 1, 2)) for item in "ABCDEFG"}
    buyers = {}
    for number in range(9):
        wanted = [oracle.package(rng.sample(sorted(supply), rng.randint(2, 3))) for _ in range(rng.randint(1, 2))]
        buyers[f"b{number}"] = [oracle.Agent({one: Fraction(size * len(one) + rng.randint(0, 3)) for one in wanted})]
    return oracle.Spec(supply, buyers)


def said_optimal(spec, allocation):
    awards, unsold = [], dict(spec.supply)
    for (buyer, agent, won), copies in allocation.items():
        value = spec.agents()[buyer, agent].bids[won]
        awards.append(Award(buyer=buyer, agent=agent, package=dict.fromkeys(won, 1), quantity=copies, value=value))
        unsold |= {item: unsold[item] - copies for item in won}
    welfare = welfare_of(spec, allocation)
    return Result(
        status="optimal",
        welfare=welfare,
        welfare_bound=welfare,
        swlp=None,
        equilibrium=Equilibrium(exists=None, reason="not_asked"),
        allocation=awards,
        prices=None,
        kept=None,
        unsold=unsold,
        seller=SellerAccount(cost=Fraction(0), revenue=None, profit=None),
    )


def objections(market, result):
    claims = pkdsl.verify(market, result).claims
    return {claim.name: claim.status for claim in claims if claim.status in ("fails", "undecided")}


@pytest.mark.parametrize("budget", [search.ENUMERATION_BUDGET, 0], ids=["exact", "scip"])
@pytest.mark.parametrize("digits", range(19))
def test_second_best_fails_and_true_vcg_holds(digits, budget, monkeypatch):
    monkeypatch.setattr(search, "ENUMERATION_BUDGET", budget)
    for seed in range(3):
        rng = Random(f"{digits} {seed}")
        spec = near_ties(rng, 10**digits)
        market, best = pkdsl.parse(spec.text()), oracle.welfare(spec)
        worse = [allocation for allocation in oracle.allocations(spec) if welfare_of(spec, allocation) < best]
        forged = said_optimal(spec, max(worse, key=lambda allocation: welfare_of(spec, allocation)))
        true = said_optimal(spec, oracle.efficient_allocations(spec)[0])
        vcg = {a.buyer: a.value - best + oracle.welfare(spec, set(spec.buyers) - {a.buyer}) for a in true.allocation}
        true = true.model_copy(update={"payment_rule": "vcg", "payments": vcg})
        if budget == 0 and digits > 4:
            # With no exact search, numbers too large for SCIP leave a claim open, and never wrong.
            assert objections(market, forged)["optimality"] in ("fails", "undecided")
            assert "fails" not in objections(market, true).values()
            continue
        assert objections(market, forged) == {"optimality": "fails"}
        assert objections(market, true) == {}
        buyer = rng.choice(sorted(vcg))
        for error in (-1, 1):
            off = true.model_copy(update={"payments": vcg | {buyer: vcg[buyer] + error}})
            assert objections(market, off) == {"payments": "fails"}


def test_a_forgery_one_unit_short_of_24_billion_fails():
    claims = pkdsl.verify(SAVED / "near-tie.pkd", SAVED / "near-tie.false.json").claims
    (fault,) = [claim for claim in claims if claim.status == "fails"]
    assert fault.name == "optimality"
    assert "a welfare of 24000000020" in fault.detail


def test_true_vcg_payments_in_billions_hold_exactly():
    found = pkdsl.verify(SAVED / "true-vcg.pkd", SAVED / "true-vcg.json")
    assert found.holds
    assert "scip" not in {claim.rests_on for claim in found.claims}
