import math
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

import pkdsl
from pkdsl import MarketBuilder, Package


def messages(builder):
    with pytest.raises(pkdsl.InputError) as raised:
        builder.build()
    return [diagnostic.message for diagnostic in raised.value.diagnostics]


def test_code_and_text_make_the_same_market():
    builder = MarketBuilder().xor("x", [("A", 3), (["A", "B"], "9.50")]).bid("x", {"A": 2}, 4, count=7)
    builder.item("A", 4).item("B").cost("A", [1, 2, math.inf]).cost("B", 3)
    builder.cost_steps(["A", "B"], 1, 2, -1).cost_steps(["B", "A"], 3, None, 0)
    builder.edge(["A", "A", "B"], Package.of("A", "B")).complete_graph().reserve("B", 5)
    assert builder.build() == pkdsl.parse("""
        item A supply 4
        item B
        cost A = 1, 2, inf
        cost B = 3
        cost AB steps 1..2 = -1
        cost AB steps 3.. = 0
        edge AAB -> AB
        graph complete
        buyer x: (A = 3 xor AB = 9.5) or 7 of (AA = 4)
        reserve B = 5
    """)


@pytest.mark.parametrize("amount", ["0.1", 0.1, Decimal("0.10"), Fraction(1, 10), np.float64(0.1)])
def test_an_amount_is_the_decimal_that_it_prints_as(amount):
    market = MarketBuilder().item("A", np.int64(2)).bid("x", "A", amount).build()
    assert market.buyers[0].agents[0].bids[0].value == Fraction(1, 10)


def test_a_string_is_one_name():
    assert messages(MarketBuilder().item("A").item("B").bid("x", "AB", 1)) == ["unknown item AB"]


def test_every_mistake_is_kept_for_build():
    builder = MarketBuilder().item("A").item("A").item("B", -1).cost("A", [2, 1]).edge("A", "B")
    builder.bid("x", "A", -1).bid("y", "A", math.nan).bid("z", "A", Fraction(1, 3)).bid("w", [], 1).xor("v", [])
    assert messages(builder.bid("u", "A", 1, count=0)) == [
        "item A is declared twice",
        "the supply of B must be a whole number, 0 or more, not -1",
        "an edge must point to a proper subset, and B is not one of A",
        "the bid of x on A cannot be negative",
        "the bid of y on A: `nan` is not an amount",
        "the bid of z on A: 1/3 is not an exact decimal",
        "a package must hold at least one item",
        "an agent of v has no bids",
        "a count of u must be a whole number, 1 or more, not 0",
        "step 2 of A costs 1, less than the 2 of step 1",
    ]


@pytest.mark.parametrize(
    ("method", "arguments", "complaint"),
    [
        ("item", (7,), "a name must be a str"),
        ("item", ("A", 2.0), "must be an int"),
        ("bid", ("x", "A", True), "an amount must be"),
        ("bid", ("x", "A", None), "an amount must be"),
        ("bid", ("x", [1, 2], 1), "a name must be a str"),
        ("bid", ("x", 7, 1), "a package must be"),
        ("xor", ("x", {"A": 1}), "pairs"),
        ("xor", ("x", ("A1", "B2")), "pairs"),
        ("xor", ("x", ("A", 1)), "pairs"),
        ("cost", ("A", {1: 5, 2: 6}), "in the order of their steps"),
        ("cost", ("A", {5, 6}), "in the order of their steps"),
    ],
)
def test_a_wrong_type_is_refused_at_once(method, arguments, complaint):
    with pytest.raises(TypeError, match=complaint):
        getattr(MarketBuilder(), method)(*arguments)


def test_a_built_market_does_not_change_with_its_builder():
    builder = MarketBuilder().item("A").bid("x", "A", 1)
    first = builder.build()
    assert builder.item("B").bid("x", "B", 2).build() == pkdsl.parse("items A, B\nbuyer x: A = 1 or B = 2")
    assert first == pkdsl.parse("item A\nbuyer x: A = 1")
