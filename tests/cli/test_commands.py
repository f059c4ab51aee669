import json
import re

import pytest

import pkdsl
from pkdsl.clearing.pipeline import Clearing
from pkdsl.cli import app


def raising(failure):
    def fail(*arguments, **keywords):
        raise failure

    return fail


def test_solve_prints_the_report_and_nothing_else(run):
    status, out, err = run("solve", "one.pkd")
    assert (status, err) == (0, "")
    assert out.startswith("An equilibrium exists")
    assert "high" in out and "low " not in out and "\x1b" not in out


def test_json_is_the_library_s_document(run, folder):
    assert json.loads(run("solve", "none.pkd", "--json").out) == json.loads(pkdsl.solve(folder / "none.pkd").to_json())


def test_dash_reads_standard_input(run):
    assert json.loads(run("solve", "-", "--json", stdin="item A\nbuyer x: A = 7.5").out)["welfare"] == "7.5"
    assert run("check", "-", stdin="item A\nbuyer x: B = 1").err.startswith("<stdin>:2:10: error")


@pytest.mark.parametrize(
    ("arguments", "status"),
    [
        ("none.pkd", 0),
        ("none.pkd --require-equilibrium", 1),
        ("one.pkd --require-equilibrium", 0),
        ("none.pkd --allocation-only", 0),
        ("none.pkd --require-equilibrium --time-limit 0", 3),
        ("one.pkd --time-limit inf", 0),
    ],
)
def test_exit_status(run, arguments, status):
    assert run("solve", *arguments.split()).status == status


@pytest.mark.parametrize(
    "flags",
    ["--time-limit -1", "--time-limit nan", "--workers 0", "--seed -1", "--allocation-only --require-equilibrium"],
)
def test_bad_flags_are_named(run, flags):
    status, out, err = run("solve", "one.pkd", *flags.split())
    assert (status, out) == (2, "")
    assert flags.split()[0] in err


@pytest.mark.parametrize("command", ["solve", "check"])
def test_bad_input(run, command):
    status, out, err = run(command, "bad.pkd")
    assert (status, out) == (2, "")
    assert err.startswith("bad.pkd:2:10: error") and "did you mean North?" in err


@pytest.mark.parametrize(("stop", "status"), [(pkdsl.TimeLimitReached(), 3), (KeyboardInterrupt(), 130)])
def test_a_stop_after_the_allocation_still_reports_it(run, monkeypatch, stop, status):
    monkeypatch.setattr(Clearing, "_decide", raising(stop))
    done = run("solve", "none.pkd", "--json", "--require-equilibrium")
    document = json.loads(done.out)
    assert (done.status, document["welfare"], document["equilibrium"]["reason"]) == (status, "24", "undecided")


@pytest.mark.parametrize(
    ("failure", "status", "message"),
    [
        (pkdsl.EngineError("no basis"), 70, "the solver failed: no basis"),
        (pkdsl.TimeLimitReached("time is up"), 3, "time is up"),
        (MemoryError(), 3, "not enough memory"),
        (KeyboardInterrupt(), 130, "Interrupted"),
    ],
)
def test_failures_give_a_message_and_no_answer(run, monkeypatch, failure, status, message):
    monkeypatch.setattr(Clearing, "__init__", raising(failure))
    done = run("solve", "one.pkd")
    assert (done.status, done.out) == (status, "")
    assert message in done.err and "Traceback" not in done.err


def test_a_bug_is_not_mistaken_for_no_equilibrium(run, monkeypatch):
    monkeypatch.setattr(Clearing, "__init__", raising(KeyError("slip")))
    assert run("solve", "one.pkd", "--require-equilibrium").status == 70


def test_flags_reach_the_solver_with_the_time_that_is_left(run, monkeypatch):
    seen, solve = {}, pkdsl.solve
    monkeypatch.setattr("pkdsl.solve", lambda market, **flags: seen.update(flags) or solve(market))
    run("solve", "one.pkd", "--time-limit", "1000", "--workers", "3", "--seed", "7", "--allocation-only")
    assert 0 < seen["time_limit"] < 1000
    assert (seen["workers"], seen["seed"], seen["allocation_only"]) == (3, 7, True)


def test_warnings_are_bounded_and_go_to_standard_error(run):
    market = "item A\n" + "".join(f"buyer b{n}: {n}*A = 1\n" for n in range(2, 27))
    status, out, err = run("check", "-", stdin=market)
    assert status == 0 and out.startswith("The market is valid, with 25 warnings.")
    assert err.count("warning:") == 10 and "15 more warnings" in err
    assert run("check", "-", "--all", stdin=market).err.count("warning:") == 25


def test_long_tables_are_cut_only_on_standard_output(run, folder):
    market = "item A supply 99\n" + "".join(f"buyer b{n}: A = 1\n" for n in range(80))
    run("solve", "-", "--output", "out.txt", stdin=market)
    assert "b79" not in run("solve", "-", stdin=market).out
    assert "b79" in (folder / "out.txt").read_text()
    assert run("solve", "-", "--all", stdin=market).out == (folder / "out.txt").read_text()


def test_version(run):
    assert run("--version") == (0, f"pkdsl {pkdsl.__version__}\n", "")


@pytest.mark.parametrize("command", [command.callback.__name__ for command in app.registered_commands])
def test_help_has_an_example(run, command):
    assert re.search(rf"Examples?:\n +pkdsl {command} ", run(command, "--help").out)
