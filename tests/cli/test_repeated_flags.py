"""A repeated flag adds up, or the command says that it does not."""

import json

import pytest


def test_lists_are_joined(run, folder):
    (folder / "bids.csv").write_text("p,q,r\nx,A,3\ny,B,2\n")
    flags = "--columns buyer=p --columns package=q,value=r --tie-break most-units --tie-break lottery"
    order = "--prices lowest --price-order B --price-order A"
    done = run("solve", "bids.csv", "--json", *flags.split(), *order.split())
    result = json.loads(done.out)
    assert (result["tie_break"], result["price_order"]) == (["most-units", "lottery"], [{"B": 1}, {"A": 1}])
    assert "takes one value" not in done.err


@pytest.mark.parametrize(
    "words", ["solve one.pkd --payments vcg --payments=bid", "convert one.pkd -o a.json --output b.json"]
)
def test_a_dropped_value_gets_a_warning(run, words):
    done = run(*words.split())
    assert done.status == 0
    assert "takes one value, and is given 2 times" in done.err
    assert f"only the last counts: {words.replace('=', ' ').split()[-1]}" in done.err


def test_supplies_add_up_only_by_name(run, folder):
    (folder / "bids.csv").write_text("buyer,package,value\nx,A,3\ny,B,2\n")
    done = run("solve", "bids.csv", "--json", "--supply", "A=100", "--supply", "B=200")
    assert json.loads(done.out)["unsold"] == {"A": 99, "B": 199}
    assert "each must name its item" in run("solve", "bids.csv", "--supply", "100", "--supply", "200").err
