"""What docs/recipes.md says in prose, of variants of the markets that it shows."""

import pytest

import pkdsl
from tests.docs.pages import ROOT, blocks

PAGE = (ROOT / "docs/recipes.md").read_text(encoding="utf-8")
FILES = {block.text.split()[1]: block.text for block in blocks(PAGE) if block.kind == "pkd"}


def sold(text):
    result = pkdsl.solve(text, allocation_only=True)
    return [(award.buyer, award.package, award.quantity) for award in result.allocation]


def test_separate_reserves_protect_one_item_only():
    text = FILES["keeps.pkd"].replace("reserve A + B = 25", "").replace("buyer x: A = 14", "")
    assert sold(text) == [("y", {"B": 1}, 1)]


def test_only_a_rule_binds_a_buyer_of_several_packages():
    bids = "buyer big: 2 of (2*Block = 68)\nbuyer small: 2*Block = 45"
    assert sold(FILES["soft.pkd"] + bids) == [("big", {"Block": 2}, 2)]
    assert sold(FILES["hard.pkd"] + bids) == [("big", {"Block": 2}, 1), ("small", {"Block": 2}, 1)]


def test_one_large_package_and_no_second():
    text = "item Block supply 8\ncost 3*Block = 0, inf\ngraph complete\n"
    assert sold(text + "buyer a: 4*Block = 9\nbuyer b: 3*Block = 8") == [("a", {"Block": 4}, 1)]


def test_a_single_discount_holds_for_every_set():
    assert sold(FILES["sets.pkd"].replace("-20, -20, 0", "-20")) == [("office", {"Desk": 1, "Chair": 1}, 3)]


@pytest.mark.parametrize(
    ("line", "cost"), [("", 280), ("graph complete", 260), ("edge 2*Desk + 2*Chair -> Desk + Chair", 260)]
)
def test_a_larger_package_earns_the_discount_once_if_connected(line, cost):
    assert pkdsl.parse(FILES["sets.pkd"] + line).cost({pkdsl.Package.of({"Desk": 2, "Chair": 2}): 1}) == cost


def test_a_supply_curve_stops_sales_where_it_passes_demand():
    text = FILES["wheat.pkd"] + "cost Wheat steps 1..150 = 5\ncost Wheat steps 151.. = 10"
    assert sold(text) == [("mill", {"Wheat": 1}, 100), ("bakery", {"Wheat": 1}, 80)]
