"""The whole-number search, held against enumeration."""

from itertools import product

from hypothesis import given

from pkdsl.engine.arrays import integers
from pkdsl.engine.search.big_coefficients import search
from pkdsl.engine.search.interface import Callbacks
from tests.engine.programs import programs


@given(programs())
def test_search_finds_the_optimum_and_nothing_above_it(program):
    points = map(integers, product(*(range(most + 1) for most in program.upper.tolist())))
    best = max(program.value(x) for x in points if program.is_feasible(x))
    bounds = []
    found = search(program, 0, Callbacks(on_bound=bounds.append))
    assert program.is_feasible(found)
    assert program.value(found) == best
    assert all(bound >= best for bound in bounds)
    assert search(program, best + 1, Callbacks()) is None
