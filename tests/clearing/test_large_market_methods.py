"""The methods that only large markets call for, forced on small ones and held against the oracle or a peer."""

from collections import Counter
from contextlib import closing
from random import Random

import pytest

import pkdsl
from benchmarks import large_market
from benchmarks.contestants import Contestant
from pkdsl.clearing.equilibrium import seller_separation, supporting_prices
from pkdsl.engine import relaxation
from pkdsl.engine.packing import Packing
from pkdsl.engine.relaxation import sifting
from pkdsl.engine.search import cutoff_search
from tests.oracle import check_result, random_spec
from tests.oracle.generate import SCALES


def counting(monkeypatch, owner, name):
    """The results of every call."""
    results, original = [], getattr(owner, name)

    def counted(*arguments):
        results.append(original(*arguments))
        return results[-1]

    monkeypatch.setattr(owner, name, counted)
    return results


def agree_with_the_oracle(label, scale=1, markets=60):
    verdicts = Counter()
    for seed in range(markets):
        spec = random_spec(Random(f"{label} {seed}"), scale=scale)
        result = pkdsl.solve(spec.text(), workers=2)
        check_result(spec, result)
        verdicts[result.equilibrium.reason] += 1
    assert len(verdicts) == 3, verdicts


def small_generated(monkeypatch, bids, seed):
    monkeypatch.setattr(large_market, "ITEMS", 6)
    monkeypatch.setattr(large_market, "BUNDLES", 25)
    return "\n".join(large_market.lines(*large_market.generate(bids, seed)))


@pytest.mark.parametrize("scale", SCALES, ids=str)
def test_sifting_agrees_with_the_oracle(monkeypatch, scale):
    monkeypatch.setattr(
        relaxation, "worth_sifting", lambda program: program.agent_rows is not None and program.bid_columns > 0
    )
    sieves = counting(monkeypatch, relaxation, "Sifting")
    agree_with_the_oracle("sifting", scale)
    assert len(sieves) > 40


@pytest.mark.parametrize("seed", range(3))
def test_sifting_finds_the_relaxation_that_the_whole_program_has(monkeypatch, seed):
    text = small_generated(monkeypatch, 6_000, seed)
    whole = pkdsl.solve(text)
    monkeypatch.setattr(sifting, "_FEWEST_COLUMNS", 500)
    sieves = counting(monkeypatch, relaxation, "Sifting")
    sifted = pkdsl.solve(text)
    assert not sieves[0]._open.all()
    assert (sifted.welfare, sifted.swlp) == (whole.welfare, whole.swlp)
    assert sifted.equilibrium.reason == whole.equilibrium.reason


@pytest.mark.parametrize("scale", SCALES, ids=str)
def test_many_cutoffs_agree_with_the_oracle(monkeypatch, scale):
    monkeypatch.setattr(cutoff_search, "_PORTFOLIO_COLUMNS", (0, 0))
    early = counting(monkeypatch, cutoff_search, "_EarlyPass")
    agree_with_the_oracle("rungs", scale, markets=120)
    assert early


@pytest.mark.parametrize("scale", SCALES, ids=str)
def test_dropping_dominated_columns_agrees_with_the_oracle(monkeypatch, scale):
    monkeypatch.setattr(relaxation, "_FEWEST_DROPPED", 1)
    dropped = counting(monkeypatch, Packing, "dominated")
    agree_with_the_oracle("thinning", scale, markets=120)
    assert any(offers.any() for offers in dropped)


def test_lazy_demand_constraints_agree_with_the_oracle(monkeypatch):
    monkeypatch.setattr(supporting_prices, "_FEW_SWITCHES", 0)
    active = counting(monkeypatch, supporting_prices.SupportingPrices, "_activate")
    agree_with_the_oracle("switches", markets=300)
    assert any(active)


def test_lattice_cuts_change_no_verdict(monkeypatch):
    markets = [pkdsl.parse(small_generated(monkeypatch, 600, seed)) for seed in range(8)]
    initial_cuts = counting(monkeypatch, seller_separation.SellerSeparation, "initial_cuts")
    results = [pkdsl.solve(market) for market in markets]
    assert any(initial_cuts)
    monkeypatch.setattr(seller_separation, "lattice_changes", lambda supply, partition: ())
    for market, result in zip(markets, results, strict=True):
        assert result.equilibrium.reason == pkdsl.solve(market).equilibrium.reason
        assert pkdsl.verify(market, result).holds


@pytest.mark.parametrize("seed", range(3))
def test_workers_change_nothing_and_the_optimum_is_a_peers(monkeypatch, tmp_path, seed):
    monkeypatch.setattr(cutoff_search, "_PORTFOLIO_COLUMNS", (2, 4))
    path = tmp_path / "market.pkd"
    path.write_text(small_generated(monkeypatch, 120, seed))
    first, *others = (pkdsl.solve(path, payments="core", workers=workers) for workers in (1, 2, 8))
    assert all(other == first for other in others)
    with closing(Contestant("HiGHS")) as peer:
        theirs = peer.run("allocation", path, 120)
    assert theirs.finished
    assert theirs.welfare == first.welfare
