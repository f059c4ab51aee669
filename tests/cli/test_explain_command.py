"""`pkdsl explain`, as a user runs it."""

import json

import pytest


def test_no_equilibrium_gives_the_conflict(run):
    done = run("explain", "none.pkd")
    assert done.status == 0
    assert "Every price cancels, which leaves 0 <= -" in done.out


def test_an_equilibrium_gives_prices_and_how_to_ask_more(run):
    out = run("explain", "one.pkd").out
    assert "An equilibrium exists." in out
    assert "--buyer NAME" in out


def test_a_loser_learns_whom_he_had_to_beat(run):
    out = run("explain", "one.pkd", "--buyer", "low").out
    assert "displace high's A = 3" in out
    assert "Any bid above 3 wins it (1 more than was bid)" in out


def test_json_has_the_bounds_on_a_price(run):
    package = json.loads(run("explain", "one.pkd", "--package", "A", "--prices", "lowest", "--json").out)["package"]
    assert (package["price"], package["lowest"]["price"], package["highest"]["price"]) == ("2", "2", "3")


def test_what_cannot_be_supplied_says_so(run):
    market = "item A\nbuyer x: AA = 9\nbuyer y: A = 1\n"
    out = run("explain", "-", "--package", "AA", "--buyer", "x", stdin=market).out
    assert "is raised to 9" in out
    assert "No amount can win" in out


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--buyer", "hihg"], "did you mean high?"),
        (["--buyer", "\x1b[2J"], "the buyers are high, low"),
        (["--package", "AA"], "nobody bids on 2*A"),
        (["--max-bids", "3"], "needs --buyer"),
    ],
)
def test_bad_questions(run, flags, message):
    done = run("explain", "one.pkd", *flags)
    assert (done.status, done.out) == (2, "")
    assert message in done.err
    assert "\x1b" not in done.err


def test_a_time_limit_explains_nothing_unproven(run):
    done = run("explain", "none.pkd", "--buyer", "one", "--time-limit", "0")
    assert done.status == 3
    assert "nothing is explained" in done.out


@pytest.mark.parametrize(("flags", "found"), [([], 20), (["--all"], 22), (["--max-bids", "2"], 2)])
def test_how_many_least_bids_are_found(run, flags, found):
    market = "item A supply 22\nbuyer x: " + " xor ".join(f"{n}*A = {n}" for n in range(1, 23))
    bids = json.loads(run("explain", "-", "--buyer", "x", "--json", *flags, stdin=market).out)["buyer"]["bids"]
    assert sum(bid["threshold"] is not None for bid in bids) == found
