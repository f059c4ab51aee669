"""Any market, written as .pkd or JSON, reads back equal."""

import json
import math
import re
from fractions import Fraction
from pathlib import Path

import jsonschema
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pkdsl
from pkdsl import InputError, MarketBuilder
from pkdsl.language.formatter import format_text
from pkdsl.market.fingerprint import fingerprint
from tests.oracle import specs

ROOT = Path(__file__).parents[2]
KEYWORDS = "item items supply cost step steps inf edge graph complete buyer reserve values monotone or xor of OR ſteps"
RULE_WORDS = (
    "need needs quantity exactly ceiling supplier each fee discount from units packages amount winners winner for rule "
    "set group scenario bidder buyers Each EACH FOR ıtem ſupplier WINNER % ≤ <= 5%"
)
SCHEMA = jsonschema.Draft202012Validator(json.loads((ROOT / "schemas/market.schema.json").read_bytes()))
AWKWARD = [
    *KEYWORDS.split(),
    *RULE_WORDS.split(),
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


@st.composite
def ruled_markets(draw):
    def some(among, least=1):
        return draw(st.lists(among, min_size=least, max_size=3, unique=True))

    builder, tender = MarketBuilder(), draw(st.booleans())
    items, bidders = some(names), some(names)
    item, bidder, percentages = st.sampled_from(items), st.sampled_from(bidders), st.integers(0, 1000)
    bids = st.tuples(st.dictionaries(item, st.integers(1, 3), min_size=1), amounts)
    for name in items:
        units = draw(st.sampled_from([0, 1, 3, 10**15]))
        builder.need(name, units, exact=draw(st.booleans())) if tender else builder.item(name, units)
    for name in [*bidders, *some(bidder, 0)]:
        ranges = draw(
            st.lists(st.tuples(item, st.integers(0, 5), st.integers(5, 10**15), amounts, amounts), max_size=2)
        )
        own, count = draw(st.lists(bids, min_size=not (tender and ranges), max_size=2)), draw(st.integers(1, 2))
        builder.supplier(name, own, ranges=ranges, count=count) if tender else builder.xor(name, own, count=count)
    if tender:
        for name in some(item, 0):
            builder.ceiling(name, draw(amounts))
        for name in some(bidder | st.just("sent no bids"), 0):
            builder.fee(name, draw(amounts))
        for name in some(bidder, 0):
            by_units = draw(st.booleans())
            thresholds = sorted(some(st.integers(0, 10**6) if by_units else amounts))
            rates = [Fraction(rate, 1000) for rate in sorted(some(percentages))]
            builder.discount(name, dict(zip(thresholds, rates, strict=False)), by_units=by_units)
    sets, groups = ([name for name in some(names, 0) if name not in taken] for taken in (items, bidders))
    for name in sets:
        builder.set(name, some(item))
    for name in groups:
        builder.group(name, some(bidder | st.just("sent no bids")))
    for name in (rules := some(names)):
        each = draw(st.sampled_from([None, "bidder", "winner"]))
        builder.rule(
            name,
            draw(st.sampled_from(["units", "packages", "amount", "winners"])),
            draw(st.sampled_from(["<=", ">=", "="])),
            draw(amounts | percentages.map(lambda number: f"{number / 10}%")),
            items=draw(st.dictionaries(st.sampled_from(items + sets), st.just(1) | amounts.filter(bool), max_size=3)),
            each_item=draw(st.booleans()),
            bidders=None if each == "winner" else draw(st.sampled_from([None, *bidders, *groups])),
            each=each,
        )
    for name in some(names, 0):
        builder.scenario(name, some(st.sampled_from(rules)))
    return builder.build()


@settings(max_examples=100)
@given(market=ruled_markets())
def test_any_rules_and_tenders(survives, market):
    survives(market)
    SCHEMA.validate(json.loads(pkdsl.convert(market, "json")))


@pytest.mark.parametrize("name", AWKWARD, ids=ascii)
def test_a_name_in_every_position_of_a_tender(survives, name):
    first = MarketBuilder().need(name, 2, exact=True).need("Z").need("Y").ceiling(name, 1)
    first.supplier(name, ranges=[(name, 1, 2, 3, 4), (name, 3, 4, 0, 5)] * 2).fee(name, 1).discount(name, {1: "2%"})
    first.set("S", [name, "Z"]).set("T", ["Z", name]).group("G", [name])
    second = MarketBuilder().need("Z").supplier("x", [("Z", 1)]).set(name, ["Z"]).group(name, ["x"])
    for builder in (first, second):
        builder.rule(name, "units", "=", 1, items=name, bidders=name).scenario(name, [name, "R"])
        builder.rule("R", "units", "<=", 1, items=name, each_item=True, bidders=name, each="bidder")
        survives(builder.rule("Q", "units", ">=", 1, items={"Z": 2, name: 1}).build())


def test_every_term_of_a_rule_or_a_tender_is_in_the_fingerprint():
    text = (
        "need A quantity 2\nneed B\nceiling A = 9\nsupplier x: 1..4 * A = 5 + 6 each\nsupplier y: B = 1\nfee x = 7\n"
        "discount x = 3% from 10\nset S = A\ngroup G = x\nrule r: units of 2*S for G <= 1\nscenario s: r"
    )
    changes = [
        *[("quantity", "exactly"), ("A = 9", "A = 8"), ("ceiling A", "ceiling B"), ("1..", "2.."), ("..4", "..5")],
        *[("* A", "* B"), ("5 + ", ""), ("6 each", "7 each"), ("fee x", "fee y"), ("x = 7", "x = 8"), ("3%", "4%")],
        *[("10", "11"), ("10", "10 units"), ("S = A", "S = A, B"), ("G = x", "G = y"), ("units of", "amount of")],
        *[("2*S", "S"), ("of 2", "of each 2"), (" of 2*S", ""), ("for G", "for each G"), (" for G", ""), ("<=", "=")],
        *[("for G", "for each winner"), ("for G", "for each supplier"), ("<= 1", "<= 100%"), ("<= 1", "<= 2")],
        *[("scenario s", "scenario t"), ("\nscenario s: r", "")],
    ]
    texts = [text, *(text.replace(*change) for change in changes), "need A", "item A"]
    assert len({fingerprint(pkdsl.parse(each)) for each in texts}) == len(texts)
    same = pkdsl.parse("\n".join(reversed(text.replace("2*S", "S + S").split("\n")))).in_scenario("s")
    assert fingerprint(same) == fingerprint(pkdsl.parse(text))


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
    if re.search("^(item|need)", path.read_text(encoding="utf-8"), re.MULTILINE):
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
