"""The clearing price, the margin and the chart of a sale of one good."""

import csv
import json
import os
import random
from fractions import Fraction
from pathlib import Path

import pytest

import pkdsl
from pkdsl.report.html.demand import demand_chart, demand_steps
from pkdsl.report.sales import Sales
from pkdsl.report.text.result import render_result

BIDS = "buyer a: 40 of (P = 12) or 20 of (P = 9)\nbuyer b: 30 of (P = 10)\nbuyer c: 30 of (P = 10)\n"


def sale(supply, terms=""):
    return f"item P supply {supply}\n{terms}\n{BIDS}"


@pytest.mark.parametrize("seed", range(40))
def test_against_a_list_of_single_units(seed):
    rng = random.Random(seed)
    rows = [
        {"bidder": f"b{rng.randrange(4)}", "quantity": rng.randint(1, 4), "price": rng.randint(1, 6)}
        for _ in range(rng.randint(1, 7))
    ]
    units = sorted((row["price"] for row in rows for _ in range(row["quantity"])), reverse=True)
    supply = rng.randint(1, len(units) + 1)
    won, lost = units[:supply], units[supply:]
    low, high = max(lost, default=0), won[-1] if len(won) == supply else 0
    for rule, (least, most) in {"dual": (low, high), "lowest": (low, low), "highest": (high, high)}.items():
        result = pkdsl.solve(rows, supply=supply, prices=rule)
        found = result.one_good
        assert least <= found.clearing_price <= most
        assert (found.supply, found.quantity_bid, found.quantity_sold) == (supply, len(units), len(won))
        assert (found.margin.value, found.margin.share) == (won[-1], Fraction(won.count(won[-1]), units.count(won[-1])))
        assert found.highest_rejected == max(lost, default=None)
        assert result.seller.revenue == found.clearing_price * len(won)
        assert pkdsl.verify(rows, result, supply=supply).holds


@pytest.mark.parametrize("auction", [29775, 29840, 29965])
def test_the_swiss_auctions(auction):
    path = Path(os.environ.get("PKDSL_DATA", "absent"), "tables", f"swiss_meat_{auction}.csv")
    if not path.exists():
        pytest.skip("PKDSL_DATA does not hold the auction")
    rows = list(csv.DictReader(path.read_text().splitlines()))
    found = pkdsl.solve(pkdsl.load(path, supply=rows[0]["quotatot"], columns="value=pb,quantity=qb")).one_good
    lowest = min(Fraction(row["pb"]) for row in rows if float(row["qr"]))
    real = [sum(Fraction(row[key]) for row in rows if Fraction(row["pb"]) == lowest) for key in ("qr", "qb")]
    assert (found.clearing_price, found.margin.quantity_bid) == (lowest, real[1])
    assert abs(found.margin.share - real[0] / real[1]) < Fraction(1, 1000)


@pytest.mark.parametrize(
    ("market", "options", "phrases"),
    [
        (sale(60), {}, ["Clearing price 10 ", "margin ~33.33%", "ask for 60 units and get 20", "Every winner pays"]),
        (sale(60), {"payments": "bid"}, ["Winners do not pay it: they pay their own bids"]),
        (sale(60), {"allocation_only": True}, ["No clearing price was asked for", "Lowest accepted bid 10"]),
        (sale(100), {}, ["margin 100%", "of 9 a unit, which is the highest rejected bid", "--prices highest"]),
        (sale(100), {"prices": "highest"}, ["of 10 a unit, which is the lowest accepted bid"]),
        (sale(500), {}, ["Clearing price 0 ", "undersubscribed"]),
        (sale(500, "cost P = 9.5"), {}, ["of 9.5 a unit, which is below every accepted bid", "Quantity sold 100"]),
        (sale(110, "cost P = 9.5"), {}, ["keep the rest unsold"]),
        (sale(50, "cost P = 20"), {}, ["Nothing is sold"]),
        (sale(60, "rule few: winners <= 1"), {}, ["no agreed meaning"]),
        ("item P supply 100000\nbuyer a: 100001 of (P = 1)", {}, ["margin ~99.999%"]),
        (
            "item P supply 3\nbuyer a: 2*P = 10\nbuyer b: P = 1\nbuyer c: 2*P = 9",
            {},
            ["no one price", "all or nothing"],
        ),
        ("item P supply 3", {}, ["Nobody bid."]),
    ],
)
def test_the_text_says_which_price_it_is(market, options, phrases):
    result = pkdsl.solve(market, **options)
    text = " ".join(render_result(result).split())
    assert [phrase for phrase in phrases if phrase not in text] == []
    assert ("Every winner pays" in text) == (
        result.one_good.clearing_price is not None and "they pay" not in text and bool(result.allocation)
    )
    assert pkdsl.verify(market, result).holds
    assert "Quantity sold" in pkdsl.html_report(market, result)


def test_the_page_gives_quantities_no_decimals():
    market = "item P supply 2000\nbuyer a: 3000 of (P = 1.25)"
    page = pkdsl.html_report(market, pkdsl.solve(market))
    assert 'Quantity bid</th><td class="n">3,000</td>' in page


def test_two_goods_have_no_such_figures():
    result = pkdsl.solve("items A, B\nbuyer a: A = 1")
    assert result.one_good is None
    assert "Quantity sold" not in render_result(result)


FIGURES = {"supply": 61, "quantity_bid": 1, "quantity_sold": 1, "clearing_price": "9", "highest_rejected": None}
AT_MARGIN = {"value": "12", "quantity_bid": 20, "quantity_sold": 60, "share": "1"}


@pytest.mark.parametrize(
    ("margin", "key", "value"),
    [(False, *pair) for pair in (*FIGURES.items(), ("divisible", False), ("margin", None))]
    + [(True, *pair) for pair in AT_MARGIN.items()],
)
def test_verify_finds_a_false_figure(margin, key, value):
    document = json.loads(pkdsl.solve(sale(60)).to_json())
    (document["one_good"]["margin"] if margin else document["one_good"])[key] = value
    claims = pkdsl.verify(sale(60), json.dumps(document)).claims
    assert [claim.name for claim in claims if claim.status == "fails"] == ["one_good"]


@pytest.mark.parametrize("seed", range(30))
def test_the_curve_is_what_bidders_would_take_at_each_price(seed):
    rng = random.Random(seed)
    menus = [{size: rng.randint(0, 30) for size in rng.sample(range(1, 6), rng.randint(1, 4))} for _ in range(3)]
    lines = [f"buyer b{n}: " + " xor ".join(f"{k}*P = {v}" for k, v in menu.items()) for n, menu in enumerate(menus)]
    steps = demand_steps(pkdsl.parse("\n".join(["item P supply 6", *lines])))
    assert steps == sorted(steps, key=lambda step: -step[0])
    for price in (Fraction(n, 7) + Fraction(1, 997) for n in range(220)):
        taken = sum(max([(0, 0), *((v - price * k, k) for k, v in menu.items())])[1] for menu in menus)
        assert sum(units for step, units in steps if step > price) == taken


def chart_of(market):
    return demand_chart(result := pkdsl.solve(market), Sales(market, result))


def test_the_lines_cross_at_the_clearing_price():
    chart = chart_of(pkdsl.parse(sale(60)))
    assert chart.supply[-1] == (chart.sold_at, 0)
    (left, _), (right, _) = (point for point in chart.demand if point[1] == chart.price_at)
    assert (chart.sold_at - left) / (right - left) == pytest.approx(20 / 60, abs=0.001)


@pytest.mark.parametrize("prices", [range(1, 5001), range(99_000, 99_500), [1, 2, 3, 10**9], [0, 0]])
def test_the_drawing_stays_small_and_within_its_frame(prices):
    chart = chart_of(pkdsl.from_frame([{"price": price} for price in prices], supply=len(prices) // 2))
    assert len(chart.demand) <= 1002
    assert all(0 <= value <= 100 for point in (*chart.demand, *chart.supply, [chart.price_at]) for value in point)
    assert len(set(prices)) == 1 or len({y for _, y in chart.demand}) > 3


def test_an_unnamed_good_is_counted_in_units():
    rows = [{"bidder": name, "quantity": 30, "price": 22} for name in "abc"]
    result = pkdsl.solve(rows, supply=60, tie_break="pro-rata", payments="bid")
    page = pkdsl.html_report(rows, result, supply=60)
    for report in (render_result(result), page):
        assert "3 buyers bid 22 for 1 unit" in report
    assert "Buyer Quantity Bid each" in " ".join(render_result(result).split())
    assert "all for one good" in page and "60 units on sale" in page
    assert "≈66.67%" in page and "~66" not in page
    assert "these prices: they pay their own bids." in page
    assert "bid 22 for P" in render_result(pkdsl.solve(rows, supply={"P": 60}, tie_break="pro-rata"))
