import json
from contextlib import suppress
from fractions import Fraction
from pathlib import Path

import jsonschema
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pkdsl
from pkdsl import InputError

SCHEMA = jsonschema.Draft202012Validator(
    json.loads((Path(__file__).parents[2] / "schemas/market.schema.json").read_text())
)
WHOLE = pkdsl.convert(
    "items A, B supply 2\ncost A = 1, 2, inf\ncost AB = -1\nedge AAB -> AB\ngraph complete\nreserve B = 1\n"
    "values monotone\nbuyer x: 2 of (A = 3 xor AB = 5.5) or B = 2\nbuyer y: B = 1",
    "json",
)


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("json") / "market.json"

    def read(text):
        path.write_text(text, encoding="utf-8")
        return pkdsl.load(path)

    return read


def with_bid(package='{"A": 1}', value='"1"', agent=""):
    buyer = f'{{"name": "x", "agents": [{{{agent}"bids": [{{"package": {package}, "value": {value}}}]}}]}}'
    return f'{{"schema": 1, "items": [{{"name": "A"}}],\n"buyers": [{buyer}]}}'


@pytest.mark.parametrize("number", ["0.1", "0.30000000000000004", "12345678901234567890123.45", "1E-7", "0"])
def test_numbers_are_exact(read, number):
    for written in (number, f'"{number}"'):
        assert read(with_bid(value=written)).buyers[0].agents[0].bids[0].value == Fraction(number)


def test_order_and_layout_do_not_matter(read):
    assert read(json.dumps(json.loads(WHOLE) | {"$schema": "m.json"}, sort_keys=True, indent="\t")) == read(WHOLE)


def test_names_are_composed_unless_escaped(read):
    market = read('{"schema": 1, "items": [{"name": "u\u0308"}, {"name": "u\\u0308"}, {"name": "\\n\u0303"}]}')
    assert list(market.supply) == ["ü", "u\u0308", "\n\u0303"]


BID = "at buyers[0].agents[0].bids[0]"
MISTAKES = [
    (with_bid(value='"-1"'), f"{BID}.value: a value cannot be negative", '"-1"'),
    (with_bid(value="true"), f"{BID}.value: expected an amount", "true"),
    (with_bid(value="NaN"), "`NaN` is not an amount", "NaN"),
    (with_bid(value='"1,5"'), "`1,5` is not an amount", '"1,5"'),
    (with_bid(value="1e999999999"), "exponent", "1e9"),
    (with_bid(value="9" * 100_000), "at most 100 digits", "999"),
    (with_bid(value='1, "value": 2'), f"{BID}.value: this key is given twice", "2}"),
    (with_bid(value="[" * 50_000), "nested too deeply", '{"name": "x"'),
    (with_bid(package='{"A": 1, "A": 1}'), f"{BID}.package.A: this key is given twice", "1}"),
    (with_bid(package='{"A": 1.5}'), "must be a whole number", "1.5"),
    (with_bid(package='{"A": true}'), "must be a number, not true", "true"),
    (with_bid(package='{"A": 0}'), "at least one item", '{"A"'),
    (with_bid(package='["A"]'), 'expected a package such as {"A": 2', '["A"]'),
    (with_bid(package='{"B": 1}'), "unknown item B", '{"B"'),
    (with_bid(agent='"cuont": 2, '), 'did you mean "count"?', "2,"),
    (with_bid(agent='"count": 0, '), "at buyers[0].agents[0].count: a count must be", "0,"),
    ('{"schema": 1, "items": [{"name": "A"},]}', "a comma cannot follow the last entry", "]"),
    ('// bids\n{"schema": 1}', "it cannot hold comments", "//"),
    ('```json\n{"schema": 1}\n```', "not valid JSON: expected a value", "```"),
    ('{"schema": 1,\nitems: []}', "expected a key in double quotes", "items"),
    ('{"schema": 1 "items": []}', "expected `,` or `}`", '"items"'),
    ('{"schema": 1, "items": [', "the text ends too soon", ""),
    ('{"schema": 1} {}', "more text after the market", "{}"),
    ('{"schema": 1, "items": [], "items": []}', "at items: this key is given twice", "[]}"),
    ('{"schema": 1, "item": []}', 'did you mean "items"?', "[]"),
    ('{"schema": 1, "items": {"A": 1}}', "at items: expected a list, found an object", '{"A"'),
    ('{"schema": 1, "items": [{"supply": 2}]}', 'at items[0]: "name" is missing', '{"supply"'),
    ('{"schema": 1, "items": [{"name": "\\ud800"}]}', "surrogate", '"\\ud800'),
    ('{"schema": 1, "items": [{"name": "A"}, {"name":"A"}]}', "declared twice", '{"name":"A"'),
    ('{"lots": [], "schema": 2}', "a newer pkdsl", "2"),
    ('{"items": [{"name": "A"}]}', '"schema" is missing', '{"items'),
    ('[{"buyer": "x"}]', "an object, not a list", "["),
]


@pytest.mark.parametrize(("text", "cause", "marked"), MISTAKES, ids=[cause for _, cause, _ in MISTAKES])
def test_a_mistake_has_its_cause_and_place(read, text, cause, marked):
    with pytest.raises(InputError) as caught:
        read(text)
    (mistake,) = caught.value.diagnostics
    assert cause in str(mistake) and len(str(mistake)) < 1000
    assert text.split("\n")[mistake.span.line - 1][mistake.span.column - 1 :].startswith(marked)


def test_a_buyer_is_listed_once(read):
    document = json.loads(WHOLE)
    document["buyers"] *= 2
    with pytest.raises(InputError, match="buyer x"):
        read(json.dumps(document))


def test_a_saved_answer_is_recognised(read):
    market = pkdsl.parse("item A\nbuyer x: A = 3")
    result = pkdsl.solve(market)
    answers = [pkdsl.auction(market), pkdsl.price_ranges(market), pkdsl.quote(market, "A"), pkdsl.explain(market)]
    for answer in (result, pkdsl.verify(market, result), *answers):
        with pytest.raises(InputError, match="is a saved result, not a market"):
            read(answer.to_json())


def places(node):
    for key in node if isinstance(node, dict) else range(len(node)):
        yield node, key
        if isinstance(node[key], dict | list):
            yield from places(node[key])


keys = st.sampled_from(["A", "name", "count", "last", "package", "bids", "schema", "items", ""])
leaves = st.sampled_from([None, True, 0, 1, 3, -1, 1.5, 1e30, "", "A", "inf", "-2", "1/3", "1.", "complete"])
values = st.recursive(leaves, lambda inner: st.lists(inner, max_size=2) | st.dictionaries(keys, inner, max_size=2))


@settings(max_examples=400)
@given(data=st.data())
def test_an_altered_document_is_refused_or_fits_the_schema(read, data):
    document = json.loads(WHOLE)
    spots = list(places(document))
    node, key = spots[data.draw(st.integers(0, len(spots) - 1))]
    if data.draw(st.booleans()):
        del node[key]
    else:
        node[data.draw(st.just(key) | keys) if isinstance(node, dict) else key] = data.draw(values)
    with suppress(InputError):
        read(json.dumps(document))
        SCHEMA.validate(document)


@settings(max_examples=400)
@given(start=st.integers(0, len(WHOLE)), cut=st.integers(0, 30), added=st.text('{}[]",:\\ \n01e-.Au', max_size=3))
def test_altered_text_is_refused_or_is_json(read, start, cut, added):
    text = WHOLE[:start] + added + WHOLE[start + cut :]
    with suppress(InputError):
        read(text)
        SCHEMA.validate(json.loads(text))
