"""HiGHS, reading the LP and MPS files, must reach the optima that `solve` proves."""

import csv
import json
import subprocess
import sys
from fractions import Fraction
from pathlib import Path
from random import Random

import pytest

import pkdsl
from tests.oracle import random_spec

# In a process of its own: OR-Tools carries another HiGHS, whose symbols can clash with those of highspy.
HIGHS = """
import json, sys, highspy
optima = {}
for path in json.load(sys.stdin):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("mip_rel_gap", 0)
    assert highs.readModel(path) == highspy.HighsStatus.kOk, path
    highs.run()
    status = highs.getModelStatus()
    assert status in (highspy.HighsModelStatus.kOptimal, highspy.HighsModelStatus.kInfeasible), path
    optima[path] = highs.getObjectiveValue() if status == highspy.HighsModelStatus.kOptimal else None
json.dump(optima, sys.stdout)
"""
EDGE_CASES = [
    "item A",
    "item A supply 0\nbuyer x: A = 3",
    "item A\ncost A = 5\nbuyer x: A = 3",
    "item A\ncost A = inf\nbuyer x: A = 3",
    "item A supply 3\ncost A = 1, 2, 4",
    "items A, unwanted\nbuyer x: A = 0",
    "item A supply 1000\ncost A steps 1..400 = 1.25\ncost A steps 401.. = 3\nbuyer x: 700 of (A = 3.01 xor 3*A = 8)",
    'item "End\\n\\\\", "東京"\nbuyer "\\nENDATA": "End\\n\\\\" + 東京 = 2\nbuyer ' + "é" * 400 + ": 東京 = 1",
    "items A, B\nvalues superadditive\nreserve A = 2\nbuyer x: A = 1 or B = 2",
    "item A supply 50\n" + "\n".join(f"buyer b{n}: {n % 7 + 1}*A = {n}.5" for n in range(200)),
]
RULES = Path(__file__).parents[1] / "clearing/rules"
SCENARIOS = (
    "need A, B\nsupplier x: A = 1 or B = 5\nsupplier y: A = 7 or B = 2\nrule few: winners <= 1\nscenario lean: few"
)
# A market, a scenario, and the total that was worked out from the definitions, or nothing if there is no award.
WORKED = [
    (SCENARIOS, None, "3"),
    (SCENARIOS, "lean", "6"),
    ("need A", None, ""),
    ("need A quantity 0", None, "0"),
    ("need A, B\nsupplier x: A = 1", None, ""),
    ("need A quantity 3\nceiling A = 1.25", None, "3.75"),
    ("item A\nbuyer x: A = 1\nrule r: units for absent >= 1", None, ""),
    ("item A supply 2\ncost A = 3, 4\nreserve A = 9\nbuyer x: 2 of (A = 1)\nrule r: units >= 1", None, "3"),
    ("need B, A quantity 3\ncost A = 1, 2, 4\nceiling A = 5.5\nsupplier x: 1..9 * A = 2 each or 3*B = 1", None, "13.5"),
    (
        'need "End\\n", 東京\nsupplier 東: "End\\n" = 1 or 東京 = 2\nfee 東 = 4\nrule "\\nEnd": winners <= 1',
        None,
        "7",
    ),
    (
        "need A quantity 9\nrule r: units for each supplier <= 12%\n"
        + "".join(f"supplier s{n}: 9 of (A = {n})\n" for n in range(9)),
        None,
        "36",
    ),
]


def optima(paths):
    highs = subprocess.run([sys.executable, "-c", HIGHS], input=json.dumps([*paths]), capture_output=True, text=True)
    assert highs.returncode == 0, highs.stderr
    return json.loads(highs.stdout)


def test_highs_agrees(tmp_path):
    examples = sorted((Path(__file__).parents[2] / "examples/paper").glob("*.pkd"))
    generated = [random_spec(Random(seed), scale=Fraction(1, 100) if seed % 2 else 1).text() for seed in range(60)]
    expected, gaps = {}, 0
    for number, market in enumerate([*EDGE_CASES, *examples, *generated]):
        result = pkdsl.solve(market)
        gaps += result.swlp > result.welfare
        for form in ("lp", "mps"):
            for relax, optimum in ((False, result.welfare), (True, result.swlp)):
                text = pkdsl.convert(market, form, relax=relax)
                assert text.isascii() and max(map(len, text.splitlines())) <= 255
                (path := tmp_path / f"{number}-{relax}.{form}").write_text(text)
                expected[str(path)] = float(optimum)
    assert gaps >= 5
    assert optima(expected) == pytest.approx(expected, abs=1e-5)


def test_highs_agrees_under_rules_and_in_tenders(tmp_path):
    with (RULES / "expected.tsv").open(encoding="utf-8") as file:
        cases = [(RULES / row["file"], None, row["total"]) for row in csv.DictReader(file, delimiter="\t")]
    expected = {}
    for number, (market, scenario, total) in enumerate([*cases, *WORKED]):
        for form in ("lp", "mps"):
            text = pkdsl.convert(market, form, scenario=scenario)
            assert text.isascii() and max(map(len, text.splitlines())) <= 255
            (path := tmp_path / f"{number}.{form}").write_text(text)
            expected[str(path)] = float(total) if total else None
    assert optima(expected) == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize("form", ["lp", "mps"])
def test_rows_and_columns_are_named_after_bids_needs_and_rules(form):
    text = pkdsl.convert(SCENARIOS, form, scenario="lean")
    for name in ("x1_x_A: supplier x, agent 1: A = 1", "_need_B: the need of B", "_few: rule few: winners <= 1"):
        assert name in text
    assert "few" not in pkdsl.convert(SCENARIOS, form)


@pytest.mark.parametrize(
    ("form", "scenario", "words"),
    [
        ("csv", None, "lose its rules"),
        ("cats", None, "lose its rules"),
        ("pkd", "lean", "all its"),
        ("lp", "x", "no scenario x"),
    ],
)
def test_what_a_format_cannot_hold_is_refused(form, scenario, words):
    with pytest.raises(pkdsl.InputError, match=words):
        pkdsl.convert(SCENARIOS, form, scenario=scenario)


@pytest.mark.parametrize("form", ["lp", "mps"])
def test_amounts_are_exact_and_names_are_explained(form):
    market = "item A supply 5\ncost A = 0.1, 0.1, 0.35\nbuyer x: A = 0.01 xor 2*A = 1.00000000000000000001 xor 3*A = 4"
    text = pkdsl.convert(market, form)
    assert " 0.80000000000000000001" in text
    for comment in ("x1: buyer x, agent 1: 2*A = 1.00000000000000000001", "y1: steps 3..5 of A", "r2: wins of buyer x"):
        assert comment in text
