import json

import pytest


@pytest.mark.parametrize("market", ["one.pkd", "none.pkd", "names.pkd"])
def test_a_saved_result_holds(run, market):
    run("solve", market, "--payments", "core", "-o", "result.json")
    status, out, err = run("verify", market, "--result", "result.json")
    assert (status, err) == (0, "")
    assert out.startswith("The result holds")


def test_a_fault_names_the_buyer(run):
    saved = json.loads(run("solve", "one.pkd", "--json").out)
    saved["prices"][0]["price"] = "1"
    status, out, _ = run("verify", "one.pkd", "--result", "-", stdin=json.dumps(saved))
    assert status == 1
    assert "Buyer low gets nothing, for a surplus of 0, and would rather have A, for 1." in out
    status, out, _ = run("verify", "one.pkd", "--result", "-", "--json", stdin=json.dumps(saved))
    assert (status, json.loads(out)["holds"]) == (1, False)


def test_a_result_cannot_steer_the_terminal(run):
    saved = json.loads(run("solve", "one.pkd", "--json").out)
    saved["fingerprint"] = saved["allocation"][0]["buyer"] = "\x1b[2J"
    status, out, _ = run("verify", "one.pkd", "--result", "-", stdin=json.dumps(saved))
    assert status == 1
    assert "\x1b" not in out


def test_a_time_limit_is_no_pass(run):
    run("solve", "none.pkd", "--allocation-only", "-o", "result.json")
    status, out, _ = run("verify", "none.pkd", "--result", "result.json", "--time-limit", "0")
    assert status == 3
    assert "undecided. The time limit came first." in out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["one.pkd"], "--result"),
        (["one.pkd", "--result", "absent.json"], "cannot read absent.json"),
        (["one.pkd", "--result", "one.pkd"], "one.pkd is not a result in JSON"),
        (["-", "--result", "-"], "cannot both come from standard input"),
        (["one.pkd", "--result", "none.pkd", "-o", "none.pkd"], "it is an input"),
    ],
)
def test_bad_input(run, arguments, message):
    status, out, err = run("verify", *arguments)
    assert (status, out) == (2, "")
    assert message in err


def test_a_stopped_result_holds_but_is_called_unproven(run):
    saved = json.loads(run("solve", "one.pkd", "--allocation-only", "--json").out)
    assert "unproven" not in run("verify", "one.pkd", "--result", "-", stdin=json.dumps(saved)).out
    saved |= {"status": "stopped", "stopped_by": "time_limit", "welfare_bound": "1000"}
    status, out, _ = run("verify", "one.pkd", "--result", "-", stdin=json.dumps(saved))
    assert status == 0
    assert "Its allocation is unproven" in out.splitlines()[0]
