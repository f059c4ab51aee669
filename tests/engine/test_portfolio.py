"""The portfolio on programs too large to enumerate, held against CP-SAT alone."""

import random

import pytest

import pkdsl
from pkdsl.engine import search as portfolio
from pkdsl.engine import variable_bounds
from pkdsl.engine.arrays import integers
from pkdsl.engine.matrix import Matrix
from pkdsl.engine.program import Program
from pkdsl.engine.search import big_coefficients, branch_and_cut, clique
from pkdsl.engine.search.interface import Callbacks

ENDLESS = float("inf")


def random_program(draw, width, height, entries, upper, rhs, gains, length):
    columns = [{row: draw.choice(entries) for row in draw.sample(range(height), length)} for _ in range(width)]
    return Program(
        integers([draw.randint(*gains) for _ in columns]),
        integers([draw.randint(1, upper) for _ in columns]),
        Matrix.from_columns(height, columns),
        integers([draw.randint(*rhs) for _ in range(height)]),
    )


KINDS = {
    "set packing": (60, 25, [1], 1, (1, 1), (1, 100), 4),
    "near ties": (40, 20, [1], 1, (1, 1), (10**12, 10**12 + 3), 3),
    "many units": (25, 5, range(1, 20), 5, (30, 90), (1, 500), 3),
    "covering": (50, 25, [-1], 1, (-2, -1), (-50, -1), 4),
    "any sign": (20, 12, [-3, -2, -1, 1, 2, 5], 4, (-4, 6), (-20, 20), 4),
    "large entries": (16, 4, range(2**31, 2**31 + 2**30, 99991), 2, (2**33, 2**34), (1, 100), 3),
    "separate parts": (45, 90, [1, 2], 2, (1, 3), (1, 30), 2),
}


def value_by(method, program):
    bounds = []
    x, proven = method.search(program, program.value_range[0], Callbacks(on_bound=bounds.append), ENDLESS)
    assert proven
    if x is None:
        return None
    assert program.is_feasible(x) and program.value(x) <= min(bounds, default=ENDLESS)
    return program.value(x)


@pytest.mark.parametrize("kind", KINDS)
def test_every_method_gives_the_same_optimum(kind):
    for seed in range(12):
        program = random_program(random.Random(seed), *KINDS[kind])
        methods = [portfolio, *(method for method in (branch_and_cut, clique) if method.supports(program))]
        assert branch_and_cut in methods
        assert {value_by(method, program) for method in methods} == {value_by(big_coefficients, program)}


TERMS = [
    "",
    "rule many: winners >= 7",
    "rule worthwhile: units for each winner >= 9",
    "rule spread: amount for each supplier <= 34%",
    "fee carrier1 = 900\nfee carrier2 = 2000\ndiscount carrier3 = 4% from 9000, 9% from 20000",
]


@pytest.mark.parametrize("terms", TERMS)
@pytest.mark.parametrize("ceilings", [True, False])
def test_branching_on_indicators_agrees_with_cpsat(monkeypatch, terms, ceilings):
    monkeypatch.setattr(variable_bounds, "_FEWEST_ROWS", 20)
    for seed in range(2):
        lines = pkdsl.generate("tender", items=20, buyers=9, bids=20, seed=seed).splitlines()
        dropped = ("rule few" if "many" in terms else "#", "#" if ceilings else "ceiling")
        text = "\n".join([*(line for line in lines if not line.startswith(dropped)), terms])
        one, four, general = (pkdsl.solve(text, **how) for how in ({"workers": 1}, {"workers": 4}, {"method": "cpsat"}))
        assert one == four
        assert (one.status, one.total_cost) == (general.status, general.total_cost)


def test_a_work_limit_gives_no_proof():
    program = random_program(random.Random(0), 300, 60, [1], 1, (1, 1), (90, 100), 5)
    assert not portfolio.search(program, work_limit=1e-4).proven


@pytest.mark.parametrize("seed", range(3))
def test_the_award_is_the_same_with_any_number_of_workers(monkeypatch, seed):
    monkeypatch.setattr(portfolio, "_FIRST_TRIAL", 1e-4)
    monkeypatch.setattr(portfolio, "_FIRST_CPSAT_TRIAL", 1e-3)
    market = pkdsl.generate("land", items=64, buyers=50, bids=8, supply=1, seed=seed)
    one, four = (pkdsl.solve(market, allocation_only=True, workers=workers) for workers in (1, 4))
    assert one.allocation == four.allocation
    assert one.welfare == pkdsl.solve(market, allocation_only=True, method="cpsat").welfare


def test_passes_that_fall_into_parts(monkeypatch):
    markets = [pkdsl.generate("procurement", seed=seed, items=20, buyers=120, supply=20) for seed in range(8)]
    expected = [pkdsl.solve(market, allocation_only=True, method="cpsat").welfare for market in markets]
    split, by_parts = [], portfolio._if_it_splits
    monkeypatch.setattr(portfolio, "_if_it_splits", lambda *given: split.append(by_parts(*given)) or split[-1])
    monkeypatch.setattr(portfolio, "_FEWEST_ROWS_TO_SPLIT", 2)
    for name in ("_ROWS_TO_SPLIT", "_DIVE", "_LEAST_PROGRESS"):
        monkeypatch.setattr(branch_and_cut, name, 25)
    assert [pkdsl.solve(market, allocation_only=True).welfare for market in markets] == expected
    assert any(result and result.x is not None for result in split)
