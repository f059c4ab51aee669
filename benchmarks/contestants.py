"""One timed run, from a file on disk to the answer, in the contestant's own process."""

import gc
import multiprocessing
import resource
import sys
import tempfile
import time
from dataclasses import dataclass, field, replace
from fractions import Fraction
from multiprocessing.connection import Connection
from pathlib import Path

from benchmarks import plain
from benchmarks.peers import PEERS

# A peer that overruns its limit by this many seconds is killed, and has no answer.
_GRACE = 5.0
# Five bids in a ring: the relaxation leaves a gap.
_RING = "goods 5\nbids 5\ndummy 0\n" + "".join(f"{i} {10 + i} {i} {(i + 1) % 5} #\n" for i in range(5))
_TASKS = {
    "allocation": {"allocation_only": True},
    "verdict": {},
    "vcg": {"allocation_only": True, "payments": "vcg"},
    "core": {"allocation_only": True, "payments": "core"},
    "lowest": {"prices": "lowest"},
    "highest": {"prices": "highest"},
}


@dataclass
class Run:
    """`surpluses` are the winners' values less their VCG payments, which do not depend on how ties fall."""

    seconds: float
    finished: bool
    welfare: Fraction | None = None
    surpluses: dict[str, Fraction] = field(default_factory=dict)
    note: str = ""
    peak_bytes: int = 0


class Contestant:
    def __init__(self, name: str) -> None:
        self.name = name
        self._process: multiprocessing.process.BaseProcess | None = None

    def run(self, task: str, path: Path, limit: float) -> Run:
        """`task` is allocation or vcg, or for pkdsl also verdict, auction, core, lowest or highest."""
        if self._process is None:
            context = multiprocessing.get_context("spawn")
            self._pipe, theirs = context.Pipe()
            self._process = context.Process(target=_serve, args=(self.name, theirs), daemon=True)
            self._process.start()
            theirs.close()
            self._pipe.recv()
        self._pipe.send((task, path, limit))
        if not self._pipe.poll(limit + _GRACE):
            self.close()
            return Run(limit, False)
        return self._pipe.recv()

    def close(self) -> None:
        if self._process is not None:
            self._process.kill()
            self._process.join()
            self._pipe.close()
            self._process = None


def _serve(name: str, pipe: Connection) -> None:
    with tempfile.TemporaryDirectory() as folder:
        ring, market = Path(folder, "ring.txt"), Path(folder, "market.pkd")
        ring.write_text(_RING)
        market.write_text("item a supply 2\ncost a steps 1..2 = 1\nbuyer b: a = 3")
        tender = Path(folder, "tender.pkd")
        tender.write_text("need a quantity 1\nceiling a = 9\nsupplier s: a = 3\nrule few: winners <= 1")
        _run(name, "allocation", tender, 60)
        for path in (ring, market):
            for task in ("verdict", "vcg", "lowest") if name == "pkdsl" else ("allocation",):
                _run(name, task, path, 60)
    if name == "pkdsl":
        _load_pkdsl()
    pipe.send("ready")
    while True:
        request = pipe.recv()
        gc.collect()
        run = _run(name, *request)
        run.peak_bytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
        pipe.send(run)


def _load_pkdsl() -> None:
    """What it would load on first use, since small markets are settled without it."""
    from importlib import import_module

    from pkdsl.base.native import compile_all

    compile_all()
    for module in ("pkdsl.engine.backends.cpsat", "pkdsl.formats.matrices", "pkdsl.clearing.tender", "flint"):
        import_module(module)


def _run(name: str, task: str, path: Path, limit: float) -> Run:
    if name != "pkdsl":
        return _run_peer(name, task, path, limit)
    if task in ("prove", "check"):
        return _run_proof(task, path, limit)
    return _run_auction(path) if task == "auction" else _run_pkdsl(task, path, limit)


def _run_pkdsl(task: str, path: Path, limit: float) -> Run:
    import pkdsl

    started = time.perf_counter()
    try:
        result = pkdsl.solve(path, **_TASKS[task], time_limit=limit)
    except pkdsl.TimeLimitReached:
        return Run(time.perf_counter() - started, False)
    run = Run(time.perf_counter() - started, result.stopped_by is None)
    if isinstance(result, pkdsl.TenderResult):
        return replace(run, welfare=result.total_cost and -result.total_cost)
    run.welfare, run.note = result.welfare, result.equilibrium.reason
    if task == "vcg" and result.payments is not None:
        run.surpluses = {buyer: -payment for buyer, payment in result.payments.items()}
        for award in result.allocation:
            run.surpluses[award.buyer] += award.value
    return run


def _run_proof(task: str, path: Path, limit: float) -> Run:
    """A plain solve that writes its certificates, or the whole verification with them. The note has their sizes."""
    import pkdsl

    with tempfile.TemporaryDirectory() as folder:
        started = time.perf_counter()
        result = pkdsl.solve(path, proof=folder, time_limit=limit)
        finished = not any(entry.stopped_by for entry in result.certificates)
        if task == "check":
            started = time.perf_counter()
            finished = pkdsl.verify(path, result, proof=folder, time_limit=limit).holds is True
        seconds = time.perf_counter() - started
        sizes = [f"{file.stem} {file.stat().st_size / 1e6:.2f} MB" for file in sorted(Path(folder).iterdir())]
    return Run(seconds, finished, note=", ".join(sizes))


def _run_auction(path: Path) -> Run:
    import pkdsl

    started = time.perf_counter()
    result = pkdsl.auction(path)
    return Run(time.perf_counter() - started, result.is_equilibrium, note=f"{result.round_count:,}")


def _run_peer(name: str, task: str, path: Path, limit: float) -> Run:
    solve, started = PEERS[name], time.perf_counter()
    program = plain.read(path)
    x, finished = solve(program, started + limit)
    solutions = {}
    if task == "vcg" and finished:
        for winner in [buyer for buyer, bids in program.buyers.items() if any(x[bid] for bid in bids)]:
            others, finished = solve(program.without(winner), started + limit)
            if not finished:
                break
            solutions[winner] = others
    seconds = time.perf_counter() - started
    if x is None:
        return Run(seconds, False)
    welfare = program.welfare(x)
    return Run(seconds, finished, welfare, {buyer: welfare - program.welfare(y) for buyer, y in solutions.items()})
