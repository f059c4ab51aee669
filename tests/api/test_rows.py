"""Frames and lists of dicts as markets, and the truth value of a verdict."""

import subprocess
import sys
import warnings
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from fractions import Fraction

import pytest

import pkdsl

ROWS = [
    {"bidder": "a", "quantity": 6, "price": 10.1},
    {"bidder": "b", "quantity": 5.0, "price": Decimal("9.3"), "note": "late"},
    {"price": "8.25", "bidder": "a", "quantity": "3"},
]
TEXT = "item item supply 8\nbuyer a: 6 of (item = 10.1) or 3 of (item = 8.25)\nbuyer b: 5 of (item = 9.3)"


@pytest.fixture(params=["dicts", "frame", "float32", "path"])
def bids(request, tmp_path):
    if request.param == "dicts":
        return ROWS
    frame = pytest.importorskip("pandas").DataFrame(ROWS)
    if request.param == "path":
        frame.to_csv(path := tmp_path / "bids.csv", index=False)
        return path
    return frame if request.param == "frame" else frame.astype({"price": "float32"})


def test_every_call_takes_bids_with_a_supply(bids):
    result = pkdsl.solve(bids, supply=8)
    assert (result.welfare, result.one_good.clearing_price) == (Fraction("79.2"), Fraction("9.3"))
    assert pkdsl.parse(pkdsl.convert(bids, "pkd", supply=8)) == pkdsl.parse(TEXT)
    assert pkdsl.verify(bids, result, supply=8).holds
    assert pkdsl.verify(bids, result, supply=9).holds is False
    assert pkdsl.price_ranges(bids, supply=8).ranges == pkdsl.price_ranges(TEXT).ranges
    assert pkdsl.explain(bids, buyer="b", supply=8).buyer == pkdsl.explain(TEXT, buyer="b").buyer
    assert pkdsl.quote(bids, "2*item", supply=8).price == pkdsl.quote(TEXT, "2*item").price
    assert "Clearing price" in pkdsl.html_report(bids, result, supply=8)
    with ThreadPoolExecutor(1) as executor:
        for where in (None, executor):
            assert pkdsl.solve_many([bids], supply=8, executor=where)[0].welfare == result.welfare


def test_lots_several_goods_and_a_tender():
    lots = [{"buyer": "a", "package": ["N", "S"], "value": 9}, {"buyer": "b", "package": "S", "value": 5}]
    assert pkdsl.solve(lots).welfare == 9
    assert pkdsl.solve(lots, supply={"N": 1, "S": 2}).welfare == 14
    quotes = [{"supplier": name, "item": "Bolts", "unit price": price} for name, price in (("x", 2), ("y", 1.1))]
    assert pkdsl.solve(quotes).total_cost == Fraction("1.1")
    assert pkdsl.solve(pkdsl.from_frame(quotes, "need Bolts quantity 100")).total_cost == 110
    with pytest.raises(pkdsl.InputError, match=r"`seller`.*from_frame"):
        pkdsl.solve(quotes, supply=100)


def test_mistakes_name_the_row_and_the_keyword():
    with pytest.raises(pkdsl.InputError, match="<rows>, row 3, column 'price': error: this bid has no value"):
        pkdsl.solve([*ROWS, {"bidder": "c", "quantity": 1, "price": None}], supply=8)
    assert "`supply=500`" in pkdsl.from_frame(ROWS).warnings[0].hint
    for market in (TEXT, pkdsl.parse(TEXT)):
        with pytest.raises(pkdsl.InputError, match="is for tables"):
            pkdsl.solve(market, supply=8)
    with pytest.raises(pkdsl.InputError, match="both"):
        pkdsl.from_frame(ROWS, "item A", supply=8)
    for call in (
        lambda: pkdsl.solve([*ROWS, 3]),
        lambda: pkdsl.solve(ROWS, supply=True),
        lambda: pkdsl.solve_many(ROWS),
    ):
        with pytest.raises(TypeError):
            call()


def test_a_computed_float_gets_a_warning():
    (warning,) = pkdsl.solve([{"bidder": "a", "price": 0.1 + 0.2}], supply=1).warnings
    assert "rounding error" in warning


def test_dicts_need_no_pandas():
    code = "import sys, pkdsl; print(pkdsl.solve([{'bidder': 'a', 'price': 0.1}]).welfare, 'pandas' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "1/10 False\n"


NO_EQUILIBRIUM = "items A, B\nbuyer x: A + B = 3\nbuyer y: A = 2 xor B = 2"


def test_the_truth_of_a_verdict_warns_at_the_callers_line():
    verdict = pkdsl.solve(NO_EQUILIBRIUM).equilibrium
    with pytest.warns(UserWarning, match=r"`\.exists`, which here is False") as caught:
        assert bool(verdict) is True
    assert caught[0].filename == __file__


@pytest.mark.parametrize("market", [TEXT, NO_EQUILIBRIUM])
def test_pkdsl_itself_never_tests_it(market):
    with warnings.catch_warnings():
        warnings.simplefilter("error", UserWarning)
        result = pkdsl.solve(market)
        assert pkdsl.verify(market, result.to_json()).holds
        assert pkdsl.html_report(market, result)
        for answer in (result, pkdsl.price_ranges(market), pkdsl.explain(market)):
            assert type(answer).from_json(answer.to_json()) == answer.model_copy(deep=True)
            assert repr(answer) and answer._repr_html_()
