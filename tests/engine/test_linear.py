"""The exact linear solver, held against the oracle's dense simplex."""

from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pkdsl.engine.arrays import integers
from pkdsl.engine.exact.equations import SingularError, solve_equations
from pkdsl.engine.exact.lp import solve_exactly
from pkdsl.engine.exact.simplex import Vertex, pivot_to_optimum
from pkdsl.engine.matrix import Matrix
from pkdsl.engine.program import Basis
from tests.engine.programs import dense_optimum, programs


@given(programs())
def test_the_optimum_is_exact(program):
    assert solve_exactly(program).value == dense_optimum(program)


@given(programs())
def test_pivoting_alone_reaches_the_optimum(program):
    vertex = pivot_to_optimum(Vertex(program, Basis.origin(program)))
    assert vertex.x.weighted(program.objective) == dense_optimum(program)


@given(st.lists(st.lists(st.integers(-3, 3), min_size=4, max_size=4), min_size=4, max_size=4))
def test_equations_are_solved_or_called_singular(rows):
    equations = Matrix.from_columns(4, [{unknown: entry for unknown, entry in enumerate(row) if entry} for row in rows])
    totals = [10**30, 1, -7, 0]
    if round(np.linalg.det(rows)) == 0:
        with pytest.raises(SingularError):
            solve_equations(equations, integers(totals))
    else:
        x = solve_equations(equations, integers(totals)).fractions()
        assert [sum(map(Fraction.__mul__, x, row)) for row in rows] == totals
