"""The numbers that the paper prints, and what the functions do with bad arguments."""

import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import pytest

import pkdsl
from pkdsl import Package, theory

EXAMPLE_1 = pkdsl.load(Path(__file__).parents[2] / "examples/paper/example1.pkd")
BUYER = EXAMPLE_1.buyers[0].name
SETS = ["A", "B", "C", "AB", "AC", "BC", "ABC"]
V = dict(zip(SETS, [1, 2, 0, 4, 2, 2, 4], strict=True))
C = dict(zip(SETS, [2, 2, 0, 4, 2, 3, 4], strict=True))


@pytest.mark.parametrize(
    ("packages", "worth"), [("", 0), ("A", 3), ("B", 5), ("A B", 6), ("A AB", 12), ("B AB", 14), ("A B AB", 14)]
)
def test_values_of_example_1(packages, worth):
    assert theory.value(EXAMPLE_1, BUYER, packages.split()) == worth


def test_costs_of_example_1():
    costs = {"A": 1, "B": 1, "AB": 1, "A A": 3, "B B": 3, "A B": 2, "A AB": 3, "B AB": 3, "A B AB": 5, "AB AB": 5}
    assert {sold: theory.cost(EXAMPLE_1, sold.split()) for sold in costs} == costs
    assert theory.cost(EXAMPLE_1, {"A": 3}) is None


def test_table_1():
    assert theory.dual(V) == {Package.of(*name): amount for name, amount in C.items()}
    assert theory.is_superadditive(V)
    assert theory.is_set_cover_submodular(C)
    assert theory.is_subadditive(C).witness == (Package.of("B"), Package.of("C"))
    assert not theory.is_superadditive(C)


def test_a_count_of_a_billion_is_not_enumerated():
    market = pkdsl.parse("items A, B\nbuyer x: 1_000_000_000 of (A = 3 xor B = 2) or A = 2.5")
    assert theory.value(market, "x", {"A": 7, "B": 10**9}) == 2 * 10**9 + 6 + Fraction(5, 2)


def test_long_names_and_thirds_need_no_market():
    function = {"North": "1/3", "South": 0.5, "North + South": Fraction(5, 6)}
    assert theory.is_superadditive(function)
    assert theory.is_subadditive(function)


WIDE = pkdsl.parse(f"items {', '.join(f'i{n}' for n in range(30))}\ngraph complete")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: theory.value(EXAMPLE_1, "nobody", "A"), "no buyer nobody"),
        (lambda: theory.cost(EXAMPLE_1, [Package.of("Z")]), "no item Z"),
        (lambda: theory.cost(EXAMPLE_1, {"A": -1}), "whole number"),
        (lambda: theory.demand(EXAMPLE_1, BUYER, {"A": 1}), "B is bid on but has no price"),
        (lambda: theory.supply(EXAMPLE_1, {"AB": 1, "BA": 2}), "given twice"),
        (lambda: theory.supply(EXAMPLE_1, {"A": float("nan")}), "not an amount"),
        (lambda: theory.psi(EXAMPLE_1, {"A": 1, "AB": 2}), "B needs a price"),
        (lambda: theory.phi_complete({"A": 1, "AA": 1}), "repeats an item"),
        (lambda: theory.dual({"A": 1, "B": 1}), "no amount for A \\+ B"),
        (lambda: theory.dual({"": 1, "A": 1}), "empty package"),
        (lambda: theory.subsets(WIDE), "at most 14 items"),
        (lambda: theory.phi(WIDE, {tuple(WIDE.supply): 1}), "more than 262,144"),
        (lambda: theory.supply(WIDE, dict.fromkeys(WIDE.supply, 0)), "more than 262,144"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(pkdsl.InputError, match=message):
        call()


def test_the_module_resolves_after_a_bare_import_and_loads_nothing_heavy():
    code = (
        "import pkdsl, sys\n"
        "assert pkdsl.theory.guarantee(pkdsl.parse('items A, B\\ncost AB = 0\\nbuyer x: AB = 1'))\n"
        "assert not {'numpy', 'ortools', 'pydantic'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True)
