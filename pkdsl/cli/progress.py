"""One live line on standard error, when that is a terminal."""

import os
import sys
import time
from fractions import Fraction
from threading import Event, Thread
from typing import Self

from pkdsl.base.job import Progress
from pkdsl.cli.streams import is_terminal, tell
from pkdsl.report.style import Style, percentage

_QUIET_SECONDS = 0.7
_REDRAW_SECONDS = 0.1
_ERASE = "\x1b[K"


class ProgressLine:
    """A progress listener. It draws from a thread of its own, so the clock runs on between reports."""

    def __init__(self, started: float, stage: str) -> None:
        self._started = started
        self._latest = Progress(stage, 0, None, None)
        self._finished = Event()
        self._thread = Thread(target=self._draw, daemon=True)

    def __call__(self, progress: Progress) -> None:
        self._latest = progress

    def __enter__(self) -> Self:
        if is_terminal(sys.stderr):
            self._thread.start()
        return self

    def __exit__(self, *exception: object) -> None:
        self._finished.set()
        if self._thread.is_alive():
            self._thread.join()

    def _draw(self) -> None:
        drawn = False
        while not self._finished.wait(_REDRAW_SECONDS):
            if (seconds := time.monotonic() - self._started) >= _QUIET_SECONDS:
                # A line that wrapped could not be drawn over.
                tell(f"\r{describe(self._latest, seconds)[: _columns() - 1]}{_ERASE}", end="")
                drawn = True
        if drawn:
            tell(f"\r{_ERASE}", end="")


def describe(progress: Progress, seconds: float) -> str:
    welfare, bound = progress.welfare, progress.bound
    amounts: dict[str, Fraction | None] = {"best": welfare, "bound": bound}
    parts = [f"{seconds:.1f} s", progress.stage]
    parts += [f"{name} {Style().amount(amount)}" for name, amount in amounts.items() if amount is not None]
    if welfare is not None and bound is not None and bound > welfare and bound > 0:
        parts.append(f"gap {percentage(bound - welfare, bound)}")
    return " | ".join(parts)


def _columns() -> int:
    try:
        return os.get_terminal_size(sys.stderr.fileno()).columns or 80
    except OSError:
        return 80
