"""The oracle is only worth having if it is right, and if its checks can fail."""

import csv
from fractions import Fraction
from itertools import product
from pathlib import Path

import pytest

from tests import oracle
from tests.oracle import Inequality, bids, maximise, package
from tests.oracle.known import KNOWN
from tests.oracle.simplex import UnboundedError

TABLE = Path(__file__).parents[1] / "clearing" / "cases" / "expected.tsv"
EXPECTED = {row["file"]: row for row in csv.DictReader(TABLE.read_text("utf-8").splitlines(), delimiter="\t")}


@pytest.mark.parametrize("name", KNOWN)
def test_known_markets(name):
    spec, row = KNOWN[name], EXPECTED[name]
    assert oracle.welfare(spec) == Fraction(row["welfare"])
    assert oracle.swlp(spec) == Fraction(row["swlp"])
    assert oracle.verdict(spec) == row["reason"]


def test_example_1_has_the_papers_four_whole_price_vectors():
    spec = KNOWN["example1.pkd"]
    [allocation] = oracle.efficient_allocations(spec)
    grid = product(range(3, 8), range(3, 8), range(7, 13))
    found = [(a, b, ab) for a, b, ab in grid if oracle.is_equilibrium(spec, bids(A=a, B=b, AB=ab), allocation)]
    assert found == [(4, 5, 9), (5, 4, 9), (5, 5, 9), (5, 5, 10)]


def test_the_polytope_holds_prices_that_no_dual_gives():
    rows = oracle.price_polytope(KNOWN["triangle_outbid.pkd"])
    assert maximise({package("ABC"): -1}, rows).value == -2


def test_a_coalition_keeps_the_sellers_reserves():
    spec = KNOWN["example5_reserve.pkd"]
    assert [oracle.welfare(spec, buyers) for buyers in ([], ["L1"], ["L5"], ["L1", "L3"])] == [8, 9, 11, 12]


def test_simplex_from_an_infeasible_origin():
    rows = [Inequality({"x": -3, "y": -1}, -2), Inequality({"x": -1, "y": -3}, -2)]
    assert maximise({"x": -1, "y": -1}, rows) == (-1, {"x": Fraction(1, 2), "y": Fraction(1, 2)})
    assert maximise({}, [*rows, Inequality({"x": 2, "y": 2}, 1)]) is None
    with pytest.raises(UnboundedError):
        maximise({"x": 1}, rows)
