"""What the rows share: the contestants, repeats, cut-offs, the check that answers agree, and saved times."""

import json
from collections.abc import Iterable, Iterator
from dataclasses import asdict, dataclass, field
from fractions import Fraction
from multiprocessing import get_context
from pathlib import Path

from benchmarks.contestants import Contestant, Run
from benchmarks.markets import GENERATED, PUBLISHED, write_generated
from benchmarks.peers import PEERS

Kinds = dict[str, tuple[str, ...]]

# HiGHS and SCIP work in floating point, so an "optimum" of theirs may fall short by this much money.
_TOLERANCE = Fraction(1, 10**5)
# Runs are repeated while they have taken less than this many seconds in all.
_SHORT = 1.0


@dataclass
class Bench:
    scratch: Path
    data: Path | None = None
    only: str = ""
    repeats: int = 3
    limit: float = 60.0
    patience: float = 3.0
    vcg_budget: float = 15.0
    seed: int = 31
    saved: dict[str, Run] = field(default_factory=dict)
    peer_runs: dict[str, Run] = field(default_factory=dict)
    disagreements: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.contestants = {name: Contestant(name) for name in ("pkdsl", *PEERS)}
        self._our_runs: dict[tuple[str, Path], Run] = {}

    def close(self) -> None:
        for contestant in self.contestants.values():
            contestant.close()

    def published(self, *patterns: str) -> list[Path]:
        found = [path for pattern in patterns for path in sorted(self.data.glob(pattern))] if self.data else []
        return [path for path in found if self.only in path.name]

    def generated(self, name: str) -> Path:
        path = self.scratch / f"{name}-seed{self.seed}.pkd"
        if not path.exists():
            # Elsewhere, since a worker's peak memory starts from that of its parent.
            writer = get_context("spawn").Process(target=write_generated, args=(path,))
            writer.start()
            writer.join()
        return path

    def markets(self, generated: Kinds = GENERATED, published: Kinds = PUBLISHED) -> Iterator[tuple[str, Path]]:
        for kind, sizes in generated.items():
            names = (f"{kind}-{size}" for size in sizes)
            yield from ((kind, self.generated(name)) for name in names if self.only in name)
        for kind, patterns in published.items():
            yield from ((kind, path) for path in self.published(*patterns))

    def ours(self, task: str, path: Path, limit: float | None = None) -> Run:
        if (task, path) not in self._our_runs:
            self._our_runs[task, path] = self._best("pkdsl", task, path, limit or self.limit)
        return self._our_runs[task, path]

    def peer(self, name: str, task: str, path: Path, limit: float) -> Run:
        key = f"{name} {task} {path.name}"
        known = self.peer_runs.get(key)
        if known is None or (not known.finished and 1.1 * known.seconds < limit):
            self.peer_runs[key] = self.saved.get(key) or self._best(name, task, path, limit)
        return self.peer_runs[key]

    def race(self, path: Path, names: Iterable[str] = PEERS) -> dict[str, Run]:
        """Each peer has ten times pkdsl's time, or less once it is clearly slower than the best so far."""
        runs, limit = {}, min(max(10 * self.ours("allocation", path).seconds, self.patience), self.limit)
        for name in names:
            run = runs[name] = self.peer(name, "allocation", path, limit)
            if run.finished:
                limit = min(limit, 1.25 * run.seconds + 0.05)
        return runs

    def compare(self, path: Path, ours: Run, others: dict[str, Run]) -> None:
        """Nothing may beat a proven optimum, and VCG must leave each buyer the same surplus."""
        for name, theirs in others.items():
            if ours.welfare is None or theirs.welfare is None:
                continue
            lead = ours.welfare - theirs.welfare
            tolerance = _TOLERANCE if name in ("HiGHS", "SCIP") else 0
            if (ours.finished and lead < 0) or (theirs.finished and lead > tolerance):
                self.disagreements.append(f"{path.name}: welfare {ours.welfare}, but {theirs.welfare} by {name}")
            for buyer in theirs.surpluses | (ours.surpluses if theirs.finished else {}) if ours.finished else ():
                if abs(ours.surpluses.get(buyer, 0) - theirs.surpluses.get(buyer, 0)) > tolerance:
                    self.disagreements.append(f"{path.name}: {name} gives {buyer} another VCG payment")

    def _best(self, name: str, task: str, path: Path, limit: float) -> Run:
        runs: list[Run] = []
        while len(runs) < self.repeats and sum(run.seconds for run in runs) < _SHORT:
            runs.append(self.contestants[name].run(task, path, limit))
        return min(runs, key=lambda run: (not run.finished, run.seconds))


def save_runs(path: Path, runs: dict[str, Run]) -> None:
    path.write_text(json.dumps({key: asdict(run) for key, run in runs.items()}, default=str, indent=1))


def load_runs(path: Path) -> dict[str, Run]:
    runs = {key: Run(**fields) for key, fields in json.loads(path.read_text()).items()}
    for run in runs.values():
        run.welfare = None if run.welfare is None else Fraction(run.welfare)
        run.surpluses = {buyer: Fraction(surplus) for buyer, surplus in run.surpluses.items()}
    return runs
