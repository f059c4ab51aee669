"""The lines of the Markdown tables, and the targets at their end."""

from typing import NamedTuple

from benchmarks.contestants import Run


class Target(NamedTuple):
    wanted: str
    measured: str
    met: bool


def at_most(what: str, measured: float, most: float, finished: bool = True) -> Target:
    shown = f"{measured:.2f}" if finished else "pkdsl was cut off"
    return Target(f"{what}, at most {most}", shown, finished and measured <= most)


def heading(*names: str) -> None:
    line(*names)
    line(*["---"] * len(names))


def line(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def seconds(run: Run) -> str:
    return f"{'' if run.finished else '> '}{run.seconds:.3f} s"


def fastest(runs: dict[str, Run]) -> str:
    return min(runs, key=lambda name: (not runs[name].finished, runs[name].seconds))
