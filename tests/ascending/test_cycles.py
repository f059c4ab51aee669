"""Jumping over cycles changes nothing but the work."""

import math
import random
import re

import pytest

import pkdsl
from pkdsl.ascending import clock, cycles

LONG = """items A, B, C, D
buyer x: A + B = 30{0} xor C = 10{0}
buyer y: B + C = 31{0} xor D = 9{0}
buyer z: A + C + D = 40{0}
values superadditive"""


def generated(seed, most):
    draw = random.Random(seed)
    items = "ABCDE"[: draw.randint(2, 5)]

    def bids():
        packages = {"".join(sorted(draw.sample(items, draw.randint(1, len(items))))) for _ in range(3)}
        return [f"{package} = {draw.randint(1, most) * len(package)}" for package in sorted(packages)]

    lines = [f"items {', '.join(items)}", "values superadditive"]
    lines += [f"buyer b{n}: {' xor '.join(bids())}" for n in range(draw.randint(2, 4))]
    if seed % 2:
        lines += [f"cost {item} = {draw.randint(1, most // 4)}" for item in items]
    if seed % 3 == 0:
        lines.append(f"reserve {items} = {most}")
    return pkdsl.parse("\n".join(lines))


def one_at_a_time(market, **options):
    sale = pkdsl.AscendingAuction(market, **options)
    while not sale.ended:
        sale._clock.advance(1, {})
    return sale.result()


@pytest.fixture
def played(monkeypatch):
    """How many rounds each call of the kernel was asked for."""
    counts, play = [], clock.Clock._played
    monkeypatch.setattr(clock.Clock, "_played", lambda *given: counts.append(given[3]) or play(*given))
    return counts


@pytest.mark.parametrize("compile_after", [0, math.inf])
def test_jumps_give_the_result_of_the_plain_loop(monkeypatch, played, compile_after):
    monkeypatch.setattr(clock, "_SECONDS_BEFORE_COMPILING", compile_after)
    monkeypatch.setattr(clock, "_COMPILED_WINDOWS", 1)
    monkeypatch.setattr(clock, "_WHOLE_RECORD", 4000)
    monkeypatch.setattr(clock, "_SAMPLE", 1000)
    jumped = 0
    for seed in range(24):
        market = generated(seed, 400)
        options = {"rounds": (None, 1, 7, 50, None)[seed % 5], "increment": 3 if seed % 7 == 0 else None}
        options["rule"] = "finster" if seed % 6 else "sun-yang"
        played.clear()
        result = pkdsl.auction(market, **options)
        jumped += sum(played) < result.round_count
        assert result == one_at_a_time(market, **options), seed
    assert jumped >= 12


def test_the_work_hardly_grows_with_the_amounts(monkeypatch, played):
    monkeypatch.setattr(clock, "_SECONDS_BEFORE_COMPILING", math.inf)
    result = pkdsl.auction(LONG.format("0000"), rounds=5)
    assert (result.round_count, result.welfare) == (990_915, 490_000)
    result = pkdsl.auction(LONG.format("0" * 20), rounds=5)
    assert (result.welfare, result.is_equilibrium) == (49 * 10**20, True)
    assert sum(played) < 100_000


def test_the_final_period():
    draw = random.Random(1)
    for _ in range(300):
        rounds = draw.choices("ab", k=draw.randint(1, 12))
        endings = [rounds[start:] for start in range(len(rounds))]
        periods = (p for end in endings for p in range(1, len(end) // 2 + 1) if end[p:] == end[:-p])
        assert cycles.final_period(rounds) == next(periods, 0)


def test_a_long_auction_without_cycles_advises_an_increment(monkeypatch):
    monkeypatch.setattr(clock, "final_period", lambda rounds: 0)
    monkeypatch.setattr(clock, "_SECONDS_BEFORE_COMPILING", math.inf)
    market, heard = LONG.format("0000000"), []

    def listen(progress):
        heard.append(progress.advice)
        if progress.advice:
            raise KeyboardInterrupt

    with pytest.raises(pkdsl.Interrupted) as stop:
        pkdsl.auction(market, progress=listen)
    assert stop.value.result.round_count < 1000
    increment = re.search(r"--increment (\d+) ", heard[-1])[1]
    monkeypatch.undo()
    assert pkdsl.auction(market, increment=increment, rounds=1).round_count < 10**6
