"""Each form of the language means what the manual says."""

from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from pathlib import Path

import pytest
from lark import Lark

import pkdsl
from pkdsl.language import parse_package
from pkdsl.language.parsing.parser_cache import read_grammar

ITEMS = "items A, B, C supply 1000\n"


def package(letters):
    return pkdsl.Package.of(*letters)


def agents(text):
    """(copies, {package: value}) for each agent of the one buyer."""
    (buyer,) = pkdsl.parse(ITEMS + text).buyers
    return [(agent.copies, dict(agent.bids)) for agent in buyer.agents]


A, B, AB = package("A"), package("B"), package("AB")


def test_the_grammar_has_no_conflict_and_no_colliding_terminals():
    parser = Lark(read_grammar(), parser="lalr", start=["statement", "package"], strict=True)
    assert parser.parse("graph complete", "statement").data == "graph"


def test_items():
    market = pkdsl.parse('item A\nitem B supply 2\nitems "Lot 7", Süd, 北_1 supply 1e9\nitem none supply 0')
    assert dict(market.supply) == {"A": 1, "B": 2, "Lot 7": 10**9, "Süd": 10**9, "北_1": 10**9, "none": 0}


@pytest.mark.parametrize(
    ("text", "runs"),
    [
        ("cost A = 3", [(1, None, 3)]),
        ("cost A = 1, 2, 2", [(1, 1, 1), (2, None, 2)]),
        ("cost A = 1,\n  2", [(1, 1, 1), (2, None, 2)]),
        ("cost A = 100,200", [(1, 1, 100), (2, None, 200)]),
        (
            "cost A steps 501.. = 6\ncost A step 1 = 1\ncost A steps 2..500 = 4",
            [(1, 1, 1), (2, 500, 4), (501, None, 6)],
        ),
        ("cost A steps 1..1_000_000_000 = 0.1", [(1, None, Fraction(1, 10))]),
        ("cost A = 1, 2, inf", [(1, 1, 1), (2, 2, 2)]),
        ("cost A step 1 = 1\ncost A step 2 = INF", [(1, 1, 1)]),
        ("cost A = inf", []),
    ],
)
def test_cost_steps(text, runs):
    assert list(pkdsl.parse(ITEMS + text).schedules[A].runs) == runs


def test_after_the_last_step_a_cost_carries_on_and_a_discount_ends():
    market = pkdsl.parse(ITEMS + "cost A step 1 = 5\ncost AB step 1 = -1")
    assert market.cost({AB: 3}) == 3 * 5 - 1
    assert [warning.message.rpartition("cost ")[2] for warning in market.warnings] == ["5", "0"]


def test_steps_that_the_supply_cannot_reach_need_no_warning():
    assert pkdsl.parse("items A, B supply 2\ncost A = 1, 2\ncost AAB step 1 = 1").warnings == ()


@pytest.mark.parametrize(
    ("graph", "cost"),
    [
        ("", 1000),
        ("edge AABC -> ABC", 1100),
        ("edge AABC -> ABC\nedge ABC -> AB", 1101),
        ("edge AABC -> AB, BC", 1011),
        ("edge AABC -> ABC, AB\nedge ABC -> AB", 1101),
        ("graph complete", 1111),
    ],
)
def test_connections(graph, cost):
    market = pkdsl.parse(ITEMS + "cost AB = 1\ncost BC = 10\ncost ABC = 100\ncost AABC = 1000\n" + graph)
    assert market.cost({package("AABC"): 1}) == cost


def test_a_repeated_item_takes_a_step_for_each_unit():
    market = pkdsl.parse(ITEMS + "cost A = 1, 2, 4\ncost B = 10\ncost AAB = 100")
    assert market.cost({package("AAB"): 1}) == 1 + 2 + 10 + 100


@pytest.mark.parametrize("written", ["AAB", "ABA", "2*A + B", "A+B+A", "AB + A", '2 * "A" + B', "B +\n 2*A"])
def test_package_spellings(written):
    assert agents(f"buyer x: {written} = 1") == [(1, {package("AAB"): 1})]


def test_an_ambiguous_word_has_two_clear_spellings():
    assert agents('item AB\nbuyer x: "AB" = 1 xor A + B = 2') == [(1, {pkdsl.Package.of("AB"): 1, AB: 2})]


@pytest.mark.parametrize(
    ("written", "value"),
    [
        ("0", 0),
        ("10.25", Fraction(41, 4)),
        ("0.1", Fraction(1, 10)),
        (".5", Fraction(1, 2)),
        ("1_000_000", 10**6),
        ("2.5e6", 2_500_000),
        ("1E-30", Fraction(1, 10**30)),
        ("1000000000000000000001", 10**21 + 1),
    ],
)
def test_amounts_are_exact(written, value):
    assert agents(f"buyer x: A = {written}") == [(1, {A: value})]


@pytest.mark.parametrize(
    "text",
    [
        "buyer x: A = 1 xor B = 2 or AB = 3",
        "buyer x: ((A = 1) xor (B = 2)) or (AB = 3)",
        "BUYER x: A=1 XOR B=2 Or AB=3",
        "buyer x:\n  A = 1 xor\n  B = 2 or\n  AB = 3",
        "buyer x: A = 1\n  xor B = 2  # or (\n\n  # more\n  or AB = 3",
        "buyer x: (\n  A\n  = 1 xor B = 2\n) or AB = 3",
        "buyer x: A = 1 xor\r\n\tB = 2\ror AB = 3\r\n",
        "buyer x: 1 of (A = 1 xor B = 2 or AB = 3)",
    ],
)
def test_or_binds_more_loosely_than_xor_in_any_layout(text):
    assert agents(text) == [(1, {A: 1, B: 2}), (1, {AB: 3})]


def test_counts_are_held_as_numbers_and_multiply():
    text = "buyer x: 1e9 of (A = 1 xor B = 2) or 3 of (AB = 3 or 2 of (A = 4))"
    assert agents(text) == [(10**9, {A: 1, B: 2}), (3, {AB: 3}), (6, {A: 4})]


def test_the_highest_of_an_agents_bids_on_one_package_counts():
    assert agents("buyer x: AB = 1 xor BA = 3 xor A + B = 2") == [(1, {AB: 3})]


@pytest.mark.parametrize("name", ["or", "xor", "of", "step", "inf", "supply", "item", "buyer", "orange", "7"])
def test_a_keyword_or_number_can_be_a_name(name):
    market = pkdsl.parse(f"item {name} supply 2\ncost {name} steps 1.. = 1\nbuyer {name}: {name} = 2 xor 2*{name} = 3")
    assert market == (pkdsl.MarketBuilder().item(name, 2).cost(name, 1).xor(name, [(name, 2), ({name: 2}, 3)]).build())


def test_names_are_case_sensitive_but_ignore_how_an_accent_is_encoded():
    market = pkdsl.parse("items lot, Lot, caf\u00e9\nbuyer x: cafe\u0301 = 1")
    assert list(market.supply) == ["lot", "Lot", "caf\u00e9"]
    assert market.packages == (pkdsl.Package.of("caf\u00e9"),)


def test_statements_come_in_any_order():
    lines = ["buyer x: AB = 9", "cost AB = 1", "reserve A = 2", "graph complete", "items A,\n  B"]
    assert pkdsl.parse("\n".join(lines)) == pkdsl.parse("\n".join(reversed(lines)))


def test_reserves_are_one_agent_and_only_packages_bid_on_are_offered():
    market = pkdsl.parse(ITEMS + "reserve AB = 8\nreserve A = 3\ncost BC = 1")
    assert [(buyer, dict(agent.bids)) for buyer, _, agent in market.agents()] == [(None, {AB: 8, A: 3})]
    assert market.packages == (A, AB)


def test_a_package_can_be_read_by_itself():
    market = pkdsl.parse(ITEMS)
    assert parse_package("2*A + B", market) == package("AAB")
    with pytest.raises(pkdsl.InputError, match="unknown item D"):
        parse_package("A + D", market)


@pytest.mark.parametrize("text", ["market.pkd", "bids.txt\n", "my files/market", r"C:\data\m.pkd", "items.pkd"])
def test_a_path_in_place_of_text_gets_a_hint(text):
    with pytest.raises(pkdsl.InputError, match=r"(?s)looks like a path.*pkdsl\.load.*Path"):
        pkdsl.parse(text)


@pytest.mark.parametrize("text", ["item a.pkd", "item\ta/b", "buyer x: A = 1/2", "# market.pkd"])
def test_a_broken_statement_is_not_taken_for_a_path(text):
    with pytest.raises(pkdsl.InputError) as raised:
        pkdsl.parse(text)
    assert "path" not in str(raised.value)


@pytest.mark.parametrize("given", [Path("market.pkd"), b"item A"])
def test_parse_takes_only_text(given):
    with pytest.raises(TypeError, match=r"pkdsl\.load"):
        pkdsl.parse(given)


def test_threads_do_not_mix_their_markets():
    texts = [ITEMS + "buyer x: " + " or ".join([f"A = {value}"] * 200) for value in range(8)]
    with ThreadPoolExecutor(4) as pool:
        for value, market in enumerate(pool.map(pkdsl.parse, texts)):
            assert [agent.bids for agent in market.buyers[0].agents] == [((A, value),)] * 200
