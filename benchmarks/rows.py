"""Each row of the benchmark prints its Markdown table, a line at a time, and yields its targets."""

import compileall
import subprocess
import sys
import time
from collections import defaultdict
from collections.abc import Iterable, Iterator
from importlib.util import find_spec
from pathlib import Path
from statistics import geometric_mean, median

from benchmarks.bench import Bench
from benchmarks.markets import COVERING, UNDER_RULES
from benchmarks.peers import PEERS
from benchmarks.tables import Target, at_most, fastest, heading, line, seconds

_CATS = "cats/64x1000/*"
_EXAMPLE = str(Path(__file__).parent.parent / "examples/paper/example1.pkd")
_STARTS = 11
_SOLVERS = ("ortools", "flint", "numba", "highspy")


def allocation(bench: Bench) -> Iterator[Target]:
    """The proven allocation, on every kind of market"""
    return _against_peers(bench, "Allocation", bench.markets(), 0.4)


def rules(bench: Bench) -> Iterator[Target]:
    """Tenders, covering, and spectrum with caps"""
    return _against_peers(bench, "Rules", bench.markets(UNDER_RULES, COVERING), 0.7)


def cats(bench: Bench) -> Iterator[Target]:
    """CATS, 64 goods and 1,000 bids, against the three peers with default settings"""
    heading("file", "pkdsl", "fastest peer", "ratio")
    ratios, finished = [], True
    for path in bench.published(_CATS):
        ours, peers = bench.ours("allocation", path), bench.race(path, [name for name in PEERS if name != "CP-SAT LP"])
        best = peers[fastest(peers)]
        ratios.append(ours.seconds / best.seconds)
        finished &= ours.finished
        line(path.stem, seconds(ours), seconds(best), f"{ratios[-1]:.2f}")
    if ratios:
        yield at_most("CATS: geometric mean, over the fastest of three peers", geometric_mean(ratios), 0.25, finished)


def conflicts(bench: Bench) -> Iterator[Target]:
    """Lau and Goh's markets, in which most bids conflict: each peer has ten times pkdsl's time"""
    heading("file", "pkdsl", *PEERS)
    for path in bench.published("hard/in201*", "wide/in403*", "wide/in601*"):
        ours, peers = bench.ours("allocation", path), bench.race(path)
        line(path.stem, *map(seconds, (ours, *peers.values())))
        proven = [name for name, run in peers.items() if run.finished and run.seconds < 10 * ours.seconds]
        wanted = f"{path.stem}: proven, and by no peer in ten times as long"
        yield Target(wanted, ", ".join(proven) or "no peer", ours.finished and not proven)


def verdict(bench: Bench) -> Iterator[Target]:
    """The verdict on every kind of market, within ten times the allocation's time plus 10 s"""
    heading("file", "allocation", "with verdict", "reason")
    undecided = []
    for _, path in bench.markets():
        if (bare := bench.ours("allocation", path)).finished:
            full = bench.ours("verdict", path, 10 * bare.seconds + 10)
            bench.compare(path, full, {"allocation_only": bare})
            undecided += [] if full.finished else [path.stem]
            line(path.stem, seconds(bare), seconds(full), full.note)
    yield Target("Verdict: none undecided", ", ".join(undecided) or "none", not undecided)


def unit(bench: Bench) -> Iterator[Target]:
    """1,000 buyers who each want one of six among 1,000 items"""
    heading("task", "plain solve", "time", "ratio")
    path = bench.generated("unit-1000")
    for task in ("vcg", "lowest"):
        plain, run = bench.ours("verdict", path), bench.ours(task, path)
        line(task, seconds(plain), seconds(run), f"{run.seconds / plain.seconds:.2f}")
        yield at_most(f"Unit demand: {task}, over a plain solve", run.seconds / plain.seconds, 3, run.finished)


def highest(bench: Bench) -> Iterator[Target]:
    """The highest prices on the CATS files, within ten times a plain solve plus 2 s"""
    heading("file", "plain solve", "highest prices")
    late = []
    for path in bench.published(_CATS):
        plain = bench.ours("verdict", path)
        run = bench.ours("highest", path, 10 * plain.seconds + 2)
        late += [] if run.finished else [path.stem]
        line(path.stem, seconds(plain), seconds(run))
    yield Target("Highest prices: none late", ", ".join(late) or "none", not late)


def core(bench: Bench) -> Iterator[Target]:
    """Core payments"""
    heading("file", "allocation", "with core payments")
    for path in bench.published("cats/mechlib/hard*"):
        line(path.stem, seconds(bench.ours("allocation", path)), seconds(bench.ours("core", path)))
    yield from ()


def proof(bench: Bench) -> Iterator[Target]:
    """Certificates on the CATS files: a plain solve that writes them all, and `verify` with them"""
    heading("file", "plain solve", "with proof", "checking", "certificates")
    writing, checking, finished = [], [], True
    for path in bench.published(_CATS):
        plain, written, checked = (bench.ours(task, path) for task in ("verdict", "prove", "check"))
        writing.append(written.seconds / plain.seconds)
        checking.append(checked.seconds / written.seconds)
        finished &= written.finished and checked.finished
        line(path.stem, *map(seconds, (plain, written, checked)), written.note)
    if writing:
        yield at_most("Proofs: geometric mean, over a plain solve", geometric_mean(writing), 5, finished)
        yield at_most("Checking: geometric mean, over the solve with proof", geometric_mean(checking), 1, finished)


def large(bench: Bench) -> Iterator[Target]:
    """A generated market of 100,000 bids: each peer has ten times pkdsl's time"""
    path = bench.generated("large-100000")
    heading("file", "pkdsl", "with verdict", "reason", *PEERS)
    ours, full = bench.ours("allocation", path), bench.ours("verdict", path)
    peers = {name: bench.peer(name, "allocation", path, 10 * ours.seconds) for name in PEERS}
    bench.compare(path, ours, peers | {"the full verdict": full})
    line(path.stem, seconds(ours), seconds(full), full.note, *map(seconds, peers.values()))
    best = peers[fastest(peers)]
    measured = f"{'' if best.finished else 'none in '}{best.seconds / ours.seconds:.1f} times"
    met = ours.finished and (best.seconds >= 10 * ours.seconds or not (best.finished or bench.saved))
    yield Target("100,000 bids: no peer's proof in ten times our time", measured, met)
    yield Target("100,000 bids: the verdict is decided", full.note, full.finished)


def million(bench: Bench) -> Iterator[Target]:
    """A generated market of 1,000,000 bids, in a fresh process"""
    heading("100,000 bids", "1,000,000 bids", "ratio", "peak memory")
    tenth = bench.ours("allocation", bench.generated("large-100000"))
    bench.close()
    whole = bench.ours("allocation", bench.generated("large-1000000"))
    bench.close()
    ratio, gigabytes = whole.seconds / tenth.seconds, whole.peak_bytes / 1e9
    line(seconds(tenth), seconds(whole), f"{ratio:.1f}", f"{gigabytes:.2f} GB")
    yield at_most("1,000,000 bids: over the time at 100,000", ratio, 15, whole.finished)
    yield at_most("1,000,000 bids: peak memory in GB", gigabytes, 4, whole.finished)


def vcg(bench: Bench) -> Iterator[Target]:
    """VCG on the CATS files, against a fresh solve for each winner by the file's fastest peer"""
    heading("file", "winners", "pkdsl", "peer", "peer's time", "ratio", "payments compared")
    ratios, finished, cut = [], True, False
    for path in bench.published(_CATS):
        ours, name = bench.ours("vcg", path), fastest(bench.race(path))
        theirs = bench.peer(name, "vcg", path, max(bench.vcg_budget, 4 * ours.seconds))
        bench.compare(path, ours, {name: theirs})
        ratios.append(ours.seconds / theirs.seconds)
        finished, cut = finished and ours.finished, cut or not theirs.finished
        ratio = f"{'' if theirs.finished else '< '}{ratios[-1]:.3f}"
        line(path.stem, len(ours.surpluses), seconds(ours), name, seconds(theirs), ratio, len(theirs.surpluses))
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
    for name, taken in times.items():
        line(f"`{name}`", f"{median(taken):.3f} s", f"{min(taken):.3f} s", ", ".join(loaded[name]) or "none")
    ratio = median(times["pkdsl solve"]) / median(times["import cp_model"])
    yield at_most("Example 1: over importing cp_model", ratio, 1)
    needless = loaded["pkdsl check"] + loaded["pkdsl --help"]
    yield Target("`--help` and `check` load no solver", ", ".join(needless) or "none", not needless)


def auction(bench: Bench) -> Iterator[Target]:
    """The ascending auction: twelve items, and values in the thousands"""
    heading("buyers", "rounds", "time", "equilibrium")
    for buyers in (25, 50):
        run = bench.ours("auction", bench.generated(f"auction-{buyers}"))
        line(buyers, run.note, f"{run.seconds:.3f} s", "yes" if run.finished else "no")
    yield from ()


def _against_peers(bench: Bench, what: str, markets: Iterable[tuple[str, Path]], mean: float) -> Iterator[Target]:
    """A market that nobody proves has no ratio. Where the peers were cut off, the ratio is an upper bound."""
    heading("file", "pkdsl", *PEERS, "ratio")
    ratios, slow = defaultdict(list), []
    for kind, path in markets:
        ours, peers = bench.ours("allocation", path), bench.race(path)
        bench.compare(path, ours, peers)
        best, shown = peers[fastest(peers)], "none"
        if ours.finished or best.finished:
            ratios[kind].append(ours.seconds / best.seconds)
            shown = f"{'' if best.finished else '< '}{ratios[kind][-1]:.2f}"
        if best.finished and not (ours.finished and ours.seconds <= 1.5 * best.seconds + 0.1):
            slow.append(path.stem)
        line(path.stem, *map(seconds, (ours, *peers.values())), shown)
    print()
    heading("kind", "markets", "geometric mean", "worst")
    for kind, values in ratios.items():
        line(kind, len(values), f"{geometric_mean(values):.2f}", f"{max(values):.2f}")
    if every := [ratio for values in ratios.values() for ratio in values]:
        yield at_most(f"{what}: geometric mean, over the fastest peer", geometric_mean(every), mean)
        yield Target(f"{what}: none over 1.5 times that peer plus 0.1 s", ", ".join(slow) or "none", not slow)


def _solvers_loaded(command: list[str]) -> list[str]:
    traced = subprocess.run([command[0], "-X", "importtime", *command[1:]], check=True, capture_output=True, text=True)
    packages = {entry.rpartition("|")[2].strip().partition(".")[0] for entry in traced.stderr.splitlines()}
    return [solver for solver in _SOLVERS if solver in packages]


_ROWS = (allocation, rules, cats, conflicts, verdict, unit, highest, core, vcg, proof, large, million, startup, auction)
ROWS = {row.__name__: row for row in _ROWS}
NEED_DATA = dict.fromkeys(("cats", "highest", "vcg", "proof"), _CATS)
NEED_DATA |= {"conflicts": "wide/in*", "core": "cats/mechlib/hard*"}
