"""One live line on standard error, when that is a terminal, and above it the winners once they are proven."""

import math
import os
import sys
import time
from collections.abc import Sequence
from fractions import Fraction
from threading import Event, Thread
from typing import TYPE_CHECKING, Self

from pkdsl.base.job import Progress
from pkdsl.base.text import clip, counted
from pkdsl.cli.streams import is_terminal, tell
from pkdsl.report.style import Style, percentage

if TYPE_CHECKING:
    from pkdsl.results import Award, TenderAward

_QUIET_SECONDS = 0.7
# The winners wait this long, or an answer that follows at once would say them twice.
_WINNERS_SECONDS = 0.5
_SHOWN_AWARDS = 10
_REDRAW_SECONDS = 0.1
_ERASE = "\x1b[K"


class ProgressLine:
    """A progress listener. It draws from a thread of its own, so the clock runs on between reports."""

    def __init__(self, started: float, stage: str) -> None:
        self._started = started
        self._latest = Progress(stage, 0, None, None)
        self._winners_due = math.inf
        self._finished = Event()
        self._thread = Thread(target=self._draw, daemon=True)

    def __call__(self, progress: Progress) -> None:
        if progress.advice is not None and self._latest.advice is None:
            tell(f"\r{_ERASE}" * self._thread.is_alive() + f"note: {progress.advice}")
        if progress.winners is not None and self._latest.winners is None:
            self._winners_due = time.monotonic() + _WINNERS_SECONDS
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
            if (seconds := time.monotonic() - self._started) < _QUIET_SECONDS:
                continue
            from pkdsl.base.native import is_compiling  # a short run never needs it

            latest = self._latest
            if latest.winners is not None and time.monotonic() >= self._winners_due:
                self._winners_due = math.inf
                tell(f"\r{_ERASE}{proven_winners(latest.winners)}\n")
            # A line that wrapped could not be drawn over.
            tell(f"\r{describe(latest, seconds, is_compiling())[: _columns() - 1]}{_ERASE}", end="")
            drawn = True
        if drawn:
            tell(f"\r{_ERASE}", end="")


def proven_winners(awards: "Sequence[Award | TenderAward]") -> str:
    """The largest awards, in the order of the answer."""
    from pkdsl.report.accounts import bid_of, bidder_of
    from pkdsl.results import Award

    if not awards:
        return "Proven so far: nobody wins anything."
    style = Style()
    by_value = sorted(range(len(awards)), key=lambda n: bid_of(awards[n]) * awards[n].quantity, reverse=True)
    shown = [awards[n] for n in sorted(by_value[:_SHOWN_AWARDS])]
    rows = [(clip(style.name(bidder_of(a))), clip(_lot(a, style)), bid_of(a) * a.quantity) for a in shown]
    lines = [f"Proven so far: {counted(len(set(map(bidder_of, awards))), 'winner')}. Ctrl-C keeps them."]
    at = "worth" if isinstance(awards[0], Award) else "asking"
    lines += [f"  {bidder} wins {lot}, {at} {style.amount(amount)}" for bidder, lot, amount in rows]
    if hidden := len(awards) - len(shown):
        lines.append(f"  and {counted(hidden, 'more award')}")
    return "\n".join(lines)


def _lot(award: "Award | TenderAward", style: Style) -> str:
    return style.package(award.package) if award.quantity == 1 else style.lot(award.package, award.quantity)


def describe(progress: Progress, seconds: float, compiling: bool = False) -> str:
    welfare, bound = progress.welfare, progress.bound
    amounts: dict[str, Fraction | None] = {"best": welfare, "bound": bound}
    if progress.tender:
        amounts = {"best cost": welfare, "lower bound": bound}
    if progress.winners is not None:
        amounts = {"cost" if progress.tender else "welfare": welfare}
    parts = [f"{seconds:.1f} s", progress.stage + " (compiling for later runs too)" * compiling]
    parts += [f"{name} {Style().amount(amount)}" for name, amount in amounts.items() if amount is not None]
    low, high = (bound, welfare) if progress.tender else (welfare, bound)
    if low is not None and high is not None and high > low and high > 0:
        parts.append(f"gap {percentage(high - low, high)}")
    return " | ".join(parts)


def _columns() -> int:
    try:
        return os.get_terminal_size(sys.stderr.fileno()).columns or 80
    except OSError:
        return 80
