"""What every public call shares: the forms of a package, errors about options, and return types."""

import ast
import inspect
from dataclasses import fields
from importlib import import_module
from typing import get_args, get_type_hints

import numpy as np
import pytest

import pkdsl
from pkdsl import InputError, Package, theory
from pkdsl.clearing.options import SolveOptions
from pkdsl.cli.options import EQUILIBRIUM_FLAGS, SEARCH_FLAGS, SOLVE_FLAGS

MARKET = pkdsl.parse("items A, B\nbuyer x: A = 3 xor B = 2 xor AB = 9\nbuyer y: AB = 7")
# Each takes a package, and gives what shows that it was read as A + B.
READERS = [
    lambda package: pkdsl.quote(MARKET, package).package == {"A": 1, "B": 1},
    lambda package: pkdsl.explain(MARKET, package=package).package.package == {"A": 1, "B": 1},
    lambda package: pkdsl.solve(MARKET, prices="lowest", price_order=[package]).price_order == [{"A": 1, "B": 1}],
    lambda package: pkdsl.AscendingAuction(MARKET).step({"y": package}).demand["y"] == {"A": 1, "B": 1},
    lambda package: theory.value(MARKET, "x", [package]) == 9,
]


@pytest.mark.parametrize("read", READERS)
def test_every_call_takes_every_form_of_a_package(read):
    lists = [["A", "B"], ("B", "A"), {"A", "B"}, np.array(["A", "B"]), [("A", 1), ("B", 1)]]
    for package in ["AB", "A + B", Package.of("A", "B"), {"A": 1, "B": np.int64(1)}, {"A": "1", "B": 1}, *lists]:
        assert read(package), package


@pytest.mark.parametrize("read", READERS)
def test_every_call_refuses_a_bad_package_in_its_own_words(read):
    for package in (["A", "C"], ["AB"], {"A": -1}, {"A": 1.5}, {"A": "many"}):
        with pytest.raises(InputError):
            read(package)
    for package in (5, [1, 2], b"AB", {1: 1}):
        with pytest.raises(TypeError, match="a package must be"):
            read(package)


@pytest.mark.parametrize("package", ["", [], {}, {"A": 0}, Package()])
def test_the_empty_package_has_no_quote(package):
    with pytest.raises(InputError, match="empty"):
        pkdsl.quote(MARKET, package)


@pytest.mark.parametrize(
    "option", [{"time_limit": -1}, {"time_limit": float("nan")}, {"workers": 0}, {"alternatives": -1}, {"prices": 3}]
)
def test_a_bad_option_is_an_input_error_and_so_a_value_error(option):
    for call, market in ((pkdsl.solve, MARKET), (pkdsl.solve_many, [MARKET])):
        with pytest.raises(InputError) as caught:
            call(market, **option)
        assert isinstance(caught.value, ValueError)


@pytest.mark.parametrize(
    ("call", "meant"),
    [
        (lambda: pkdsl.solve(MARKET, payments="vgc"), "vcg"),
        (lambda: pkdsl.auction(MARKET, rule="sunyang"), "sun-yang"),
        (lambda: pkdsl.convert(MARKET, "jsn"), "json"),
        (lambda: pkdsl.generate("spectrm"), "spectrum"),
        (lambda: MARKET.to_frame("bid"), "bids"),
    ],
)
def test_a_slip_in_a_choice_gets_a_suggestion(call, meant):
    with pytest.raises(InputError, match=f"did you mean {meant}"):
        call()


@pytest.mark.parametrize("name", ["solve", "auction", "price_ranges", "quote", "explain", "verify", "compare"])
def test_a_return_type_has_a_public_name(name):
    annotation = get_type_hints(getattr(pkdsl, name), localns={"TenderResult": pkdsl.TenderResult})["return"]
    for returned in get_args(annotation) or [annotation]:
        for module in (pkdsl, import_module("pkdsl.results")):
            assert returned.__name__ in module.__all__
            assert getattr(module, returned.__name__) is returned


def test_type_checkers_see_every_public_name():
    block = next(node for node in ast.parse(inspect.getsource(pkdsl)).body if isinstance(node, ast.If))
    assert {name.asname for line in block.body for name in line.names} == {*pkdsl.__all__, "theory"}


def test_options_keywords_and_flags_agree():
    keywords = inspect.signature(pkdsl.solve).parameters
    assert all(keywords[field.name].default == field.default for field in fields(SolveOptions))
    assert {flag.name for flag in SOLVE_FLAGS} == set(keywords) - {
        "market",
        "supply",
        "proof",
        "time_limit",
        "progress",
    }
    for call, flags in (
        (pkdsl.explain, EQUILIBRIUM_FLAGS),
        (pkdsl.quote, EQUILIBRIUM_FLAGS),
        (pkdsl.price_ranges, SEARCH_FLAGS),
    ):
        assert {flag.name for flag in flags} <= set(inspect.signature(call).parameters)
