from fractions import Fraction

import pytest

import pkdsl
from pkdsl.formats import read_bytes

HEADER = "goods 3\nbids {}\ndummy {}\n"


def read(text):
    return read_bytes(text.encode(), "m.txt")


def bids(market):
    """Each buyer's one agent, as {goods: price}."""
    return {name: {" ".join(dict(package)): value for package, value in agent.bids} for name, (agent,) in market.buyers}


def test_a_dummy_is_one_buyer_wherever_its_bids_stand():
    market = read("% made by hand\n" + HEADER.format(4, 2) + "0 1.1 0 1 3 #\n1 2 2 4 #\n2 3 1 #\n3 4 3 2 #\n")
    assert bids(market) == {"d3": {"0 1": Fraction(11, 10), "2": 4}, "d4": {"2": 2}, "2": {"1": 3}}
    assert dict(market.supply) == {"0": 1, "1": 1, "2": 1}
    assert (market.costs, market.warnings) == ((), ())


def test_a_dummy_below_another_is_an_item():
    market = read(HEADER.format(3, 2) + "0 1 0 3 4 #\n1 2 1 3 #\n2 3 2 4 #\n")
    assert bids(market) == {"d4": {"0 3": 1, "2": 3}, "1": {"1 3": 2}}
    assert market.supply["3"] == 1
    (warning,) = market.warnings
    assert warning.message.startswith("dummy 3 is read as an item")


def test_ids_are_compared_as_numbers():
    assert bids(read("goods 9\ndummy 2\n0 1 0 10 9 #\n1 2 1 10 #")) == {"d10": {"0 9": 1, "1": 2}}


@pytest.mark.parametrize(
    "text",
    [
        "goods 2\nbids 1\n0 15 0 1 #",
        "\n%% note\nBIDS\t1\nGoods 2 % two\ndummy 0\n\n0\t1.5e1\t1\t0\t#\t% last\n",
        "goods 2\r\nbids 1\r\n  00 15. 00 01#\r\n",
        "2 1 #\n0 15 0 1 #",
    ],
)
def test_layouts(text):
    market = read(text)
    assert (bids(market), len(market.items), market.warnings) == ({"0": {"0 1": 15}}, 2, ())


def test_a_header_that_disagrees_with_the_bids_gets_warnings():
    market = read(HEADER.format(5, 0) + "0 1 0 7 #\n1 2 1 7 #")
    assert bids(market) == {"d7": {"0": 1, "1": 2}}
    assert [warning.message for warning in market.warnings] == [
        "the header announces 5 bids, but the file has 2",
        "the header's goods and dummies end at 2, but ids go up to 7",
    ]


@pytest.mark.parametrize(
    ("line", "column", "message"),
    [
        ("1 -nan 0 #", 3, "`-nan` is not an amount"),
        ("1 2,5,5 0 #", 3, "`2,5,5` is not an amount"),
        ("1 -2 0 #", 3, "a bid cannot be negative"),
        ("1 2 0 1", 7, "this bid does not end in `#`"),
        ("1 2 #", 5, "this bid needs a price and at least one good"),
        ("1 2 3 #", 1, "this bid names a buyer's dummy but no good"),
        ("1 2 0 0 #", 7, "good 0 is in this bid twice"),
        ("1 2 0 -1 #", 7, "expected a good's number, found `-1`"),
        ("1 2 0 # 2 3 1 #", 9, "expected the end of the line after `#`"),
        ("0 2 1 #", 1, "two bids have the id 0"),
        ("goods 4", 1, "`goods` is given twice"),
        ("# note", 1, "expected a bid or a count, found `#`"),
    ],
)
def test_a_bad_line_is_one_error_in_its_place(line, column, message):
    with pytest.raises(pkdsl.InputError) as raised:
        read(HEADER.format(2, 1) + "0 1 0 #\n" + line)
    assert [(str(error.span), error.message) for error in raised.value.diagnostics] == [(f"m.txt:5:{column}", message)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("bids 1\n0 1 0 #", "the number of goods is missing"),
        ("0 1 0 #\n1 1 0 #", "the number of goods is missing"),
        ("goods 99999999999\n0 1 0 #", "the number of goods must be from 1 to 1,000,000"),
        ("goods two\n0 1 0 #", "expected a count, found `two`"),
    ],
)
def test_without_the_goods_nothing_more_is_said(text, message):
    with pytest.raises(pkdsl.InputError) as raised:
        read(text)
    assert [error.message for error in raised.value.diagnostics] == [message]


def test_published_oddities(published_data):
    odd = published_data / "cats" / "odd"
    with pytest.raises(pkdsl.InputError, match=r"nan_price\.txt:580:5"):
        pkdsl.load(odd / "nan_price.txt")
    assert pkdsl.load(odd / "no_dummy_line.cats").buyers
    market = pkdsl.load(odd / "short_header.txt")
    assert {str(good) for good in range(40)} <= market.supply.keys()
    assert bids(market)["d40"]["18 26 33"] == Fraction("307.634")
