"""What word processors, other countries and programs do to .pkd and CATS text."""

from dataclasses import replace
from fractions import Fraction
from random import Random

import pytest

import pkdsl
from pkdsl.formats import read_files
from tests.oracle import enumeration
from tests.oracle.generate import random_spec

PLAIN = """items A, B, "Lot 7 # x" supply 2
cost A steps 1..2 = 3
cost AB = -1, 0
edge 2*A + B -> AB
buyer "van (Dyke": 2*A + B = 9 xor "Lot 7 # x" = 25e-1
"""


def read(text, **options):
    return read_files([("m", text.encode())], **options)


@pytest.mark.parametrize(
    ("plain", "typed"),
    [(" = ", "\t=\t"), (" = ", "\xa0=\u2009"), (" + ", "\u202f+\u3000"), ("*", " × "), ("..", "…"), ("->", "→")]
    + [("->", "-->"), ("->", "\uf0e0"), ("-", "−"), ("-", "–"), ("-", "—")]
    + [(f'"{n}"', f"{a}{n}{b}") for n in ("Lot 7 # x", "van (Dyke") for a, b in ("“”", "„“", "””", ("«\xa0", "\xa0»"))],
)
def test_typography(plain, typed):
    assert read(PLAIN.replace(plain, typed)) == pkdsl.parse(PLAIN)


def test_a_no_break_space_inside_a_name_is_kept_with_a_warning():
    market = read('item "Lot\xa07"')
    assert list(market.supply) == ["Lot\xa07"]
    assert "no-break" in market.warnings[0].message


def test_signs_inside_straight_quotes_keep_their_meaning():
    assert list(read('item "“a” − $1,5 → ×"').supply) == ["“a” − $1,5 → ×"]


@pytest.mark.parametrize(
    ("written", "decimal", "value"),
    [(text, None, "1234567.5") for text in ("$1,234,567.50", "1.234.567,5 €", "1'234'567.5", "₹12,34,567.5")]
    + [(text, None, "1234567") for text in ("1 234 567", "1\u202f234\u202f567", "1.234.567", "£ 1,234,567")]
    + [("12,5", None, "12.5"), ("0,125", None, "0.125"), ("1234,567", None, "1234.567"), ("1.234", None, "1.234")]
    + [("1,234", "point", "1234"), ("1,234", "comma", "1.234"), ("1,5E+3", None, "1500")],
)
def test_amounts(written, decimal, value):
    market = read(f"item A\nbuyer x: A = {written} or A = 0\ncost A step 1 = {written}", decimal=decimal)
    assert market == pkdsl.parse(f"item A\nbuyer x: A = {value} or A = 0\ncost A step 1 = {value}")
    if not set(written) & set(" \u202f"):
        assert read(f"goods 1\n0 {written} 0 #", decimal=decimal).buyers[0].agents[0].bids[0].value == Fraction(value)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("buyer x: A = 1,234", "--decimal point for 1234"),
        ("buyer x: A = 1,23,4", "is not an amount"),
        ("buyer x: A = 12 34", "is not an amount"),
        ("buyer x: A = 1.234 or A = 2,5", "`1.234` is ambiguous"),
        ("cost A = 1,5\nbuyer x: A = 2,5", "`1,5` is ambiguous"),
        ("cost A = $1,000", "cannot hold commas"),
        ("cost A = 1 200", "found `200`"),
        ("buyer x: A = $1 or A = €2", "both $ and €"),
        ("item B supply $2", "currency sign"),
    ],
)
def test_what_could_be_misread_is_an_error(text, cause):
    with pytest.raises(pkdsl.InputError) as raised:
        read(f"item A\n{text}")
    assert cause in str(raised.value)


@pytest.mark.parametrize("listed", ["1,5", "1.234,50", "1,2, 3,4"])
def test_a_cost_list_that_looks_like_decimal_commas_stays_a_list_with_a_warning(listed):
    market = read(f"item A\ncost A = {listed}")
    assert market == read(f"item A\ncost A = {listed.replace(',', ', ')}")
    assert "steps" in market.warnings[0].message


def test_lau_and_gohs_layout():
    market = read("3 3\n10.5 1 3\n\n7 2\n")
    assert market == pkdsl.parse("items 1, 2, 3\nbuyer 1: 1 + 3 = 10.5\nbuyer 2: 2 = 7")
    assert market.warnings[0].message == "the header announces 3 bids, but the file has 2"
    with pytest.raises(pkdsl.InputError) as raised:
        read("3 4\n1 1 0\n-nan 2\n1 2 2\n5\n")
    assert [(error.span.line, error.span.column) for error in raised.value.diagnostics] == [
        (2, 5),
        (3, 1),
        (4, 5),
        (5, 1),
    ]


def test_published_odd_files(published_data):
    assert repr(pkdsl.load(published_data / "hard/in201.txt")) == "<Market of 1000 items, 1000 buyers and 1000 bids>"
    with pytest.raises(pkdsl.InputError, match=r"nan_price\.txt:580:.*`-nan`"):
        pkdsl.load(published_data / "cats/odd/nan_price.txt")


@pytest.mark.parametrize("seed", range(12))
def test_values_of_17_digits_are_solved_exactly(seed):
    rng = Random(seed)
    spec = random_spec(rng)

    def blurred(agent):
        """Ties are broken in the last digit, and values of many sizes overflow 64 bits when scaled."""
        blur = {
            p: float(v) * (1 + rng.randrange(4) * 2**-52) + rng.random() * 1e-9 * (v == 0)
            for p, v in agent.bids.items()
        }
        return agent._replace(bids={package: Fraction(f"{value:.17g}") for package, value in blur.items()})

    spec = replace(spec, buyers={name: list(map(blurred, agents)) for name, agents in spec.buyers.items()})
    result = pkdsl.solve(spec.text())
    assert (result.status, result.welfare) == ("optimal", enumeration.welfare(spec))
