"""What the page says is what the result says, and what the oracle works out."""

import re
from collections import Counter
from fractions import Fraction
from random import Random

import pytest

import pkdsl
from pkdsl.clearing.pipeline import Clearing
from pkdsl.clearing.winner_determination import WinnerDetermination
from tests import oracle
from tests.oracle.enumeration import partition_of, step_cost
from tests.report.pages import AUCTION, EXAMPLE_1, MARKUP, NO_EQUILIBRIUM, ODD_NAMES, ROOT, Page, number, solved, text


def package(label):
    terms = (term.rpartition("*") for term in label.split(" + "))
    return oracle.package({item: int(units or 1) for units, _, item in terms})


def inequality(formula):
    """As (times each price, bound), for a sum that is at most the bound."""
    left, sign, right = re.split(" ([≤≥]) ", formula)
    terms, bound = Counter(), 0
    for side, way in ((left, 1), (right, -1)) if sign == "≤" else ((left, -1), (right, 1)):
        for times, label in re.findall(r"(?:(\d+) )?p\((.*?)\)", side):
            terms[package(label)] += way * int(times or 1)
        if constant := re.search(r"(?:^|[+−] )−?[\d,./]+$", side):
            bound -= way * number(constant[0].replace(" ", ""))
    return terms, bound


def check_conflict(page, spec, result):
    """Each condition follows from one of the oracle's, and together they leave 0 below 0."""
    known = oracle.price_polytope(spec, oracle.allocation_of(result))
    prices, total = Counter(), 0
    for condition in page.part("conflict").iter("li"):
        terms, bound = inequality(text(condition.find(".//b")))
        if "never negative" in text(condition):
            assert (list(terms.values()), bound) == ([-1], 0)
        else:
            assert oracle.Inequality(dict(terms), bound) in known
        weight = 1 if (times := condition.find(".//small")) is None else number(text(times).split()[1])
        prices.update({priced: weight * times for priced, times in terms.items()})
        total += weight * bound
    assert total < 0 and not any(prices.values())
    assert number(re.search(r"leaves 0 ≤ (\S+)\. ", page.says("conflict"))[1]) == total


def check_steps(page, spec, result):
    partition = partition_of(oracle.allocation_of(result))
    used = oracle.usage(spec, partition)
    if page.part("steps") is None:
        assert not any(step_cost(spec, node, step + 1) for node in used for step in range(used[node]))
        return
    rows = {package(row["Cost function"]): row for row in page.table("Cost functions")}
    assert +Counter({node: number(row["Steps used"]) for node, row in rows.items()}) == used
    for node, row in rows.items():
        assert number(row["Cost"]) == sum(step_cost(spec, node, step + 1) for step in range(used[node]))
    for figure in page.part("steps").iter("figure"):
        node, filled = package(text(figure.find("h3"))), {}
        for _, label, steps in figure.iter("li"):
            if not text(label).startswith("Step price"):
                ends = re.findall(r"\d+", text(steps))
                filled[package(text(label))] = int(ends[-1]) - int(ends[0]) + 1
        assert filled == +Counter({sold: oracle.usage(spec, {sold: n})[node] for sold, n in partition.items()})
        assert sum(rect.get("class") != "unused" for rect in figure.iter("rect")) == used[node]
        steps = len(list(figure.iter("rect")))
        assert len({step_cost(spec, node, step + 1) for step in range(steps)}) > 1


@pytest.mark.parametrize("family", oracle.FAMILIES)
def test_random_markets(family):
    reasons = set()
    for seed in range(25):
        spec = oracle.random_spec(Random(seed), family)
        result, page = solved(spec.text())
        reasons.add(result.equilibrium.reason)
        assert page.ledger("welfare")["Efficient allocation (SWP)"] == oracle.welfare(spec)
        assert page.ledger("seller")["Cost"] == result.seller.cost
        if result.allocation:
            shown = [(row["Buyer"], package(row["Package"])) for row in page.table("Winners")]
            assert shown == [(award.buyer, oracle.package(award.package)) for award in result.allocation]
        check_steps(page, spec, result)
        if result.prices is None:
            check_conflict(page, spec, result)
        elif "≈" not in page.says("prices"):
            rows = page.table("Prices")
            assert {package(row["Package"]): number(row["Price"]) for row in rows} == oracle.prices_of(result)
            costed = page.part("steps") is not None
            assert ("Nested sum" in rows[0]) == (costed and result.equilibrium.reason == "lp_tight")
    assert {"table_2": "improving_lottery", "odd_cycle": "supporting_prices"}.get(family, "lp_tight") in reasons


@pytest.mark.parametrize("name", ["spectrum_soft_caps", "land_consolidation", "lot_discounts", "paper/repeated_item"])
def test_prices_are_split_as_explain_splits_them(name):
    market = pkdsl.load(ROOT / f"examples/{name}.pkd")
    for row in solved(market)[1].table("Prices"):
        parts = pkdsl.explain(market, package=row["Package"], workers=1).package.nested_sum.parts
        assert number(row["Step costs"]) == sum(part.step_cost * part.steps for part in parts)
        assert number(row["Rents"]) == sum(part.rent * part.steps for part in parts)
        terms = re.findall(r"((?:− )?[\d,./]+) \(", row["Nested sum"])
        assert sorted(number(term.replace(" ", "")) for term in terms) == sorted(p.own * p.steps for p in parts)


def test_a_price_above_its_sum_says_so():
    _, page = solved("items A, B\ncost A = inf\ncost B = 1\nbuyer x: A = 5")
    assert [(row["Price"], row["Raised by"]) for row in page.table("Prices")] == [("5", "5")]


def test_other_prices_are_set_against_marginal_cost():
    _, page = solved(EXAMPLE_1, prices="highest")
    assert "Proposition 2 does not apply" in page.says("prices")
    # The second steps of A and B cost 2 each, and the bundle saves 1.
    assert page.table("Prices")[-1] == {
        "Package": "A + B",
        "Sold": "1",
        "Price": "10",
        "Marginal cost": "3",
        "Margin": "7",
    }


@pytest.mark.parametrize("rule", ["vcg", "core", "bid"])
@pytest.mark.parametrize("market", [EXAMPLE_1, NO_EQUILIBRIUM])
def test_payment_rules(market, rule):
    result, page = solved(market, payments=rule)
    rows = page.table("Winners" if page.part("payments") is None else "Payments")
    assert {row["Buyer"]: number(row["Pays"]) for row in rows} == result.payments
    assert page.ledger("seller")["Revenue"] == sum(result.payments.values())
    assert rule in page.says("rules") and "Price" not in page.table("Winners")[0]


def test_a_winner_of_several_packages_gets_one_bill():
    result, page = solved("items A, B\nbuyer x: A = 5 or B = 7\nbuyer y: A = 2 or B = 3")
    assert [(row["Buyer"], number(row["Pays"])) for row in page.table("Payments")] == [("x", result.seller.revenue)]


@pytest.mark.parametrize(
    ("market", "options", "part", "words"),
    [
        (EXAMPLE_1, {"allocation_only": True}, "verdict", "prices were not asked for"),
        (NO_EQUILIBRIUM, {}, "conflict", "Buyer two wins A (bid 8), and must not prefer A + B (bid 13)."),
        (ROOT / "tests/clearing/cases/triangle.pkd", {}, "prices", "found by a direct search"),
        ("item A\ncost A = 9\nbuyer x: A = 5", {}, "winners", "Nobody wins anything."),
        ("item A", {}, "unsold", "A1"),
        ("item A\nreserve A = 9\nbuyer x: A = 5", {}, "seller", "Keeps A, worth9"),
        ("item A\nbuyer x: A = 5\nbuyer y: A = 5", {"alternatives": 3}, "ties", "exactly 1 other allocation"),
        ("item A\nbuyer x: A = 5", {"tie_break": "lottery", "seed": 7}, "rules", "lottery with seed 7"),
    ],
)
def test_kinds_of_result(market, options, part, words):
    assert words in solved(market, **options)[1].says(part)


@pytest.mark.parametrize(
    ("stage", "caveat", "words"),
    [
        ((WinnerDetermination, "search"), "Unproven", "best found so far"),
        ((Clearing, "_decide"), "Incomplete", "undecided"),
    ],
)
def test_a_stopped_result_is_marked(monkeypatch, stage, caveat, words):
    def stop(_):
        raise pkdsl.TimeLimitReached

    monkeypatch.setattr(*stage, stop)
    _, page = solved(NO_EQUILIBRIUM)
    assert page.says("verdict").startswith(caveat) and words in page.says("verdict")
    assert page.root.findtext(".//title").startswith(caveat) and page.part("conflict") is None


def test_the_graph_has_the_edges_that_no_others_imply():
    _, page = solved("items A, B, C\ncost AB = 1\nedge ABC -> AB\nbuyer x: ABC = 9")
    boxes = {}
    for node in page.part("graph").iter("g"):
        (x, y), rect = map(int, re.findall(r"\d+", node.get("transform"))), node.find("rect")
        boxes[node.findtext("title")] = (x, x + int(rect.get("width")), y + int(rect.get("height")) // 2)

    def at(point):
        x, y = map(int, point)
        return next(name for name, (left, right, middle) in boxes.items() if left <= x <= right + 8 and y == middle)

    ends = [re.findall(r"(\d+),(\d+)", path.get("d")) for path in page.root.findall(".//path[@class='edge']")]
    edges = {(at(points[0]), at(points[-1])) for points in ends}
    assert edges == {("A + B + C", "A + B"), ("A + B + C", "C"), ("A + B", "A"), ("A + B", "B")}


def test_a_billion_steps_are_drawn_by_runs():
    costs = "cost A steps 1..250000000 = 1\ncost A steps 250000001.. = 2"
    _, page = solved(f"item A supply 1000000000\n{costs}\nbuyer x: 500000000 of (A = 3)", prices="lowest")
    blocks = [(r.get("class"), r.get("width"), r.get("height")) for r in page.part("steps").iter("rect")]
    assert blocks == [("c0", "25.0%", "50.0%"), ("c0", "25.0%", "100.0%"), ("unused", "50.0%", "100.0%")]


def test_figures_are_whole_or_left_out():
    lines = [f"item i{n} supply 2\ncost i{n} = 1, 2\nbuyer b{n}: i{n} + i{(n + 1) % 200} = 9" for n in range(200)]
    _, page = solved("\n".join([*lines, *(f"cost i{n} + i{n + 1} = 1" for n in range(199))]))
    assert page.part("graph") is None and page.part("steps").find(".//figure") is None
    assert f"leaves out {200 - len(page.part('prices').findall('figure//tbody'))} others" in page.says("prices")
    assert (len(page.table("Winners")), len(page.table("Cost functions"))) == (200, 399)


@pytest.mark.parametrize("costs", ["", "cost A = 0\ncost AB = 0", "cost A = 3\ncost B = 4"])
@pytest.mark.parametrize("supply", [1, 5])
def test_there_is_no_chart_of_nothing_or_of_one_bar(costs, supply):
    _, page = solved(f"items A, B, C supply {supply}\n{costs}\nbuyer x: C = 9\nbuyer y: C = 8\nbuyer z: AB = 1")
    assert page.root.find(".//svg") is None


def test_a_long_conflict_is_left_out_whole(monkeypatch):
    monkeypatch.setattr("pkdsl.report.html.result._MOST_NAMES", 4)
    page = solved(NO_EQUILIBRIUM)[1]
    assert "meet 5 conditions" in page.says("conflict") and page.part("conflict").find(".//li") is None


def test_names_stay_text():
    _, page = solved(ODD_NAMES)
    assert [row["Buyer"] for row in page.table("Winners")] == [MARKUP, '"a\\u202eb\\n"', "M" * 300]
    assert "\u202e" not in page.html and page.root.find(".//img") is None and page.root.find(".//b") is None
    titled = Page(pkdsl.html_report(ODD_NAMES, pkdsl.solve(ODD_NAMES), title=f"</title>{MARKUP}\ud800"))
    assert titled.root.findtext(".//h1") == titled.root.findtext(".//title") == f"</title>{MARKUP}\\ud800"


def test_an_auction_is_the_papers_table_b3():
    page = Page(pkdsl.html_report(AUCTION, pkdsl.auction(AUCTION)))
    top = max(number(text(tick)) for tick in page.part("paths").findall(".//text[@class='left']"))
    paths = {}
    for path in page.part("paths").iter("g"):
        heights = [Fraction(point.split(",")[1]) for point in path.find(".//polyline").get("points").split()]
        paths[path.findtext("title")] = [round(top * (100 - height) / 100) for height in heights]
    assert paths == {"A": [4, 5, 5, 5], "B": [6, 7, 7, 7], "A + B": [8, 9, 10, 11]}
    assert page.table("Winners") == [{"Buyer": "L5", "Package": "A + B", "Value": "11", "Price": "11", "Surplus": "0"}]
    assert "L14" in Page(pkdsl.html_report(AUCTION, pkdsl.auction(AUCTION, increment=5))).says("regrets")


def test_a_long_auction_is_sampled():
    market = "item A\nbuyer x: A = 3000\nbuyer y: A = 2500"
    page = Page(pkdsl.html_report(market, pkdsl.auction(market)))
    points = page.root.find(".//polyline").get("points").split()
    assert len(points) <= 200 and f"join {len(points)} of the 2,501 rounds" in page.says("paths")
    assert page.table("Rounds")[-1]["Round"] == "2,500"


def test_an_auction_with_a_guest_at_each_stage():
    market = "items A, B\nbuyer robot: AB = 3"
    sale = pkdsl.AscendingAuction(market, guests=["Ann"])
    while not sale.ended:
        page = Page(pkdsl.html_report(market, sale.result()))
        assert page.says("verdict").startswith("Unfinished") and page.part("winners") is None
        sale.step({"Ann": "A" if sale.price("A") < 5 else None})
    assert Page(pkdsl.html_report(market, sale.result())).table("Winners")[0]["Value"] == "?"


@pytest.mark.parametrize(
    ("call", "market"), [(pkdsl.solve, NO_EQUILIBRIUM), (pkdsl.solve, EXAMPLE_1), (pkdsl.auction, AUCTION)]
)
def test_a_result_read_back_gives_the_same_page(call, market):
    result = call(market)
    assert pkdsl.html_report(market, result.to_json()) == pkdsl.html_report(pkdsl.load(market), result)


def test_a_result_that_does_not_belong_is_refused():
    result = pkdsl.solve(NO_EQUILIBRIUM)
    with pytest.raises(pkdsl.InputError, match="another market"):
        pkdsl.html_report(EXAMPLE_1, result)
    with pytest.raises(pkdsl.InputError, match="a package that the market cannot have"):
        pkdsl.html_report(EXAMPLE_1, result.model_copy(update={"fingerprint": None}))
    lottery = result.equilibrium.lottery.model_copy(update={"partitions": []})
    altered = result.model_copy(update={"equilibrium": result.equilibrium.model_copy(update={"lottery": lottery})})
    with pytest.raises(pkdsl.InputError, match="lottery does not show"):
        pkdsl.html_report(NO_EQUILIBRIUM, altered)
    with pytest.raises(TypeError, match="not Explanation"):
        pkdsl.html_report(EXAMPLE_1, pkdsl.explain(EXAMPLE_1))


def test_the_headline_shows_what_the_seller_keeps():
    _, page = solved("items A, B\nreserve AB = 25\nbuyer x: A = 10")
    assert re.search(r"Kept by the seller, worth\s*25", page.says("headline"))


def test_price_paths_favour_the_prices_that_rose():
    market = "items A, B, C, D, E, F, G, H, I\nvalues superadditive\nbuyer x: HI = 9\nbuyer y: GH = 7"
    page = Page(pkdsl.html_report(market, pkdsl.auction(market)))
    assert "G + H" in page.says("paths")
