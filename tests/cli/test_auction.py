import json
from pathlib import Path

import pytest

COSTS = str(Path(__file__).parents[2] / "examples/paper/example5_costs.pkd")
LONG = "item A\nbuyer x: A = 300\nbuyer y: A = 200\n"


def test_the_rounds_are_laid_out_as_in_the_paper(run):
    status, out, err = run("auction", COSTS)
    assert (status, err) == (0, "")
    assert "1 5 7 9 {A, B} - - - - A + B A + B" in " ".join(out.split())


def test_text_is_condensed_and_json_is_not(run):
    assert "of 201; --rounds N lists more" in run("auction", "-", stdin=LONG).out
    assert "--rounds" not in run("auction", "-", "--all", stdin=LONG).out
    document, solved = (json.loads(run(name, "-", "--json", stdin=LONG).out) for name in ("auction", "solve"))
    assert [row["prices"] for row in document["rounds"]] == [
        [{"package": {"A": 1}, "price": str(n)}] for n in range(201)
    ]
    assert document["allocation"] == solved["allocation"]


@pytest.mark.parametrize(("increment", "says"), [("1", "in an equilibrium"), ("5", "short of an equilibrium")])
def test_a_saved_auction_can_be_verified(run, increment, says):
    assert says in run("auction", COSTS, "--increment", increment, "-o", "auction.json").err
    status, out, _ = run("verify", COSTS, "--result", "auction.json")
    assert status == 0 and out.startswith("The result holds")


def test_the_time_limit_stops_an_endless_auction(run, monkeypatch):
    monkeypatch.setattr("pkdsl.ascending.clock.final_period", lambda rounds: 0)
    endless = "item A\nbuyer x: A = 3e30\nbuyer y: A = 2e30\n"
    status, out, _ = run("auction", "-", "--time-limit", "0.2", stdin=endless)
    assert status == 3 and "Nothing is awarded" in out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["none.pkd"], "not superadditive"),
        (["one.pkd", "--increment", "0"], "must be 1 or more"),
        (["one.pkd", "--increment", "lots"], "not an amount"),
        (["one.pkd", "--rule", "dutch"], "no auction rule"),
        ([COSTS, "--rule", "sun-yang"], "this market has costs"),
    ],
)
def test_refusals(run, arguments, message):
    status, out, err = run("auction", *arguments)
    assert (status, out) == (2, "") and message in err
