"""Nearest points, held against the condition that defines them and an independent simplex."""

from fractions import Fraction
from random import Random

import pytest

from pkdsl.base.errors import EngineError
from pkdsl.engine.arrays import integers
from pkdsl.engine.exact.qp import nearest_point
from pkdsl.engine.matrix import Matrix
from pkdsl.engine.program import Program
from tests.oracle import Inequality, maximise


def program_of(rows, limits, upper):
    matrix = Matrix.from_columns(len(upper), [{j: a for j, a in enumerate(row) if a} for row in rows]).transposed
    return Program(integers([0] * len(upper)), integers(upper), matrix, integers(limits))


def test_a_worked_example():
    nearest = nearest_point(program_of([[1, 1, 1]], [4], [9, 9, 9]), integers([5, 4, 1]))
    assert nearest.x.fractions() == [Fraction(5, 2), Fraction(3, 2), 0]
    assert nearest.duals.fractions() == [Fraction(5, 2)]


def test_an_empty_region_is_an_error():
    with pytest.raises(EngineError, match="feasible"):
        nearest_point(program_of([[-1, -1]], [-3], [1, 1]), integers([0, 0]))


@pytest.mark.parametrize(("size", "entry"), [(1, 1), (10**17, 1), (10**30, 1), (1, 10**12)])
def test_no_point_lies_further_toward_the_target(size, entry):
    for seed in range(100):
        rng = Random(seed)
        upper = [rng.randint(0, 5) * size for _ in range(rng.randint(1, 6))]
        inside = [rng.randint(0, most) for most in upper]
        rows = [[rng.randint(-2, 2) * entry for _ in upper] for _ in range(rng.randint(0, 7))]
        limits = [sum(a * x for a, x in zip(row, inside, strict=True)) + rng.choice((0, 0, size)) for row in rows]
        target = [rng.randint(-5, 9) * size for _ in upper]
        x = nearest_point(program_of(rows, limits, upper), integers(target)).x.fractions()
        walls = [Inequality(dict(enumerate(row)), limit) for row, limit in zip(rows, limits, strict=True)]
        walls += [Inequality({j: 1}, most) for j, most in enumerate(upper)]
        assert min(x) >= 0
        assert all(sum(a * x[j] for j, a in wall.terms.items()) <= wall.bound for wall in walls)
        toward = {j: target[j] - x[j] for j in range(len(x))}
        assert maximise(toward, walls).value == sum(toward[j] * x[j] for j in toward)
