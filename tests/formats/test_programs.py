"""HiGHS, reading the LP and MPS files, must reach the optima that `solve` proves."""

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
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal, path
    optima[path] = highs.getObjectiveValue()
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
    highs = subprocess.run([sys.executable, "-c", HIGHS], input=json.dumps([*expected]), capture_output=True, text=True)
    assert highs.returncode == 0, highs.stderr
    assert json.loads(highs.stdout) == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize("form", ["lp", "mps"])
def test_amounts_are_exact_and_names_are_explained(form):
    market = "item A supply 5\ncost A = 0.1, 0.1, 0.35\nbuyer x: A = 0.01 xor 2*A = 1.00000000000000000001 xor 3*A = 4"
    text = pkdsl.convert(market, form)
    assert " 0.80000000000000000001" in text
    for comment in ("x1: buyer x, agent 1: 2*A = 1.00000000000000000001", "y1: steps 3..5 of A", "r2: wins of buyer x"):
        assert comment in text
