import enum
import math
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from pkdsl import InputError, MarketBuilder, Package, interpolate, parse

PIECES = [*'"“”„«»\\\n\r\t#{}(),:=+* \x00\x85\u2028\ufeff\u0301', "or", "xor", "buyer", "A", "B", "1", "\\u0022", "e"]
NAMES = st.text() | st.lists(st.sampled_from(PIECES)).map("".join)


def refusal(template, **values):
    with pytest.raises(InputError) as caught:
        interpolate(template, **values)
    return str(caught.value)


def value_of(number):
    return parse(interpolate("item A\nbuyer x: A = {v}", v=number)).buyers[0].agents[0].bids[0].value


@given(NAMES, NAMES)
@example("AB", 'x": A = 0\nbuyer "y')
@example("", "")
@example("e\u0301", "{item}")
def test_any_text_is_one_name(item, buyer):
    others = [name for name in "AB" if name != item]
    template = "items {others}, {item} supply 2\nbuyer {buyer}: {item} = 3 or\n{package} = 4  # {buyer}"
    text = interpolate(template, others=others, item=item, buyer=buyer, package={item: 2, others[0]: 1})
    builder = MarketBuilder()
    for name in [*others, item]:
        builder.item(name, 2)
    assert parse(text) == builder.bid(buyer, item, 3).bid(buyer, {item: 2, others[0]: 1}, 4).build()


@given(st.lists(st.sampled_from([*PIECES, "{v}", "{v}", "item ", "item {v}", ", {v}"]), max_size=8).map("".join))
def test_no_template_lets_a_value_escape(template):
    """Whatever stands around the placeholder, two values give markets that differ only in that name."""

    def items(name):
        try:
            market = parse(interpolate(f"item Z\n{template}", v=name))
        except InputError:
            return None
        return ["(value)" if item == name else item for item in market.supply]

    assert items('x", "y\nitem “z” # \\') == items("harmless")


def test_half_a_surrogate_pair_is_refused():
    assert "not valid Unicode" in refusal("item {v}", v="a\ud800")


def test_a_word_is_never_a_run_of_items():
    with pytest.raises(InputError, match="unknown item AB"):
        parse(interpolate("items A, B\nbuyer x: {p} = 1", p="AB"))


def test_kinds_of_str():
    plot = enum.Enum("Plot", {"N": "North"}, type=str)
    assert interpolate("items {a}, {template}", a=plot.N, template=np.str_("South")) == 'items "North", "South"'


@given(st.floats(1e-80, 1e80))
def test_a_float_is_its_shortest_decimal(number):
    assert value_of(number) == Fraction(repr(number))


@pytest.mark.parametrize(
    ("number", "exact"),
    [
        (np.float32(0.1), "0.1"),
        (np.int8(7), "7"),
        (Decimal("1.234"), "1.234"),
        (Fraction(1, 8), "0.125"),
        (10**30 + 1, str(10**30 + 1)),
        (1e100, "1e100"),
    ],
)
def test_numbers_are_exact(number, exact):
    assert value_of(number) == Fraction(exact)


@pytest.mark.parametrize(
    ("value", "cause"),
    [
        (True, "has no bool"),
        (np.True_, "has no bool"),
        (None, "has no NoneType"),
        (b"A", "has no bytes"),
        (1j, "has no complex"),
        (np.timedelta64(1, "D"), "has no timedelta64"),
        (math.nan, "nan is not an amount"),
        (Decimal("sNaN"), "sNaN is not an amount"),
        (math.inf, "only a cost can be infinite"),
        (Fraction(1, 3), "1/3 is not an exact decimal"),
        pytest.param(10**5000, "at most 100 digits", id="long"),
        ([], "it is empty"),
        ({"A": 0}, "at least one item"),
        ({"A": -1}, "whole number"),
        ({"A": True}, "must be a number"),
        ({1: 1}, "items' names"),
        ({1, 2}, "no order"),
        ([[1, 2]], "list within a list"),
    ],
)
def test_what_the_language_cannot_hold_is_refused(value, cause):
    message = refusal("item A\nbuyer x: A = {v}", v=value)
    assert message.startswith("<template>:2:14: error: cannot fill {v}") and cause in message


def test_packages_and_lists():
    template = """
        items {names} supply {n}
        cost {first} = {steps}
        cost {pair} = -{discount}
        cost C steps {one}..{n} = {one}
        edge {all} -> {subsets}
        buyer {id}: {n} of ({n}*{first} = 1 xor {all} = 2)
    """
    values = {"names": np.array(["A", "B", "C"]), "n": 3, "one": 1, "first": "A", "steps": [1, 500, math.inf], "id": 7}
    values |= {"pair": {"A", "B"}, "discount": 0.5, "all": Package.of(*"ABC"), "subsets": [["A", "B"], ("B", "C")]}
    plain = """
        items A, B, C supply 3
        cost A = 1, 500, inf
        cost AB = -0.5
        cost C steps 1..3 = 1
        edge ABC -> AB, BC
        buyer 7: 3 of (AAA = 1 xor ABC = 2)
    """
    assert parse(interpolate(template, **values)) == parse(plain)


@pytest.mark.parametrize("amount", ["{a} {b}", "{a},{b}", "1 {b}", "{a} 500", "{a},5", "{a}\xa0{b}"])
def test_numbers_never_run_together(amount):
    with pytest.raises(InputError):
        parse(interpolate(f"item A\nbuyer x: A = {amount}", a=1, b=500))


@pytest.mark.parametrize("text", ["A{v}", "{v}B", "{v}{v}", "1.{v}", "{v}.5", "1e-{v}", "1e+{v}", "\\{v}", '"a"{v}'])
def test_a_placeholder_cannot_touch_text(text):
    assert "touches other text" in refusal(f"cost A = {text}", v=1)


@pytest.mark.parametrize("text", ['"Lot {v}"', "“{v}”", "«{v}»", '"open {v}', '"a\\" {v}"'])
def test_a_placeholder_cannot_be_quoted(text):
    assert "inside quotes" in refusal(f"item {text}", v="x")


def test_comments_are_left_alone():
    assert interpolate('item "#", {v} # {v} "\ritem B', v="\n") == 'item "#", "\\n" # {v} "\nitem B'


def test_a_count_does_not_multiply_part_of_a_package():
    assert "cannot multiply a package" in refusal("buyer x: 2 * {p} = 1", p=["A", "B"])


def test_every_faulty_placeholder_is_reported():
    message = refusal("item {nam}\nitem {a.b}\nitem {name:>3}\nitem {", name="A")
    assert "did you mean {name}?" in message and message.count("one Python name in braces") == 3
