"""Time limits, Ctrl-C, threads and repeatability."""

from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from random import Random

import pytest

import pkdsl

EXAMPLE = Path(__file__).parents[2] / "examples/paper/example1.pkd"


def set_packing(seed, items, bids, spread=1000):
    rng, builder = Random(seed), pkdsl.MarketBuilder()
    for item in range(items):
        builder.item(str(item))
    for bid in range(bids):
        package = [str(item) for item in rng.sample(range(items), rng.randint(3, 6))]
        builder.bid(f"b{bid}", package, len(package) * 1000 + rng.randrange(spread))
    return builder.build()


def assert_honest(result):
    assert (result.status, result.equilibrium.exists, result.prices) == ("stopped", None, None)
    assert 0 < result.welfare == sum(award.value for award in result.allocation) < result.welfare_bound
    assert set(Counter(item for award in result.allocation for item in award.package).values()) == {1}


@pytest.mark.parametrize("limit", [0, 0.7])
def test_a_time_limit_gives_an_unproven_allocation(limit):
    result = pkdsl.solve(set_packing(1, 200, 3000), time_limit=limit)
    assert result.stopped_by == "time_limit"
    assert_honest(result)


def test_ctrl_c_carries_the_best_so_far():
    def interrupt(progress):
        if progress.welfare:
            raise KeyboardInterrupt

    with pytest.raises(pkdsl.Interrupted) as stop:
        pkdsl.solve(set_packing(1, 200, 3000), progress=interrupt)
    assert stop.value.result.stopped_by == "interrupt"
    assert_honest(stop.value.result)


def stopped_in(stage, market, **options):
    def interrupt(progress):
        if progress.stage.startswith(stage):
            raise KeyboardInterrupt

    with pytest.raises(pkdsl.Interrupted) as stop:
        pkdsl.solve(market, progress=interrupt, **options)
    return stop.value.result


@pytest.mark.parametrize(
    ("stage", "kept"),
    [
        ("relaxation", ["allocation"]),
        ("equilibrium", ["allocation", "swlp"]),
        ("payments", ["allocation", "swlp", "equilibrium"]),
        ("highest prices", ["allocation", "swlp", "equilibrium", "payments"]),
        ("other efficient allocations", ["allocation", "swlp", "equilibrium", "payments", "prices"]),
    ],
)
def test_a_stop_keeps_the_finished_stages(stage, kept):
    options = {"payments": "vcg", "prices": "highest", "alternatives": 1}
    whole, result = pkdsl.solve(EXAMPLE, **options), stopped_in(stage, EXAMPLE, **options)
    parts = ["allocation", "swlp", "equilibrium", "payments", "prices", "ties"]
    assert [part for part in parts if getattr(result, part) == getattr(whole, part)] == kept
    assert result.status == "optimal" and pkdsl.verify(EXAMPLE, result).holds is not False
    if "equilibrium" not in kept:
        assert result.equilibrium.reason == "undecided"
    elif "prices" not in kept:
        assert (result.price_rule, result.prices) == ("dual", pkdsl.solve(EXAMPLE).prices)


def test_a_stop_on_the_way_to_the_core_keeps_vcg():
    market = "items A, B\nbuyer x: A = 8\nbuyer y: B = 8\nbuyer z: A + B = 10"
    result = stopped_in("core", market, payments="core")
    assert (result.payment_rule, result.payments) == ("vcg", {"x": 2, "y": 2})


def test_paying_ones_bid_waits_for_no_verdict():
    assert stopped_in("relaxation", EXAMPLE, payments="bid").payments == {"one": 5, "three": 5, "four": 11}


def test_the_winners_are_heard_once_they_are_final():
    heard = []
    result = pkdsl.solve(set_packing(3, 12, 20, spread=1), tie_break="lottery", progress=heard.append)
    assert all(progress.winners is None for progress in heard if progress.stage in ("allocation", "ties"))
    assert next(progress.winners for progress in heard if progress.stage == "relaxation") == tuple(result.allocation)


def test_every_bound_on_the_way_is_true():
    heard = []
    result = pkdsl.solve(set_packing(2, 30, 150), progress=heard.append)
    known = [progress for progress in heard if progress.welfare is not None]
    assert known
    assert all(progress.welfare <= result.welfare <= progress.bound for progress in known)


def test_ties_fall_the_same_way_in_threads_and_for_any_workers(capfd):
    market = set_packing(3, 24, 80, spread=2)
    with ThreadPoolExecutor(4) as pool:
        documents = set(pool.map(lambda workers: pkdsl.solve(market, workers=workers).to_json(), [1, 2, 4, 1]))
    assert len(documents) == 1
    assert capfd.readouterr() == ("", "")


def test_a_result_comes_back_from_json_whole():
    result = pkdsl.solve("item A supply 2\ncost A step 1 = 0.5\nbuyer x: A = 3")
    assert "step 1" in result.warnings[0]
    assert pkdsl.Result.from_json(result.to_json()) == result
