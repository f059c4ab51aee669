import math
import pickle
import subprocess
import sys
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

import pkdsl
from pkdsl import InputError, MarketBuilder, Package, from_frame, parse

EXAMPLES = Path(__file__).parents[2] / "examples"
PLOTS = EXAMPLES / "plots.pkd"
AWKWARD = ["", " a", "a", "Total", "A", "B", "AB", "A + B", "-", "group", "package", "value", 'a"b', "x\ny", "e\u0301"]
NAMES = st.lists(st.sampled_from(AWKWARD) | st.text(max_size=4), min_size=1, max_size=4, unique=True)


def bids(**columns):
    return pd.DataFrame({"buyer": ["x", "y"], "package": ["A", "A"], "value": [1, 2]} | columns)


def values(market):
    return [bid.value for _, _, agent in market.agents() for bid in agent.bids]


def mistakes(frame, *seller, **options):
    with pytest.raises(InputError) as caught:
        from_frame(frame, *seller, **options)
    return str(caught.value)


def test_a_result_has_exact_frames():
    result = pkdsl.solve("item A supply 2\nbuyer x: 2 of (A = 0.3)\nbuyer y: A = 0.1", prices="lowest")
    tenth = Fraction(1, 10)
    assert result.to_frame().to_dict("records") == [
        {"buyer": "x", "package": "A", "quantity": 2, "value": 3 * tenth, "price": tenth}
    ]
    assert result.to_frame("payments").values.tolist() == [["x", 6 * tenth, 2 * tenth, 4 * tenth]]
    assert result.to_frame("summary").welfare[0] == 6 * tenth
    plotted = result.to_frame("winners", floats=True)
    assert plotted.value.dtype == "float64" and plotted.quantity.dtype == "int64" and plotted.value[0] == 0.3
    assert list(result.to_frame("kept").columns) == ["package", "value"]
    with pytest.raises(InputError, match="did you mean winners"):
        result.to_frame("winner")


def test_unknown_and_unbounded_amounts():
    text = "items A, B\nbuyer x: A = 2 xor 2*B = 1"
    assert math.isnan(pkdsl.solve(text, allocation_only=True).to_frame(floats=True).price[0])
    ranges = pkdsl.price_ranges(text)
    assert ranges.to_frame().highest.tolist() == [2, None]
    assert ranges.to_frame(floats=True).highest.tolist() == [2, math.inf]


def test_an_auction_has_its_price_paths():
    result = pkdsl.auction("item A\nbuyer x: A = 3\nbuyer y: A = 2", increment=1)
    assert result.to_frame("rounds").price.tolist() == [each.prices[0].price for each in result.rounds] != []
    assert result.to_frame().buyer.tolist() == ["x"]


def test_the_terms_of_a_market():
    market = parse("items A, B supply 2\ncost A = 0.5, inf\nreserve B = 1\nedge AB -> A")
    assert market.to_frame("items").values.tolist() == [["A", 2], ["B", 2]]
    assert market.to_frame("costs").cost.tolist() == [Fraction(1, 2), None]
    assert market.to_frame("costs", floats=True).cost.tolist() == [0.5, math.inf]
    assert market.to_frame("reserves").values.tolist() == [["B", 1]]
    assert market.to_frame("edges").values.tolist() == [["A + B", "A"]]
    assert market.to_frame().empty and from_frame(market.to_frame(), market) == market


@pytest.mark.parametrize("path", sorted(EXAMPLES.rglob("*.pkd")), ids=lambda path: path.name)
def test_examples_read_back(path):
    market = pkdsl.load(path)
    read = from_frame(market.to_frame(), path, replace_bids=True)
    if market.tender and market.tender.ranges:
        assert any("drops the suppliers' ranges" in warning.message for warning in read.warnings)
    else:
        assert read == market


def test_completed_values_read_back():
    market = parse("items A, B supply 2\nvalues superadditive\nbuyer x: A = 3 or B = 2\nbuyer y: AAB = 1")
    assert from_frame(market.to_frame(), market, replace_bids=True) == market


@given(NAMES, NAMES, st.randoms(use_true_random=False))
def test_any_market_reads_back(items, buyers, random):
    builder = MarketBuilder()
    for item in items:
        builder.item(item, 2)
    for buyer in buyers * 2:
        packages = [random.choices(items, k=random.randint(1, 3)) for _ in range(random.randint(1, 3))]
        builder.xor(buyer, [(p, Fraction(random.randint(0, 9999), 1000)) for p in packages], count=random.randint(1, 3))
    market = builder.build()
    frame = pickle.loads(pickle.dumps(market.to_frame()))
    assert from_frame(frame, market, replace_bids=True) == market
    assert from_frame(frame).buyers == market.buyers


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("bidder,lots,Price (EUR),note\nx,North + South,9.5,hi\nx,North,3,\n,,,\ny,South,5,\n", {}),
        ("buyer,North,South,value\nx,1,1,9\nx,1,,3\n7,0,1,0.1\n", {}),
        ("who,lot,pb,qb\nx,North,3,2\nx,South,2,\n", {"columns": "buyer=who,value=pb,quantity=qb"}),
        ("buyer,package,value\nx,North,3\nx,South,2\nTotal,,5\n", {"combine": "or"}),
        ("buyer,group,package,value\nx,1,North,3\nx,1,South,2\nx,,North,1\n", {}),
    ],
)
@pytest.mark.parametrize("nullable", [False, True])
def test_a_frame_reads_as_its_file_does(tmp_path, text, options, nullable):
    (path := tmp_path / "bids.csv").write_text(text)
    frame = pd.read_csv(path).convert_dtypes() if nullable else pd.read_csv(path)
    assert from_frame(frame, **options) == pkdsl.load(path, **options)
    expected = pkdsl.load(PLOTS, path, **options)
    for seller in (PLOTS, PLOTS.read_text(), pkdsl.load(PLOTS)):
        assert from_frame(frame, seller, **options) == expected


@pytest.mark.parametrize(
    "column",
    [
        *(pd.Series([0.1, 1.25], dtype=kind) for kind in ("float64", "float32", "float16", "Float32", "Float64")),
        pd.Series([0.1, 1.25], dtype="float32").astype("category"),
        pd.Series([0.1, 1.25], dtype="Sparse[float32]"),
        pd.Series([np.float32(0.1), np.float64(1.25)], dtype=object),
        [Decimal("0.10"), Fraction(5, 4)],
        ["0,1", "1,25 €"],
    ],
)
def test_amounts_of_every_type(column):
    assert values(from_frame(bids(value=column))) == [Fraction("0.1"), Fraction("1.25")]


@given(st.floats(1e-80, 1e80))
@example(1.234)
def test_floats_are_their_shortest_decimal(number):
    assert values(from_frame(bids(value=[number, 0.0]))) == [Fraction(repr(number)), 0]


def test_large_integers_are_not_rounded():
    assert values(from_frame(bids(value=pd.Series([2**63 + 1, 0], dtype="UInt64")))) == [2**63 + 1, 0]
    assert values(from_frame(bids(value=pd.Series([10**30 + 1, np.int8(2)], dtype=object)))) == [10**30 + 1, 2]


def test_ticks_packages_and_a_named_index():
    expected = parse("items A, B\nbuyer x: AB = 1\nbuyer y: B = 2")
    ticks = bids(A=[True, False], B=pd.array([True, True])).drop(columns="package")
    assert from_frame(ticks.set_index("buyer")) == expected
    assert from_frame(ticks.set_index("buyer", drop=False)) == expected
    assert (
        from_frame(bids(package=["AB", "B"]).astype("category").set_index(["buyer", "package"]), "items A, B")
        == expected
    )
    for packages in ([["A", "B"], {"B": 1}], [Package.of("A", "B"), np.array(["B"])]):
        assert from_frame(bids(package=packages)) == expected


@pytest.mark.parametrize(
    ("column", "cell", "message"),
    [
        *(("value", gap, "this bid has no value") for gap in (math.nan, None, pd.NA, pd.NaT, Decimal("NaN"))),
        ("value", -1, "a bid cannot be negative"),
        ("value", math.inf, "`inf` is not an amount"),
        ("value", True, "expected a value, found True"),
        ("value", Fraction(1, 3), "1/3 is not an exact decimal"),
        ("value", pd.Timestamp("2026-01-02"), "found the Timestamp 2026-01-02"),
        ("value", "1.234", 'give decimal="point"'),
        ("buyer", None, "this bid has no buyer"),
        ("package", "Z", "unknown item Z"),
        ("package", ["Z"], "unknown item Z"),
        ("package", {"A": 0.5}, "must be a whole number"),
    ],
)
def test_errors_name_the_row_and_the_column(column, cell, message):
    frame = bids().astype(object).set_axis(["first", "second"])
    frame.at["second", column] = cell
    text = mistakes(frame, "item A")
    assert text.startswith(f"<frame>, row 'second', column '{column}': error: ") and message in text


def test_frames_of_the_wrong_shape():
    assert 'columns="buyer=who"' in mistakes(bids().rename(columns={"buyer": "who"}))
    assert "is empty" in mistakes(pd.DataFrame())
    assert "several levels" in mistakes(bids().groupby("buyer").agg({"value": ["min", "max"]}))
    assert "row (5, 'y')" in mistakes(bids(value=[1, -1]).set_axis(pd.MultiIndex.from_tuples([(4, "x"), (5, "y")])))
    with pytest.raises(TypeError, match="takes a pandas DataFrame, not list"):
        from_frame([])


def test_the_sellers_mistakes_and_buyers():
    assert mistakes(bids(), "item A\ncost B = 1").startswith("<seller>:2:6: error: unknown item B")
    assert "looks like a path" in mistakes(bids(), "seller.pkd")
    assert "replace_bids=True" in mistakes(bids(), "item A\nbuyer x: A = 5")
    assert values(from_frame(bids(), "item A\nbuyer z: A = 5", replace_bids=True)) == [1, 2]


def test_without_the_extra():
    script = """
import sys
import pkdsl
market = pkdsl.parse(pkdsl.interpolate("item A\\nbuyer {name}: A = 3", name="x"))
result = pkdsl.solve(market)
assert "<table" in market._repr_html_() and "<table" in result._repr_html_()
assert not {"pandas", "IPython"} & set(sys.modules)
sys.modules["pandas"] = None
for call in (market.to_frame, result.to_frame, lambda: pkdsl.from_frame(None)):
    try:
        call()
    except ImportError as error:
        print(error)
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, timeout=120)
    assert done.stdout.count("pip install 'pkdsl[notebook]'") == 3, done.stderr
