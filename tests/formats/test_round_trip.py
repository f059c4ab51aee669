"""Any market, written as .pkd or JSON, reads back equal."""

import json
import math
from fractions import Fraction
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pkdsl
from pkdsl import InputError, MarketBuilder
from pkdsl.language.formatter import format_text
from tests.oracle import specs

ROOT = Path(__file__).parents[2]
KEYWORDS = "item items supply cost step steps inf edge graph complete buyer reserve values monotone or xor of OR ſteps"
AWKWARD = [
    *KEYWORDS.split(),
    *("A", "B", "AB", "AAB", "1", "2", "1e5", "1_0", "007", "_", "goods", "package", "value", "or\u0301", "e\u0301"),
    *("", " ", "a b", 'a"b', "a\\", "a\nb", "\r", "\0", "#", "a,b", "a;b", "(", "{", "é", "Ã©", "\ufeff", "\u2028"),
    *("“a”", "”", "a\u00a0b", "−1", "a→b", "＝", "‘a’", "\x1b[31m", "\x7f", "\u200d", "²", "١", "🌾", "\ufffd"),
]
names = st.sampled_from(AWKWARD) | st.text(max_size=4)
amounts = st.builds("{}e{}".format, st.integers(0, 999) | st.integers(0, 10**100 - 1), st.integers(-100, 100)).map(
    Fraction
) | st.integers(0, 50)


@pytest.fixture(scope="module")
def survives(tmp_path_factory):
    folder = tmp_path_factory.mktemp("round_trip")

    def check(market):
        for form in ("pkd", "json"):
            text = pkdsl.convert(market, form)
            (path := folder / f"market.{form}").write_bytes(text.encode())
            assert pkdsl.load(path) == market, text
            assert not set(text) & set("\x1b\x7f\r\0\u2028"), "the text could steer a terminal"

    return check


@st.composite
def markets(draw):
    items = draw(st.lists(names, min_size=1, max_size=4, unique=True))
    packages = st.dictionaries(st.sampled_from(items), st.integers(1, 3), min_size=1)
    builder = MarketBuilder()
    for item in items:
        builder.item(item, draw(st.sampled_from([0, 1, 1, 3, 10**15])))
    for package in draw(st.lists(packages, max_size=3, unique_by=lambda units: frozenset(units.items()))):
        first = 1
        for amount in sorted(draw(st.lists(amounts, max_size=3))):
            last = first + draw(st.sampled_from([0, 1, 10**9]))
            builder.cost_steps(package, first, last, amount)
            first = last + 1
        if draw(st.booleans()):
            builder.cost_steps(package, first, None, math.inf)
    for package in draw(st.lists(packages, max_size=2)):
        builder.edge({**package, items[0]: 4}, package)
    for package, value in draw(st.lists(st.tuples(packages, amounts), max_size=2)):
        builder.reserve(package, value)
    for buyer in draw(st.lists(names, max_size=3)):
        for _ in range(draw(st.integers(1, 2))):
            bids = draw(st.lists(st.tuples(packages, amounts), min_size=1, max_size=3))
            builder.xor(buyer, bids, count=draw(st.sampled_from([1, 1, 2, 10**15])))
    return (builder.complete_graph() if draw(st.booleans()) else builder).build()


@settings(max_examples=150)
@given(market=markets())
def test_any_names_and_numbers(survives, market):
    survives(market)


@pytest.mark.parametrize("name", AWKWARD, ids=ascii)
def test_a_name_in_every_position(survives, name):
    builder, other = MarketBuilder().item(name, 2).item("Z"), "Z"
    builder.cost(name, [1, 2]).cost([name, other], 1).edge([name, name], name).reserve(name, 1)
    for value in range(12):
        builder.xor(name, [(name, value), ({name: 2, other: 1}, 7)], count=value % 2 + 1).bid(name, name, value)
    survives(builder.build())


@settings(max_examples=60)
@given(spec=specs(), values=st.sampled_from(["", "values monotone", "values superadditive"]))
def test_discounts_and_completed_values(survives, spec, values):
    try:
        market = pkdsl.parse(f"{spec.text()}\n{values}")
    except InputError:  # Completion can offer a package that discounts take below 0.
        market = pkdsl.parse(spec.text())
    survives(market)


def test_completed_values_are_written_as_they_were_stated():
    market = pkdsl.parse("items A, B\nvalues superadditive\nbuyer x: A = 1 or B = 2")
    assert pkdsl.convert(market, "pkd") == "items A, B\n\nvalues superadditive\n\nbuyer x: A = 1 or B = 2\n"
    assert len(json.loads(pkdsl.convert(market, "json"))["buyers"][0]["agents"]) == 2


@pytest.mark.parametrize("counts", [[1], [2], [1, 1], [3, 1, 2]])
@pytest.mark.parametrize("bids", [1, 5, 20])
def test_the_layout_is_that_of_fmt(counts, bids):
    builder = MarketBuilder()
    for number in range(40):
        builder.item(f"区画{number}")
    for count in counts:
        builder.xor("buyer", [(f"区画{number}", 1000) for number in range(bids)], count=count)
    text = pkdsl.convert(builder.build(), "pkd")
    assert format_text(text) == text


@pytest.mark.parametrize(
    "text",
    [
        "item A",
        'items A, B, AB\nbuyer x: "AB" = 1 xor A + B = 2',
        "item A\ncost A = inf",
        "item A\ncost 2*A steps 1..1e15 = -1\ncost A = 5",
        f"item A\ncost A = 5e100\ncost 2*A = -9e100\nbuyer x: A = .{'9' * 100}e-100 or A = {'9' * 100}e100",
        "items " + ", ".join(f"lot{n}" for n in range(300)),
    ],
    ids=range(6),
)
def test_edge_cases(survives, text):
    survives(pkdsl.parse(text))


@pytest.mark.parametrize("path", sorted(ROOT.glob("examples/**/*.pkd")), ids=lambda path: path.name)
def test_examples(survives, path):
    if "item" in path.read_text(encoding="utf-8"):
        survives(pkdsl.load(path))


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("cats.txt", "goods 3\nbids 3\ndummy 1\n0 1.5 0 1 3 #\n1 2.25 2 3 #\n2 4 0 #\n"),
        ("bids.csv", "buyer,package,value\nAnn Lee,North + South,10.50\nAnn Lee,North,4\n7,South,3\n"),
    ],
)
def test_other_formats(survives, tmp_path, name, text):
    (tmp_path / name).write_text(text)
    survives(pkdsl.load(tmp_path / name))


@pytest.mark.parametrize("form", ["pkd", "json"])
def test_what_no_file_can_hold_is_refused(form):
    with pytest.raises(InputError, match="not valid Unicode"):
        pkdsl.convert(MarketBuilder().item("\ud800").build(), form)
    with pytest.raises(InputError, match="at most 100 digits"):
        pkdsl.convert(MarketBuilder().item("A").bid("x", "A", 10**150 + 1).build(), form)
