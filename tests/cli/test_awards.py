"""Choosing prices, payments and among ties at the command line."""

import json
from pathlib import Path

import pytest

from pkdsl.base.job import Job, TimeLimitReached
from pkdsl.market.names import split_list

EXAMPLE_1 = str(Path(__file__).parents[2] / "examples/paper/example1.pkd")
TIED = "items A, B\nbuyer whole: AB = 10\nbuyer a: A = 5\nbuyer b: B = 5\n"
LOCAL_GLOBAL = "items A, B\nbuyer whole: AB = 10\nbuyer a: A = 8\nbuyer b: B = 6\n"


def words(text):
    return " ".join(text.split())


def test_comma_lists_respect_quotes():
    assert split_list(r'A, "x,y" + B,"q\",r"') == ["A", '"x,y" + B', r'"q\",r"']


@pytest.mark.parametrize(("rule", "price"), [("lowest", 2), ("highest", 3)])
def test_the_price_rule_is_used_and_named(run, rule, price):
    done = run("solve", "one.pkd", "--prices", rule, "--price-order", "A")
    assert done.status == 0
    assert f"Prices {rule}:" in words(done.out)
    assert "Price order A" in words(done.out)
    assert f"high A 3 {price} {3 - price}" in words(done.out)


@pytest.mark.parametrize(
    ("rule", "rows"),
    [
        ("vcg", "Surplus a A 8 4 4 b B 6 2 4 Total 2 winners 14 6 8"),
        ("core", "Surplus a A 8 6 2 b B 6 4 2 Total 2 winners 14 10 4"),
        ("bid", "a A 8 8 b B 6 6 Total 2 winners 14 14"),
    ],
)
@pytest.mark.parametrize("more", [[], ["--allocation-only"]])
def test_payments_stand_beside_value_and_surplus(run, rule, rows, more):
    done = run("solve", "-", "--payments", rule, *more, stdin=LOCAL_GLOBAL)
    assert f"Buyer Package Bid Pays {rows}" in words(done.out)
    assert done.out.count("Surplus") == (rule != "bid")
    paid = rows.partition("winners")[2].split()[1]
    assert f"Seller Revenue {paid} Cost 0 Profit {paid}" in words(done.out)


@pytest.mark.parametrize("command", [["solve"], ["prices"], ["quote", "AB"]])
def test_no_equilibrium_points_to_payments_and_explain(run, command):
    done = run(command[0], "none.pkd", *command[1:])
    assert done.status == 0
    assert "--payments vcg|core|bid" in done.out
    assert "pkdsl explain" in done.out


def test_ties_are_broken_and_listed(run):
    done = run("solve", "-", "--tie-break", "most-winners,lottery", "--seed", "4", "--alternatives", "5", stdin=TIED)
    assert "Ties most-winners, then lottery with seed 4" in words(done.out)
    assert "Total 2 winners" in words(done.out)
    assert "exactly 1 other allocation: No. Buyer Package Quantity 1 whole A + B 1" in words(done.out)
    assert "is not unique" in run("solve", "-", "--alternatives", "0", stdin=TIED).out
    assert "is unique" in run("solve", "one.pkd", "--alternatives", "0").out


def test_prices_lists_the_vectors_of_example_1(run):
    text = words(run("prices", EXAMPLE_1, "--enumerate").out)
    assert "A 4 5 1 B 4 5 1 A + B 9 10 1" in text
    assert "4 5 9 5 4 9 5 5 9 5 5 10 4 vectors. There are no others." in text
    assert "2 vectors. There are more" in run("prices", EXAMPLE_1, "--enumerate", "--limit", "2").out
    assert json.loads(run("prices", EXAMPLE_1, "--json").out)["vectors"] is None


def test_quote(run, folder):
    market = "items A, B\nbuyer a: A = 3\nbuyer b: B = 4"
    assert "The price of A + B is 7." in run("quote", "-", "AB", "--prices", "highest", stdin=market).out
    assert "2*A has no price." in run("quote", "-", "AA", stdin=market).out
    assert run("quote", "one.pkd", "A", "--prices", "lowest", "-o", "quote.json").status == 0
    assert json.loads((folder / "quote.json").read_text())["price"] == "2"


@pytest.mark.parametrize(
    "arguments",
    [
        ["solve", "--prices", "low"],
        ["solve", "--payments", "vickrey"],
        ["solve", "--tie-break", "lottery,"],
        ["solve", "--alternatives", "-1"],
        ["solve", "--prices", "lowest", "--price-order", "Z"],
        ["solve", "--prices", "lowest", "--allocation-only"],
        ["prices", "--limit", "3"],
        ["quote", "Z"],
    ],
    ids=" ".join,
)
def test_bad_choices_are_bad_input(run, arguments):
    done = run(arguments[0], "one.pkd", *arguments[1:])
    assert (done.status, done.out) == (2, "")
    assert "error" in done.err.lower()


@pytest.mark.parametrize(
    ("stage", "arguments", "said"),
    [
        ("breaking ties", ["solve", "--tie-break", "lottery", "--payments", "vcg"], "breaking ties, vcg payments"),
        ("looking for ties", ["solve", "--alternatives", "3"], "Left undone: the search for other allocations."),
        ("whole-number prices", ["prices", "--enumerate"], "no vectors were listed"),
        ("quote", ["quote", "AB"], "A + B was not priced"),
    ],
)
def test_a_late_time_limit_says_what_was_left_undone(run, monkeypatch, stage, arguments, said):
    def enter(job, entered):
        if entered == stage:
            raise TimeLimitReached(stage)

    monkeypatch.setattr(Job, "enter", enter)
    done = run(arguments[0], "-", *arguments[1:], stdin=TIED)
    assert done.status == 3
    assert "Stopped by the time limit" in done.out
    assert said in done.out


@pytest.mark.parametrize("command", ["solve", "prices", "check"])
def test_an_item_that_reads_as_two_others_is_quoted(run, command):
    assert '"AB"' in run(command, "-", stdin='items A, B, "AB"\nbuyer x: "AB" = 3').out
