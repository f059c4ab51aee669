"""The exact search on general integer programs, against a list of every point."""

from itertools import product
from random import Random

import numpy as np
import pytest

from pkdsl.verification.search import branch_and_bound
from pkdsl.verification.search.branch_and_bound import BranchAndBound, BudgetSpent
from pkdsl.verification.search.cuts import violated_cuts
from pkdsl.verification.search.program import Program
from pkdsl.verification.search.solvers import FloatSolution, Relaxation, search_with_scip


def random_program(rng, size):
    def number(scale):
        return rng.randint(-4, 4) * scale + rng.randint(-2, 2)

    program, shift = Program(), rng.choice((0, 0, size))
    for _ in range(rng.randint(0, 6)):
        lower = rng.randint(-2, 1) + shift
        program.add_column(number(size), lower, lower + rng.randint(0, 3))
    for _ in range(rng.randint(0, 5)):
        scale = rng.choice((1, size))
        terms = [(column, number(scale)) for column in range(len(program.columns)) if rng.random() < 0.5]
        level = sum(coefficient * rng.randint(*program.columns[column][1:]) for column, coefficient in terms)
        program.add_row(terms, *rng.choice([(None, level), (level + 1, None), (level, level), (level - scale, level)]))
    return program


def optimum(program):
    points = product(*(range(column.lower, column.upper + 1) for column in program.columns))
    return max((program.value_at(point) for point in points if program.is_feasible(point)), default=None)


def check(program):
    best = optimum(program)
    for needed in [-(10**900)] if best is None else [-(10**900), best, best + 1]:
        points = list(BranchAndBound(program, 10_000).improvements(needed))
        assert all(map(program.is_feasible, points)), program
        found = program.value_at(points[-1]) if points else None
        assert found == (best if best is not None and best >= needed else None), program
    return best


@pytest.mark.parametrize("work_before_cuts", [0, 2, 1000])
@pytest.mark.parametrize("digits", [0, 4, 9, 15, 18, 25, 400])
def test_the_optimum_or_infeasibility_is_exact(digits, work_before_cuts, monkeypatch):
    monkeypatch.setattr(branch_and_bound, "_WORK_BEFORE_CUTS", work_before_cuts)
    optima = [check(random_program(Random(f"{digits} {seed}"), 10**digits)) for seed in range(80)]
    assert 5 < optima.count(None) < 60


def test_a_wrong_lp_answer_changes_no_result(monkeypatch):
    noise = np.random.default_rng(0)

    def estimate(self, box):
        point, duals = noise.normal(0, 3, self._width), noise.integers(-9999, 9999, len(box.lower) - self._width)
        return FloatSolution(point, duals) if noise.random() < 0.7 else None

    monkeypatch.setattr(Relaxation, "estimate", estimate)
    for seed in range(60):
        check(random_program(Random(seed), 1))


def test_no_cut_removes_a_feasible_point():
    count = 0
    for seed in range(300):
        rng, program = Random(seed), Program()
        for _ in range(6):
            program.add_column(0, *rng.choice([(0, 1), (0, 1), (0, 1), (-1, 1), (1, 2)]))
        point = [(lower + upper) / 2 + rng.choice((0, 0, 0, 0.25, -0.5)) for _, lower, upper in program.columns]
        for _ in range(6):
            terms = [(column, rng.choice((1, 1, 1, 2, 3, -1))) for column in rng.sample(range(6), rng.randint(2, 3))]
            level = int(sum(coefficient * point[column] for column, coefficient in terms))
            program.add_row(terms, *rng.choice([(None, level), (None, level), (level, None)]))
        cuts = Program(program.columns, violated_cuts(program, point))
        points = product(*(range(lower, upper + 1) for _, lower, upper in program.columns))
        feasible = list(filter(program.is_feasible, points))
        assert all(map(cuts.is_feasible, feasible)), program
        count += len(cuts.rows) * bool(feasible)
    assert count > 100


def test_cuts_settle_a_chain_of_odd_cycles():
    program = Program()
    for number in range(30):
        ring = [program.add_column(2, 0, 1) for _ in range(5 if number % 2 else 3)]
        for place in range(len(ring)):
            program.add_row([(ring[place], 1), (ring[place - 1], 1)], upper=1)
    # This row joins the cycles into one problem, and excludes no optimum.
    program.add_row([(column, 1) for column in range(len(program.columns))], upper=100)
    assert list(BranchAndBound(program, 1200).improvements(91)) == []


def test_scip_reads_the_same_programs():
    for seed in range(40):
        program = random_program(Random(seed), 1)
        point = search_with_scip(program, -1000, 1000)
        assert (None if point is None else program.value_at(point)) == optimum(program)


def test_infeasibility_that_no_single_row_shows_takes_one_node():
    program = Program()
    x, y, z = (program.add_column(1, -(10**6), 10**6) for _ in range(3))
    for greater, lesser in [(x, y), (y, z), (z, x)]:
        program.add_row([(greater, 1), (lesser, -1)], lower=1)
    assert list(BranchAndBound(program, 1).improvements(-(10**9))) == []


@pytest.mark.parametrize("size", [10, 10**18, 10**60])
def test_near_ties_need_no_larger_tree(size):
    """An assignment problem has a tight LP, and its 12! solutions differ only in their last digits."""
    rng, program, places = Random(0), Program(), range(12)
    row_part, column_part = ([rng.randint(size, 2 * size) for _ in places] for _ in range(2))
    for row, column in product(places, places):
        program.add_column(row_part[row] + column_part[column] + (3 if row == column else rng.randint(0, 2)), 0, 1)
    for place in places:
        program.add_row([(12 * place + other, 1) for other in places], upper=1)
        program.add_row([(12 * other + place, 1) for other in places], upper=1)
    *_, best = BranchAndBound(program, 30).improvements(0)
    assert program.value_at(best) == sum(row_part) + sum(column_part) + 36


def test_independent_parts_do_not_multiply():
    program = Program()
    for _ in range(50):
        ring = [program.add_column(2, 0, 1) for _ in range(5)]
        for place in range(5):
            program.add_row([(ring[place], 1), (ring[place - 1], 1)], upper=1)
    *_, best = BranchAndBound(program, 1000).improvements(0)
    assert program.value_at(best) == 200
    with pytest.raises(BudgetSpent):
        list(BranchAndBound(program, 10).improvements(0))
