"""The annealer finds good, valid solutions, improves only what a stop returns, and knows when to rest."""

import random
from itertools import islice
from threading import Event

import numpy as np
import pytest

import pkdsl
from pkdsl.base.job import Job
from pkdsl.clearing import winner_determination
from pkdsl.engine.heuristics import annealer
from pkdsl.engine.heuristics.annealer import Annealer
from pkdsl.engine.heuristics.annealing import anneal
from pkdsl.formulation.welfare import WelfareModel

# Greedy takes AB alone. The two optima tie.
TRAP = """items A, B, C, D
buyer big: AB = 10
buyer left: AC = 8
buyer right: BD = 8
buyer twin: BD = 8
"""


def market(seed, zeros=""):
    """Several units, copies, XOR, rising costs, a discount and a cap."""
    draw = random.Random(seed)
    lines = [f"item {item} supply 4" for item in "ABCD"]
    lines += [
        f"cost {item} = " + ", ".join(f"{c}{zeros}" for c in sorted(draw.choices(range(1, 12), k=4))) for item in "AB"
    ]
    lines += [f"cost AB step 1 = -2{zeros}", f"cost AB step 2 = 3{zeros}", "cost AB step 3 = inf"]
    for buyer in range(7):
        packages = draw.sample(["A", "B", "C", "AB", "AAC", "BD", "CD", "DD", "BCD"], 2)
        bids = " xor ".join(f"{package} = {draw.randint(3, 12) * len(package)}{zeros}" for package in packages)
        lines.append(f"buyer b{buyer}: {draw.randint(1, 3)} of ({bids})")
    return "\n".join(lines)


def nothing(program):
    return lambda: np.zeros(program.matrix.width, dtype=np.int64)


def annealed(text, slices=400):
    program = WelfareModel(pkdsl.parse(text)).program
    search = anneal(program, nothing(program), 0, work_limit=5_000)
    return program, [x for x in islice(search, slices) if x is not None]


@pytest.mark.parametrize("text", [TRAP, market(0, "0" * 20), *map(market, range(20))], ids=range(22))
def test_small_markets_reach_the_proven_optimum(text):
    program, found = annealed(text)
    values = [program.value(x) for x in found]
    assert all(program.is_feasible(x) for x in found)
    assert values == sorted(set(values))
    assert values[-1] == pkdsl.solve(text, allocation_only=True).welfare


def test_many_copies_move_at_once():
    many = 10**9
    text = "".join(f"item {item} supply {many}\n" for item in "ABCD")
    text += f"buyer a: {many} of (AB = 10)\nbuyer b: {many} of (AC = 8)\nbuyer c: {many} of (BD = 8)"
    program, found = annealed(text)
    assert program.value(program.greedy()) == 10 * many
    assert program.value(found[-1]) > 15.9 * many


def test_nothing_to_gain():
    assert annealed("items A\ncost A = 5\nbuyer a: A = 5")[1] == []


@pytest.fixture
def at_once(monkeypatch):
    monkeypatch.setattr(annealer, "_START_AFTER_SECONDS", 0)


def solve_after_annealer(monkeypatch, then, **options):
    """Solve TRAP with an exact search that waits until the annealer has delivered an optimum."""
    delivered, on_result = Event(), winner_determination.WinnerDetermination._on_annealed

    def hear_and_tell(self, x):
        on_result(self, x)
        if self.welfare == 16:
            delivered.set()

    def optimum(*arguments, **keywords):
        assert delivered.wait(120)
        return then(*arguments, **keywords)

    monkeypatch.setattr(winner_determination.WinnerDetermination, "_on_annealed", hear_and_tell)
    monkeypatch.setattr(winner_determination, "optimum", optimum)
    return pkdsl.solve(TRAP, allocation_only=True, workers=2, **options)


def test_a_stop_returns_its_solution_as_unproven(monkeypatch, at_once):
    def stop(*arguments, **keywords):
        raise pkdsl.TimeLimitReached

    result = solve_after_annealer(monkeypatch, stop)
    assert (result.stopped_by, result.welfare) == ("time_limit", 16)


@pytest.mark.parametrize("seed", range(4))
def test_a_proven_answer_owes_it_nothing(monkeypatch, at_once, seed):
    alone = pkdsl.solve(TRAP, allocation_only=True, workers=1, seed=seed)
    assert solve_after_annealer(monkeypatch, winner_determination.optimum, seed=seed) == alone


@pytest.mark.parametrize("workers", [1, 2])
def test_it_needs_a_spare_worker_and_rests_by_itself(monkeypatch, at_once, workers):
    monkeypatch.setattr(annealer, "_PATIENCE_SECONDS", 0.01)
    program, found = WelfareModel(pkdsl.parse(TRAP)).program, []
    with Job(workers=workers).running(), Annealer(program, nothing(program), found.append) as beside:
        if workers > 1:
            beside._thread.join(120)
        assert not beside._thread.is_alive()
    assert bool(found) == (workers > 1)
