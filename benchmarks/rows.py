"""Each row of the benchmark prints its Markdown table, a line at a time, and yields its targets."""

import compileall
import subprocess
import sys
import time
from collections.abc import Iterator
from importlib.util import find_spec
from pathlib import Path
from statistics import geometric_mean, median
from typing import NamedTuple

from benchmarks.auction import market_text
from benchmarks.bench import Bench
from benchmarks.contestants import Run
from benchmarks.peers import PEERS

_CATS = "cats/64x1000"
_EXAMPLE = str(Path(__file__).parent.parent / "examples/paper/example1.pkd")
_HARD_SECONDS = 10
_STARTS = 11
_SOLVERS = ("ortools", "flint", "numba", "highspy")


class Target(NamedTuple):
    wanted: str
    measured: str
    met: bool


def cats(bench: Bench) -> Iterator[Target]:
    """CATS, 64 goods and 1,000 bids: the allocation"""
    ratios, finished = _against_peers(bench, bench.published(_CATS))
    if ratios:
        yield _at_most("CATS: geometric mean, over the fastest peer", geometric_mean(ratios), 0.6, finished)
        yield _at_most("CATS: worst file, over the fastest peer", max(ratios), 1.5, finished)


def verdict(bench: Bench) -> Iterator[Target]:
    """CATS, 64 goods and 1,000 bids: the full verdict"""
    heading("file", "allocation", "with verdict", "ratio", "reason")
    ratios, undecided = [], 0
    for path in bench.published(_CATS):
        bare, full = bench.ours("allocation", path), bench.ours("verdict", path)
        bench.compare(path, full, {"allocation_only": bare})
        ratios.append(full.seconds / bare.seconds)
        undecided += not full.finished
        line(path.stem, _time(bare), _time(full), f"{ratios[-1]:.2f}", full.note)
    if ratios:
        yield _at_most("Verdict: geometric mean, over the allocation alone", geometric_mean(ratios), 3)
        yield Target("Verdict: none undecided", f"{undecided} undecided", not undecided)


def medium(bench: Bench) -> Iterator[Target]:
    """Generated markets of 2,000 and 10,000 bids"""
    paths = [bench.generated(bids) for bids in (2_000, 10_000) if bench.only in f"{bids}-bids.pkd"]
    ratios, finished = _against_peers(bench, paths)
    for path, ratio in zip(paths, ratios, strict=True):
        yield _at_most(f"{path.stem}: over the fastest peer", ratio, 0.5, finished)


def large(bench: Bench) -> Iterator[Target]:
    """A generated market of 100,000 bids: each peer has ten times pkdsl's time"""
    path = bench.generated(100_000)
    heading("file", "pkdsl", "with verdict", "reason", *PEERS)
    ours, full = bench.ours("allocation", path), bench.ours("verdict", path)
    peers = {name: bench.peer(name, "allocation", path, 10 * ours.seconds) for name in PEERS}
    bench.compare(path, ours, peers | {"the full verdict": full})
    line(path.stem, _time(ours), _time(full), full.note, *map(_time, peers.values()))
    best = peers[_fastest(peers)]
    measured = f"{'' if best.finished else 'none in '}{best.seconds / ours.seconds:.1f} times"
    met = ours.finished and (best.seconds >= 10 * ours.seconds or not (best.finished or bench.saved))
    yield Target("100,000 bids: no peer's proof in ten times our time", measured, met)
    yield Target("100,000 bids: the verdict is decided", full.note, full.finished)


def million(bench: Bench) -> Iterator[Target]:
    """A generated market of 1,000,000 bids, in a fresh process"""
    heading("100,000 bids", "1,000,000 bids", "ratio", "peak memory")
    tenth = bench.ours("allocation", bench.generated(100_000))
    bench.close()
    whole = bench.ours("allocation", bench.generated(1_000_000))
    bench.close()
    ratio, gigabytes = whole.seconds / tenth.seconds, whole.peak_bytes / 1e9
    line(_time(tenth), _time(whole), f"{ratio:.1f}", f"{gigabytes:.2f} GB")
    yield _at_most("1,000,000 bids: over the time at 100,000", ratio, 15, whole.finished)
    yield _at_most("1,000,000 bids: peak memory in GB", gigabytes, 4, whole.finished)


def vcg(bench: Bench) -> Iterator[Target]:
    """VCG on the CATS files, against a fresh solve for each winner by the file's fastest peer"""
    heading("file", "winners", "pkdsl", "peer", "peer's time", "ratio", "payments compared")
    ratios, finished, cut = [], True, False
    for path in bench.published(_CATS):
        ours, name = bench.ours("vcg", path), _fastest(bench.race(path))
        theirs = bench.peer(name, "vcg", path, max(bench.vcg_budget, 4 * ours.seconds))
        bench.compare(path, ours, {name: theirs})
        ratios.append(ours.seconds / theirs.seconds)
        finished, cut = finished and ours.finished, cut or not theirs.finished
        ratio = f"{'' if theirs.finished else '< '}{ratios[-1]:.3f}"
        line(path.stem, len(ours.surpluses), _time(ours), name, _time(theirs), ratio, len(theirs.surpluses))
    if ratios:
        for what, ratio in (("geometric mean", geometric_mean(ratios)), ("worst file", max(ratios))):
            measured = f"{'at most ' if cut else ''}{ratio:.3f}"
            yield Target(f"VCG: {what}, over fresh solves, at most 1/3", measured, finished and ratio <= 1 / 3)


def startup(bench: Bench) -> Iterator[Target]:
    """Whole processes, taking turns"""
    # As an install does. A checkout may never have written its bytecode.
    compileall.compile_dir(Path(find_spec("pkdsl").origin).parent, quiet=1)
    pkdsl = [sys.executable, str(Path(sys.executable).with_name("pkdsl"))]
    commands = {
        "pkdsl solve": [*pkdsl, "solve", _EXAMPLE],
        "import cp_model": [sys.executable, "-c", "from ortools.sat.python import cp_model"],
        "pkdsl check": [*pkdsl, "check", _EXAMPLE],
        "pkdsl --help": [*pkdsl, "--help"],
    }
    heading("command", f"median of {_STARTS}", "best", "solvers loaded")
    times: dict[str, list[float]] = {name: [] for name in commands}
    loaded = {name: _solvers_loaded(command) for name, command in commands.items()}
    for _ in range(_STARTS):
        for name, command in commands.items():
            started = time.perf_counter()
            subprocess.run(command, check=True, capture_output=True)
            times[name].append(time.perf_counter() - started)
    for name, seconds in times.items():
        line(f"`{name}`", f"{median(seconds):.3f} s", f"{min(seconds):.3f} s", ", ".join(loaded[name]) or "none")
    ratio = median(times["pkdsl solve"]) / median(times["import cp_model"])
    yield _at_most("Example 1: over importing cp_model", ratio, 1)
    needless = loaded["pkdsl check"] + loaded["pkdsl --help"]
    yield Target("`--help` and `check` load no solver", ", ".join(needless) or "none", not needless)


def hard(bench: Bench) -> Iterator[Target]:
    """Hard markets: welfare after 10 seconds"""
    heading("file", "pkdsl", *PEERS)
    for path in bench.published("hard"):
        ours = bench.ours("verdict", path, _HARD_SECONDS)
        peers = {name: bench.peer(name, "allocation", path, _HARD_SECONDS) for name in PEERS}
        bench.compare(path, ours, peers)
        line(path.stem, *map(_welfare, (ours, *peers.values())))
        best, welfare = max(run.welfare or 0 for run in peers.values()), ours.welfare or 0
        measured = f"{float(welfare / best):.4f}" if best else "no peer has a solution"
        yield Target(f"{path.stem}: welfare over the best peer's, at least 1", measured, welfare >= best)


def auction(bench: Bench) -> Iterator[Target]:
    """The ascending auction: twelve items, 50 buyers, values in the thousands"""
    heading("seed", "rounds", "time", "equilibrium")
    paths = [bench.scratch / f"auction-{seed}.pkd" for seed in range(3)]
    for seed, path in enumerate(paths):
        path.write_text(market_text(seed))
    bench.contestants["pkdsl"].run("auction", paths[0], bench.limit)  # compiles the rounds
    for seed, path in enumerate(paths):
        run = bench.ours("auction", path)
        line(seed, run.note, f"{run.seconds:.3f} s", "yes" if run.finished else "no")
    yield from ()


def heading(*names: str) -> None:
    line(*names)
    line(*["---"] * len(names))


def line(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def _against_peers(bench: Bench, paths: list[Path]) -> tuple[list[float], bool]:
    heading("file", "pkdsl", *PEERS, "ratio")
    ratios, finished = [], True
    for path in paths:
        ours, peers = bench.ours("allocation", path), bench.race(path)
        bench.compare(path, ours, peers)
        best = peers[_fastest(peers)]
        ratios.append(ours.seconds / best.seconds)
        finished &= ours.finished
        line(path.stem, _time(ours), *map(_time, peers.values()), f"{'' if best.finished else '< '}{ratios[-1]:.2f}")
    return ratios, finished


def _fastest(runs: dict[str, Run]) -> str:
    return min(runs, key=lambda name: (not runs[name].finished, runs[name].seconds))


def _at_most(what: str, measured: float, most: float, finished: bool = True) -> Target:
    shown = f"{measured:.2f}" if finished else "pkdsl was cut off"
    return Target(f"{what}, at most {most}", shown, finished and measured <= most)


def _time(run: Run) -> str:
    return f"{'' if run.finished else '> '}{run.seconds:.3f} s"


def _welfare(run: Run) -> str:
    if run.welfare is None:
        return "none"
    return f"{float(run.welfare):,.4f}" + (f" (proven in {_time(run)})" if run.finished else "")


def _solvers_loaded(command: list[str]) -> list[str]:
    traced = subprocess.run([command[0], "-X", "importtime", *command[1:]], check=True, capture_output=True, text=True)
    packages = {entry.rpartition("|")[2].strip().partition(".")[0] for entry in traced.stderr.splitlines()}
    return [solver for solver in _SOLVERS if solver in packages]


ROWS = {row.__name__: row for row in (cats, verdict, medium, large, million, vcg, startup, hard, auction)}
NEED_DATA = {"cats": _CATS, "verdict": _CATS, "vcg": _CATS, "hard": "hard"}
