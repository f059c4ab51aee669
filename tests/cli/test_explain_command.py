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


THREE = "item A supply 2\nitem B\nbuyer high: A = 9 or B = 4\nbuyer mid: A = 7\nbuyer low: A = 2 or B = 3\n"
QUOTES = "need A, B\nsupplier x: A = 5\nsupplier y: A = 8 or B = 3\nsupplier z: B = 7\nfee x = 1\n"


@pytest.mark.parametrize(
    ("market", "rule", "name", "sentence"),
    [
        (THREE, "vcg", "high", "high pays 5, by the VCG rule"),
        (THREE, "core", "mid", "mid pays 2, by the core rule"),
        (THREE, "bid", "high", "high pays 13, as bid"),
        (THREE + "rule cap: units for each buyer <= 1", "vcg", "mid", "mid pays 0, by the VCG rule"),
        (QUOTES, "bid", "x", "x is paid 6, as bid"),
        (QUOTES, "vcg", "y", "y is paid 7, by the VCG rule"),
    ],
)
def test_it_quotes_what_is_really_paid(run, market, rule, name, sentence):
    asked = ("-", "--payments", rule)
    out = run("explain", *asked, "--buyer", name, stdin=market).out
    assert sentence in out
    assert "price" not in out.lower()
    answer = json.loads(run("explain", *asked, "--buyer", name, "--json", stdin=market).out)
    payments = json.loads(run("solve", *asked, "--json", stdin=market).out)["payments"]
    assert (answer["payments"], answer["buyer"]["payment"], answer["payment_rule"]) == (payments, payments[name], rule)
    assert "Payments, " in run("explain", *asked, stdin=market).out


def test_without_a_payment_rule_winners_pay_the_prices_if_there_are_any(run):
    assert "high pays 2, at the equilibrium" in run("explain", "one.pkd", "--buyer", "high", "--prices", "lowest").out
    assert "There are no prices to pay" in run("explain", "none.pkd", "--buyer", "one").out
    assert "no meaning in a tender" in run("explain", "-", "--payments", "equilibrium", stdin=QUOTES).err


@pytest.mark.parametrize(("market", "names"), [(THREE, ["low", "high"]), (QUOTES, ["z", "x"])])
def test_several_bidders_are_each_explained_as_if_alone(run, market, names):
    def ask(*flags):
        return json.loads(run("explain", "-", "--json", *flags, stdin=market).out)

    flags = ("--buyer", names[0], "--supplier", names[1], "--buyer", names[0])
    assert ask(*flags)["buyers"] == [ask("--buyer", name)["buyer"] for name in names]
    out = run("explain", "-", *flags, stdin=market).out
    assert [out.count(f"er {name} wins") for name in names] == [1, 1]


def test_several_packages(run):
    flags = ("--package", "B", "--package", "A", "--buyer", "low")
    answer = json.loads(run("explain", "-", "--json", *flags, stdin=THREE).out)
    assert [each["package"] for each in answer["packages"]] == [{"B": 1}, {"A": 1}]
    assert len(answer["buyer"]["bids"]) == 2
    assert run("explain", "-", *flags, stdin=THREE).out.count("The price of") == 2
