import json
import os
import sys
import time
from fractions import Fraction

import pytest

import pkdsl
from pkdsl import Progress
from pkdsl.cli.progress import ProgressLine

SOLVER = {"ortools", "numpy", "flint", "rich"}


@pytest.fixture
def pipe():
    reading, writing = os.pipe()
    with os.fdopen(reading, "rb") as reader, os.fdopen(writing, "wb") as writer:
        yield reader, writer


@pytest.mark.parametrize(
    ("arguments", "unwanted"),
    [("--help", SOLVER | {"lark"}), ("check one.pkd", SOLVER), ("solve one.pkd", {"rich", "pandas"})],
)
def test_commands_load_only_what_they_need(spawn, arguments, unwanted):
    status, _, err = spawn(*arguments.split(), python=["-X", "importtime"])
    loaded = {line.rpartition("|")[2].strip().partition(".")[0] for line in err.splitlines()}
    assert status == 0 and "typer" in loaded
    assert not loaded & unwanted


def test_a_closed_pipe_is_not_a_failure(spawn, pipe):
    reader, writer = pipe
    reader.close()
    assert spawn("check", "one.pkd", stdout=writer) == (0, None, "")


def test_the_time_limit_covers_a_stalled_input(spawn, pipe):
    status, out, err = spawn("solve", "-", "--time-limit", "0", stdin=pipe[0])
    assert (status, out) == (3, "")
    assert "reading" in err


def test_an_ascii_terminal_gets_escapes(spawn):
    status, out, err = spawn("check", "names.pkd", env={**os.environ, "PYTHONIOENCODING": "ascii"})
    assert (status, err) == (0, "")
    assert r"S\xfcd" in out


def test_printed_json_is_ascii(run):
    out = run("solve", "names.pkd", "--json").out
    assert out.isascii() and json.loads(out)["allocation"][0]["buyer"] == "東京"


@pytest.mark.parametrize(
    ("terminal", "variable", "value", "color"),
    [
        (True, "NO_COLOR", "", True),
        (True, "NO_COLOR", "1", False),
        (True, "TERM", "dumb", False),
        (False, "NO_COLOR", "", False),
        (False, "FORCE_COLOR", "1", True),
    ],
)
def test_color(run, monkeypatch, terminal, variable, value, color):
    monkeypatch.setattr(sys.stdout, "isatty", lambda: terminal)
    monkeypatch.setenv(variable, value)
    assert ("\x1b[" in run("solve", "one.pkd").out) == color


def test_progress_is_drawn_on_a_terminal_and_erased(monkeypatch):
    screen, terminal = os.openpty()
    with os.fdopen(screen, "rb", buffering=0) as reader, os.fdopen(terminal, "w") as stderr:
        monkeypatch.setattr(sys, "stderr", stderr)
        with ProgressLine(time.monotonic() - 5, "reading") as progress:
            progress(Progress("allocation", 0, Fraction(90), Fraction(100)))
            seen = b""
            while b"allocation" not in seen or not seen.endswith(b"[K"):
                seen += reader.read(4096)
        stderr.write("END")
        stderr.flush()
        while not seen.endswith(b"END"):
            seen += reader.read(4096)
    assert b" s | allocation | best 90 | bound 100 | gap 10%" in seen
    assert seen.endswith(b"\r\x1b[KEND")


def test_proven_winners_are_shown_once_and_briefly(monkeypatch):
    bids = "".join(f"buyer b{n}: A = {n}\n" for n in range(1, 14))
    awards = pkdsl.solve(f"item A supply 13\n{bids}").allocation
    monkeypatch.setattr("pkdsl.cli.progress._WINNERS_SECONDS", 0)
    monkeypatch.setattr("pkdsl.base.native._compiling", {print})
    screen, terminal = os.openpty()
    with os.fdopen(screen, "rb", buffering=0) as reader, os.fdopen(terminal, "w") as stderr:
        monkeypatch.setattr(sys, "stderr", stderr)
        with ProgressLine(time.monotonic() - 5, "reading") as progress:
            progress(Progress("equilibrium", 0, Fraction(91), Fraction(91), awards))
            seen = b""
            while seen.count(b"| equilibrium (compiling") < 2:
                seen += reader.read(4096)
    assert seen.count(b"13 winners") == 1
    assert b"b13 wins A, worth 13" in seen and b"b3 wins" not in seen and b"and 3 more awards" in seen


def test_a_pipe_gets_advice_once_and_no_progress(capsys):
    with ProgressLine(time.monotonic() - 5, "reading") as progress:
        for _ in range(2):
            progress(Progress("round 992", 0, None, None, [], "try a larger increment"))
    assert capsys.readouterr() == ("", "note: try a larger increment\n")
