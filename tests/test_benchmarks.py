"""The benchmark's peers solve the same markets as pkdsl, and a disagreement is noticed."""

import random
from contextlib import closing
from dataclasses import replace
from fractions import Fraction
from importlib.util import find_spec

import pytest

from benchmarks.bench import Bench, load_runs, save_runs
from benchmarks.contestants import Run
from tests.tools import missing


@pytest.fixture(scope="module")
def bench(tmp_path_factory):
    with closing(Bench(tmp_path_factory.mktemp("bench"), repeats=1)) as bench:
        yield bench


@pytest.mark.parametrize(
    ("peer", "module"), [("CP-SAT", "ortools"), ("CP-SAT LP", "ortools"), ("HiGHS", "highspy"), ("SCIP", "pyscipopt")]
)
def test_a_peer_gives_our_optimum_and_payments(bench, peer, module):
    if find_spec(module) is None:
        missing(f"{module} comes with the bench extra")
    cats = bench.scratch / "small.txt"
    draw = random.Random(1)
    bids = [(i, draw.randint(100, 999) / 100, *draw.sample(range(8), 2), 8 + i // 2) for i in range(20)]
    cats.write_text("goods 8\nbids 20\ndummy 10\n" + "".join(f"{' '.join(map(str, bid))} #\n" for bid in bids))
    names = ("large-300", "land-16-10-4-1", "spectrum-6-10-6-6", "procurement-5-20-4-30")
    for task, path in (*(("allocation", bench.generated(name)) for name in names), ("vcg", cats)):
        ours, theirs = bench.ours(task, path), bench.peer(peer, task, path, 60)
        assert ours.finished and theirs.finished
        assert ours.welfare == theirs.welfare > 0
    assert ours.surpluses == theirs.surpluses != {}


@pytest.mark.parametrize(
    ("change", "noticed"),
    [
        ({}, False),
        ({"welfare": 9, "finished": False}, False),
        ({"welfare": 9}, True),
        ({"welfare": 11, "finished": False}, True),
        ({"surpluses": {"a": 3}}, True),
        ({"surpluses": {}}, True),
    ],
)
def test_disagreements(tmp_path, change, noticed):
    bench, ours = Bench(tmp_path), Run(1, True, 10, {"a": 2})
    bench.compare(tmp_path, ours, {"HiGHS": replace(ours, **change)})
    assert bool(bench.disagreements) == noticed


def test_saved_runs_stay_exact(tmp_path):
    runs = {"one": Run(0.5, True, Fraction(1, 3), {"a": Fraction(1, 7)}), "other": Run(2, False)}
    save_runs(tmp_path / "peers.json", runs)
    assert load_runs(tmp_path / "peers.json") == runs
