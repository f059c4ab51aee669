"""The verdict by central prices and random walks, forced on small markets and left to itself on large ones."""

from collections import Counter
from random import Random

import numpy as np
import pytest

import pkdsl
from benchmarks import large_market
from pkdsl.clearing.equilibrium import central_prices, seller_walks, supporting_prices
from pkdsl.clearing.equilibrium.seller_separation import SellerSeparation
from pkdsl.clearing.winner_determination import WinnerDetermination
from pkdsl.engine.relaxation import Relaxation
from pkdsl.engine.search import mostly_conflicts
from pkdsl.engine.search.root_lp import exact_relaxation
from pkdsl.formulation.welfare import WelfareModel
from tests.clearing.test_large_market_methods import counting, small_generated
from tests.oracle import check_result, random_spec
from tests.oracle.generate import SCALES


@pytest.fixture
def central_at_once(monkeypatch):
    """The outcome of every run. The first exact round is skipped, so that it cannot decide."""
    find = supporting_prices.SupportingPrices.find

    def central_first(support):
        if support._fits_floats:
            prices, support.cuts = central_prices.CentralPrices(support.switches, support.seller, []).run()
            if prices is not None:
                return prices
        return find(support)

    monkeypatch.setattr(supporting_prices.SupportingPrices, "find", central_first)
    monkeypatch.setattr(central_prices, "_LEAST_WORK", 5_000)
    monkeypatch.setattr(seller_walks, "_ROOM", 500)
    return counting(monkeypatch, central_prices.CentralPrices, "run")


@pytest.mark.parametrize("scale", SCALES, ids=str)
def test_central_prices_agree_with_the_oracle(central_at_once, scale):
    verdicts = Counter()
    for seed in range(80):
        spec = random_spec(Random(f"central {seed}"), scale=scale)
        result = pkdsl.solve(spec.text())
        check_result(spec, result)
        verdicts[result.equilibrium.reason] += 1
    assert len(verdicts) == 3, verdicts
    assert {prices is None for prices, _ in central_at_once} == {True, False}


def test_dropping_cuts_changes_no_verdict(monkeypatch, request):
    markets = [pkdsl.parse(small_generated(monkeypatch, 120, seed)) for seed in range(6)]
    reasons = [pkdsl.solve(market).equilibrium.reason for market in markets]
    runs = request.getfixturevalue("central_at_once")
    monkeypatch.setattr(central_prices, "_SPARE_CUTS", 0)
    monkeypatch.setattr(central_prices, "_FEW_CUTS", 1)
    restarts = counting(monkeypatch, central_prices.CentralPrices, "_restart")
    for market, reason in zip(markets, reasons, strict=True):
        result = pkdsl.solve(market)
        assert result.equilibrium.reason == reason
        assert pkdsl.verify(market, result).holds
    assert len(restarts) > len(runs)


def test_walks_give_the_true_gains_compiled_or_not(monkeypatch):
    model = WelfareModel(pkdsl.parse(small_generated(monkeypatch, 150, 1)))
    allocation = WinnerDetermination(model)
    allocation.search()
    seller = SellerSeparation(model.supply, model.partition(allocation.won))
    prices = np.zeros(len(seller.partition))
    np.maximum.at(prices, model.bid_packages, model.values / 1000)
    changes = seller_walks.SellerWalks(seller, 1000).changes(prices, 0.0, [], 20_000)
    assert len(changes) > 5
    for change, ratio in changes.items():
        gain = sum(copies * prices[package] for package, copies in change)
        gain -= seller.sparse_cut(dict(change)).extra_cost / 1000
        assert ratio == pytest.approx(gain / sum(abs(copies) for _, copies in change))
    monkeypatch.setattr(seller_walks, "compiled", lambda kernel: None)
    assert seller_walks.SellerWalks(seller, 1000).changes(prices, 0.0, [], 20_000).keys() == changes.keys()


@pytest.mark.parametrize(("bids", "seed", "exists"), [(500, 4, False), (400, 8, True)])
def test_a_large_market_is_decided_alike_by_any_number_of_workers(monkeypatch, bids, seed, exists):
    market = pkdsl.parse("\n".join(large_market.lines(*large_market.generate(bids, seed))))
    runs = counting(monkeypatch, central_prices.CentralPrices, "run")
    one, four = (pkdsl.solve(market, workers=workers) for workers in (1, 4))
    assert runs
    assert one.equilibrium == four.equilibrium
    assert one.equilibrium.exists is exists
    assert pkdsl.verify(market, one).holds


def test_the_compiled_simplex_finds_the_relaxation_that_glop_does():
    draw = Random(1)
    lines = [f"item i{item}" for item in range(210)]
    for buyer in range(80):
        package = "+".join(f"i{item}" for item in draw.sample(range(210), 20))
        lines.append(f"buyer b{buyer}: {package} = {draw.randint(100, 999)}")
    program = WelfareModel(pkdsl.parse("\n".join(lines))).program
    assert mostly_conflicts(program)
    relaxation = Relaxation(program)
    assert exact_relaxation(relaxation).value == Relaxation(program).exact.value
    assert "approximate" not in vars(relaxation)


def test_prices_that_rounding_would_spoil_are_mended_exactly():
    text = """
        items A, B
        buyer a: A = 10
        buyer b: B = 10
        buyer c: AB = 15
    """
    model = WelfareModel(pkdsl.parse(text))
    support = supporting_prices.SupportingPrices(model, np.array([1, 1, 0]))
    a, b, both = model.bid_packages.tolist()
    cut = support.seller.sparse_cut({a: -1, b: -1, both: 1})
    central = central_prices.CentralPrices(support.switches, support.seller, [cut])
    prices = np.zeros(3)
    # In whole numbers these are 7, 7 and 15, at which the seller would rather sell the pair.
    prices[[a, b, both]] = np.array([7.4, 7.4, 15]) / central._unit
    mended = central._exact(prices, -1.0)
    assert mended.at(both) == 15 <= mended.at(a) + mended.at(b) <= 16
    assert central._exact(prices / 2, -1.0) is None
