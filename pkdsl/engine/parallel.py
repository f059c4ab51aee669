"""Native solvers run in threads, so that the time limit, Ctrl-C and progress are heard meanwhile."""

from collections.abc import Callable
from threading import Event, Thread
from types import TracebackType
from typing import Generic, Self, TypeVar

from pkdsl.base.job import current_job

POLL_SECONDS = 0.02

Answer = TypeVar("Answer")


class Background(Generic[Answer]):
    """Runs `work` while the `with` block lasts. Leaving the block calls `stop` until the work has ended."""

    def __init__(self, work: Callable[[], Answer], stop: Callable[[], object]) -> None:
        self._work, self._stop = work, stop
        self._done = Event()
        self._error: Exception | None = None

    def __enter__(self) -> Self:
        # A daemon cannot hold up the exit if Ctrl-C strikes before the block is entered.
        Thread(target=self._run, daemon=True).start()
        return self

    def __exit__(self, kind: type | None, error: BaseException | None, traceback: TracebackType | None) -> None:
        # A solver that has not quite begun misses the first request.
        while not self._done.is_set():
            self._stop()
            self._done.wait(0.005)

    def ended_within(self, seconds: float) -> bool:
        return self._done.wait(seconds)

    def wait(self) -> Answer:
        job = current_job()
        while not self._done.wait(POLL_SECONDS):
            job.checkpoint()
        if self._error is not None:
            raise self._error
        return self._answer

    def _run(self) -> None:
        try:
            self._answer = self._work()
        except Exception as error:
            self._error = error
        finally:
            self._done.set()
