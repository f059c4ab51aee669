"""`--supply` on every command that reads a market."""

import json

import pytest

BIDS = "bidder;permits;price\nAcme;4000;12,5\nBorealis;3000;11\nCinder;3000;10\nAcme;2000;9\n"


@pytest.fixture(autouse=True)
def bids(folder):
    (folder / "bids.csv").write_text(BIDS)


def test_from_the_bids_to_a_verified_record(run, folder):
    assert run("solve", "bids.csv", "--supply", "9000", "-o", "r.json", "--html", "r.html").status == 0
    assert json.loads((folder / "r.json").read_text())["one_good"]["margin"]["share"] == "2/3"
    assert 'aria-label="Demand against supply"' in (folder / "r.html").read_text(encoding="utf-8")
    assert run("verify", "bids.csv", "--supply", "9000", "--result", "r.json").status == 0
    assert run("verify", "bids.csv", "--supply", "9001", "--result", "r.json").status == 1


@pytest.mark.parametrize(
    "command",
    [["check"], ["convert", "--to", "pkd"], ["prices"], ["compare"], ["explain"], ["quote", "2*item"]],
    ids=lambda command: command[0],
)
def test_a_command_answers_as_for_a_sellers_file(run, folder, command):
    (folder / "seller.pkd").write_text("item item supply 9000")
    name, *rest = command
    alone, both = run(name, "bids.csv", *rest, "--supply", "9000"), run(name, "seller.pkd", "bids.csv", *rest)
    assert alone.status == both.status
    assert alone.out.replace("bids.csv", "The market") == both.out
    assert alone.out or name == "compare"


def test_a_batch(run, folder):
    assert run("batch", "bids.csv", "--supply", "9000", "-o", "rows.jsonl").status == 0
    assert json.loads((folder / "rows.jsonl").read_text())["one_good"]["clearing_price"] == "10"
    assert "other flags" in run("batch", "bids.csv", "--supply", "5", "-o", "rows.jsonl").err
    assert "must be a number of units" in run("batch", "bids.csv", "--supply", "many", "-o", "new.jsonl").err
