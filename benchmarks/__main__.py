"""Time pkdsl beside the plain integer program in CP-SAT (two settings), HiGHS and SCIP, with no optimality gap."""

import argparse
import os
import platform
import sys
import tempfile
from contextlib import closing
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

from benchmarks.bench import Bench, load_runs, save_runs
from benchmarks.rows import NEED_DATA, ROWS
from benchmarks.tables import heading, line

_METHOD = """\
Each contestant has its own process, and one runs at a time. The clock runs from a file on disk to the answer:
reading and model building count, imports and a tiny warm-up do not. All read the same file, also for the generated
markets, where the peers split the .pkd text with a reader that knows only the generator's lines and checks nothing.
Runs of under a second are the best of up to {repeats}. `>` marks a run that was cut off without a proof: a peer is
stopped at 1.25 times the best peer's time so far, or at the row's limit."""


def main() -> int:
    parser = _parser()
    options = parser.parse_args()
    if unknown := [row for row in options.rows if row not in ROWS]:
        parser.error(f"there is no row {unknown[0]}; choose from {', '.join(ROWS)}")
    if options.repeats < 1:
        parser.error("--repeats must be 1 or more")
    try:
        machine = _machine()
        saved = load_runs(options.reuse_peers) if options.reuse_peers else {}
    except PackageNotFoundError as error:
        parser.error(f"{error.name} is missing: pip install '.[bench]'")
    except (OSError, ValueError) as error:
        parser.error(f"cannot read the peers' times: {error}")
    print(machine, _METHOD.format(repeats=options.repeats), sep="\n\n")
    if saved:
        print("\n**The peers' times are reused from an earlier run: these ratios are not from the same run.**")
    targets = []
    with tempfile.TemporaryDirectory() as scratch:
        settings = {name: getattr(options, name) for name in ("data", "only", "repeats", "limit", "vcg_budget", "seed")}
        bench = Bench(Path(scratch), saved=saved, **settings)
        with closing(bench):
            for name in options.rows or ROWS:
                print(f"\n## {ROWS[name].__doc__}\n")
                if name in NEED_DATA and not bench.published(NEED_DATA[name]):
                    print(f"Not measured: no file to run in {NEED_DATA[name]} under --data or PKDSL_DATA.")
                    continue
                targets += ROWS[name](bench)
                if options.save_peers:
                    save_runs(options.save_peers, saved | bench.peer_runs)
    print("\n## Targets" + (f" (only files with `{options.only}`)\n" if options.only else "\n"))
    heading("target", "measured", "outcome")
    for target in targets:
        line(target.wanted, target.measured, "met" if target.met else "**missed**")
    for disagreement in bench.disagreements:
        print(f"error: {disagreement}", file=sys.stderr)
    return 1 if bench.disagreements else 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser("python -m benchmarks", description=__doc__, epilog="Fails if answers disagree.")
    add = parser.add_argument
    add("rows", nargs="*", metavar="ROW", help=f"any of {', '.join(ROWS)}; all by default")
    add("--data", type=Path, default=os.environ.get("PKDSL_DATA") or None, help="published markets (or PKDSL_DATA)")
    add("--only", default="", metavar="SUBSTRING", help="only the files with this in their name")
    add("--repeats", type=int, default=3, help="the most runs of a short solve (3)")
    add("--limit", type=float, default=60, metavar="SECONDS", help="cut off any one run here (60)")
    add("--seed", type=int, default=31, help="of the generated markets (31); the engine was tuned on 1 to 22")
    budget = "cut off a peer's VCG here, or at 4 times pkdsl's time if later, and report a bound (15)"
    add("--vcg-budget", type=float, default=15, metavar="SECONDS", help=budget)
    add("--save-peers", type=Path, metavar="FILE", help="keep the peers' runs, after each row")
    add("--reuse-peers", type=Path, metavar="FILE", help="take the peers' runs from here where it has them")
    return parser


def _machine() -> str:
    cpuinfo = Path("/proc/cpuinfo")
    entries = cpuinfo.read_text().splitlines() if cpuinfo.exists() else []
    models = (entry.partition(":")[2].strip() for entry in entries if entry.startswith("model name"))
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 1e9
    versions = ", ".join(f"{name} {version(name)}" for name in ("pkdsl", "ortools", "highspy", "pyscipopt", "numba"))
    return (
        f"{next(models, platform.machine())}, {os.cpu_count()} cores, {memory:.0f} GB, {platform.system()}. "
        f"Python {platform.python_version()}, {versions}."
    )


if __name__ == "__main__":
    sys.exit(main())
