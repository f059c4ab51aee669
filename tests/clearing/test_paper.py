"""The numbers printed in Simon Finster, "Selling Multiple Complements with Packaging Costs"."""

from collections import Counter
from fractions import Fraction
from pathlib import Path

import pytest

import pkdsl
from pkdsl import Package
from tests.oracle import allocation_of, check_lottery, check_result, package
from tests.oracle.known import KNOWN

PAPER = Path(__file__).parents[2] / "examples" / "paper"

EXAMPLE_1_COSTS = {
    "A": 1,
    "B": 1,
    "AB": 1 + 1 - 1,
    "A A": 1 + 2,
    "B B": 1 + 2,
    "A B": 1 + 1,
    "A AB": 1 + 2 + 1 - 1,
    "B AB": 1 + 2 + 1 - 1,
    "A B AB": 1 + 2 + 1 + 2 - 1,
    "AB AB": 1 + 2 + 1 + 2 - 1 + 0,
}

# Only a package with a cost has its steps counted.
EXAMPLE_2 = "items A, B, C supply 5\n" + "".join(f"cost {node} = 1\n" for node in ("AB", "AC", "BC", "ABC"))
DEFAULT_STEPS = {"A": 4, "B": 5, "C": 5, "AB": 1, "AC": 1, "BC": 2, "ABC": 1}
COMPLETE_STEPS = {"A": 4, "B": 5, "C": 5, "AB": 2, "AC": 2, "BC": 3, "ABC": 1}


def partition(packages: str) -> Counter[Package]:
    return Counter(Package.of(*letters) for letters in packages.split())


@pytest.mark.parametrize(("sold", "cost"), EXAMPLE_1_COSTS.items())
def test_example_1_costs(sold, cost):
    assert pkdsl.load(PAPER / "example1.pkd").cost(partition(sold)) == cost


def test_example_1_allocation():
    assert allocation_of(pkdsl.solve(PAPER / "example1.pkd")) == {
        ("one", 1, package("B")): 1,
        ("three", 1, package("A")): 1,
        ("four", 1, package("AB")): 1,
    }


@pytest.mark.parametrize(
    ("graph", "steps"),
    [("", DEFAULT_STEPS), ("graph complete", COMPLETE_STEPS), ("edge ABC -> AB, AC, BC", COMPLETE_STEPS)],
    ids=["figure 3", "figure 4", "figure 4 by edges"],
)
def test_example_2_step_counts(graph, steps):
    market = pkdsl.parse(f"{EXAMPLE_2}{graph}\nbuyer x: ABC = 9")
    used = market.usage(partition("A B C AB AC BC BC ABC"))
    assert used == {Package.of(*letters): count for letters, count in steps.items()}


def test_table_2_has_no_equilibrium():
    result = pkdsl.solve(PAPER / "table2.pkd")
    assert (result.welfare, result.swlp) == (24, Fraction(49, 2))
    assert (result.equilibrium.exists, result.prices) == (False, None)
    check_lottery(KNOWN["table2.pkd"], result.equilibrium.lottery)


@pytest.mark.parametrize("name", ["example1.pkd", "table2.pkd", "example5_costs.pkd", "example5_reserve.pkd"])
def test_the_files_are_the_papers_markets(name):
    check_result(KNOWN[name], pkdsl.solve(PAPER / name))
