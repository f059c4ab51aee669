"""The whole-number search, held against enumeration."""

from itertools import product

from hypothesis import given

from pkdsl.engine.arrays import integers
from pkdsl.engine.search.big_coefficients import search
from pkdsl.engine.search.interface import Watcher
from tests.engine.programs import programs


@given(programs())
def test_search_finds_the_optimum_and_nothing_above_it(program):
    points = map(integers, product(*(range(most + 1) for most in program.upper.tolist())))
    best = max(program.value(x) for x in points if program.allows(x))
    bounds = []
    found = search(program, 0, Watcher(bounded=bounds.append))
    assert program.allows(found)
    assert program.value(found) == best
    assert all(bound >= best for bound in bounds)
    assert search(program, best + 1, Watcher()) is None
