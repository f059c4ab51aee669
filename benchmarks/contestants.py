"""One timed run, from a file on disk to the answer, in the contestant's own process."""

import gc
import multiprocessing
import resource
import sys
import tempfile
import time
from dataclasses import dataclass, field
from fractions import Fraction
from multiprocessing.connection import Connection
from pathlib import Path

from benchmarks import large_market, plain
from benchmarks.peers import PEERS

# A peer that overruns its limit by this many seconds is killed, and has no answer.
_GRACE = 5.0
# Five bids in a ring: the relaxation leaves a gap.
_RING = "goods 5\nbids 5\ndummy 0\n" + "".join(f"{i} {10 + i} {i} {(i + 1) % 5} #\n" for i in range(5))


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
        """`task` is allocation or vcg, or for pkdsl also verdict or auction."""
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


def write_generated(path: Path, bids: int, seed: int = 1) -> None:
    path.write_text("\n".join(large_market.lines(*large_market.generate(bids, seed))))


def _serve(name: str, pipe: Connection) -> None:
    with tempfile.TemporaryDirectory() as folder:
        ring, market = Path(folder, "ring.txt"), Path(folder, "market.pkd")
        ring.write_text(_RING)
        market.write_text("item a supply 2\ncost a steps 1..2 = 1\nbuyer b: a = 3")
        for path in (ring, market):
            for task in ("verdict", "vcg") if name == "pkdsl" else ("allocation",):
                _run(name, task, path, 60)
    if name == "pkdsl":
        import pkdsl.engine.backends.cpsat  # noqa: F401  (small markets may be settled without it)
    pipe.send("ready")
    while True:
        request = pipe.recv()
        gc.collect()
        run = _run(name, *request)
        run.peak_bytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
        pipe.send(run)


def _run(name: str, task: str, path: Path, limit: float) -> Run:
    if name != "pkdsl":
        return _run_peer(name, task, path, limit)
    return _run_auction(path) if task == "auction" else _run_pkdsl(task, path, limit)


def _run_pkdsl(task: str, path: Path, limit: float) -> Run:
    import pkdsl

    started = time.perf_counter()
    payments = "vcg" if task == "vcg" else None
    try:
        result = pkdsl.solve(path, allocation_only=task != "verdict", payments=payments, time_limit=limit)
    except pkdsl.TimeLimitReached:
        return Run(time.perf_counter() - started, False)
    run = Run(time.perf_counter() - started, result.stopped_by is None, result.welfare, note=result.equilibrium.reason)
    if result.payments is not None:
        run.surpluses = {buyer: -payment for buyer, payment in result.payments.items()}
        for award in result.allocation:
            run.surpluses[award.buyer] += award.value
    return run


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
