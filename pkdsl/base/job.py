"""The clock, the solver settings and the progress of the work under way.

A job is held in a context variable, so every layer can poll it and each thread has its own.
"""

import os
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, TypeVar, get_args

from pkdsl.base.choices import Method, require_choice
from pkdsl.base.diagnostics import InputError

# Reading and set-up may overrun the limit by this much, so that a tight limit still yields an allocation.
SETUP_GRACE = 0.5
METHODS = get_args(Method)


class TimeLimitReached(TimeoutError):
    """The time limit came before there was an answer to give."""


@dataclass(frozen=True, slots=True)
class Progress:
    """Where a long job stands.

    Attributes:
        stage: What is being done.
        seconds: The time since the call began.
        welfare: The best welfare so far, if any. In a tender, the least cost so far.
        bound: The most that the welfare can become, if known. In a tender, the least that the cost can become.
        winners: The result's `allocation`, as soon as it is proven and its ties are broken.
        advice: How to shorten a job that looks set to take long, if there is a way.
        tender: Whether the market is a tender, so that `welfare` and `bound` are costs.
    """

    stage: str
    seconds: float
    welfare: Fraction | None
    bound: Fraction | None
    winners: Sequence[Any] | None = None
    advice: str | None = None
    tender: bool = False


class Job:
    def __init__(
        self,
        time_limit: float | None = None,
        workers: int | None = None,
        seed: int = 0,
        progress: Callable[[Progress], None] | None = None,
        method: str = "auto",
    ) -> None:
        if time_limit is not None and not time_limit >= 0:
            raise InputError.about(f"the time limit must be 0 or more seconds, not {time_limit}")
        if workers is not None and workers < 1:
            raise InputError.about(f"the number of workers must be 1 or more, not {workers}")
        require_choice(method, METHODS, "method")
        self.started = time.monotonic()
        self.deadline = float("inf") if time_limit is None else self.started + time_limit
        self.workers = workers or min(usable_cores(), 8)
        self.seed, self.method = seed, method
        self.welfare: Fraction | None = None
        self.bound: Fraction | None = None
        self.winners: Sequence[Any] | None = None
        self.advice: str | None = None
        self.tender = False
        self._stage = "reading"
        self._progress = progress

    @contextmanager
    def running(self) -> Iterator["Job"]:
        token = _current.set(self)
        try:
            yield self
        finally:
            _current.reset(token)

    def aside(self, workers: int) -> "Job":
        """A job with the same settings for another thread. It has no limit, and ends when it is cancelled."""
        return Job(workers=workers, seed=self.seed, method=self.method)

    def cancel(self) -> None:
        """From any thread: end the job at its next checkpoint."""
        self.deadline = float("-inf")

    def enter(self, stage: str) -> None:
        self._stage = stage
        self._report()

    def checkpoint(self, grace: float = 0.0) -> None:
        """Report progress, and raise if time is up."""
        self._report()
        if time.monotonic() >= self.deadline + grace:
            raise TimeLimitReached(f"the time limit came during this stage: {self._stage}")

    def _report(self) -> None:
        if self._progress is not None:
            seconds = time.monotonic() - self.started
            known = self.welfare, self.bound, self.winners, self.advice, self.tender
            self._progress(Progress(self._stage, seconds, *known))


Entry = TypeVar("Entry")
_current: ContextVar[Job | None] = ContextVar("job", default=None)


def usable_cores() -> int:
    """Those that this process may use, which on a shared machine can be few of those it has."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def current_job() -> Job:
    """The job under way, or one without limits."""
    return _current.get() or Job()


def with_checkpoints(entries: Iterable[Entry], every: int = 256) -> Iterator[Entry]:
    """The entries, with a checkpoint after `every` so many."""
    job = current_job()
    for number, entry in enumerate(entries, 1):
        if number % every == 0:
            job.checkpoint(SETUP_GRACE)
        yield entry
