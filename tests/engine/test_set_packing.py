"""The search of small set packings, against a recursion over every packing."""

from functools import cache
from random import Random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pkdsl.engine import warm_search
from pkdsl.engine.matrix import Matrix
from pkdsl.engine.program import Program
from pkdsl.engine.search import set_packing
from pkdsl.engine.search.set_packing import kernel


def random_packing(rng):
    """Its items are spread over several words of a mask, and some rows are empty."""
    height = rng.choice((12, 64, 130))
    items = [*rng.sample(range(height - 1), 11), height - 1]
    columns = [rng.sample(items, rng.randint(1, 4)) for _ in range(rng.randint(1, 50))]
    matrix = Matrix.from_columns(height, [dict.fromkeys(rows, 1) for rows in columns])
    ones = np.ones(max(height, len(columns)), dtype=np.int64)
    return Program(ones[: len(columns)], ones[: len(columns)], matrix, ones[:height]), list(map(frozenset, columns))


def best_with(columns, gains, first):
    @cache
    def best(free):
        if not free:
            return 0
        item = min(free)
        taken = (
            gain + best(free - rows) for rows, gain in zip(columns, gains, strict=True) if item in rows and rows <= free
        )
        return max([best(free - {item}), *taken])

    return gains[first] + best(frozenset().union(*columns) - columns[first])


def check_searches(seed, scale):
    rng = Random(seed)
    program, columns = random_packing(rng)
    searches = warm_search.WarmSearch(program)
    for _ in range(12):
        gains = [rng.choice((-1, 0, 2, 3, 3, 3)) * len(rows) * scale + rng.randint(0, 2) for rows in columns]
        first = rng.randrange(len(columns))
        lower = (np.arange(len(columns)) == first) * 1
        upper = np.maximum(lower, [rng.random() < 0.9 for _ in columns])
        x = searches.heard(searches.task(np.array(gains), lower, upper)())
        assert program.is_feasible(x) and (lower <= x).all() and (x <= upper).all()
        allowed = [gain * most for gain, most in zip(gains, upper.tolist(), strict=True)]
        assert sum(gain * n for gain, n in zip(gains, x.tolist(), strict=True)) == best_with(columns, allowed, first)


@settings(max_examples=60)
@given(st.integers(0, 10**6), st.sampled_from([1, 1000, 10**9, 10**12, 10**17]))
def test_each_search_has_the_optimum_though_the_gains_change(seed, scale):
    check_searches(seed, scale)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("most_work", [0, 10_000])
def test_a_search_goes_on_after_a_pause_or_passes_to_the_portfolio(seed, most_work, monkeypatch):
    monkeypatch.setattr(set_packing, "_SLICE", 1)
    monkeypatch.setattr(warm_search, "_MOST_WORK", most_work)
    monkeypatch.setattr(warm_search, "_RENEWAL", 0)
    check_searches(seed, 100)


@pytest.mark.parametrize("seed", range(4))
def test_a_wrong_tableau_proves_nothing_false(seed, monkeypatch):
    """As plain Python, which also checks every index."""
    rng, pivot = np.random.default_rng(seed), kernel.pivot

    def noisy(sets, tree, row, column):
        pivot(sets, tree, row, column)
        losses = tree.losses[sets.n * tree.counts[kernel.DEPTH] :][: sets.n]
        losses[rng.integers(sets.n)] = rng.normal()

    monkeypatch.setattr(set_packing, "compiled", lambda search: search)
    monkeypatch.setattr(kernel, "pivot", noisy)
    check_searches(seed, 100)
