"""The integer search, held against enumeration, on programs that need not be feasible."""

from itertools import product
from operator import eq, ge, le

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pkdsl.engine.arrays import dot, integers
from pkdsl.engine.relaxation import Relaxation
from pkdsl.engine.search import search
from pkdsl.engine.search.cutoff_search import optimum
from pkdsl.engine.search.interface import Callbacks
from tests.engine.programs import programs

pytestmark = pytest.mark.usefixtures("method")
RELATIONS = {"<=": le, ">=": ge, "=": eq}


def points_of(program):
    points = map(integers, product(*(range(most + 1) for most in program.upper.tolist())))
    return [x for x in points if program.is_feasible(x)]


@settings(max_examples=80)
@given(programs(least_rhs=-2))
def test_search_finds_the_optimum_and_nothing_above_it(program):
    best, bounds = max(map(program.value, points_of(program)), default=None), []
    result = search(program, callbacks=Callbacks(on_bound=bounds.append))
    if best is None:
        assert result.status == "infeasible"
        return
    assert (result.status, program.value(result.x)) == ("optimal", best)
    assert all(bound >= best for bound in bounds)
    assert search(program, best + 1).status == "infeasible"


@settings(max_examples=100)
@given(programs(), st.sampled_from(list(RELATIONS)), st.integers(-2, 7), st.data())
def test_a_row_of_each_relation(program, relation, rhs, data):
    width = program.matrix.width
    row = integers(data.draw(st.lists(st.integers(-2, 3), min_size=width, max_size=width)))
    values = [program.value(x) for x in points_of(program) if RELATIONS[relation](dot(row, x), rhs)]
    x = optimum(Relaxation(program.with_row(row, relation, rhs)))
    assert (None if x is None else program.value(x)) == max(values, default=None)
