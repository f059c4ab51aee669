"""Work in threads: a solver in the background, and independent searches whose results are taken in a fixed order."""

from collections import deque
from collections.abc import Callable, Iterable
from threading import Event, Thread
from types import TracebackType
from typing import Generic, Self, TypeVar

from pkdsl.base.job import current_job

POLL_SECONDS = 0.02

Answer = TypeVar("Answer")
# Fixed, since a task may be built from the answers heard so far.
_AHEAD = 4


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


def in_thread(work: Callable[[], Answer]) -> Background[Answer]:
    """The work as a job of its own on one worker, which leaving the `with` block cancels."""
    job = current_job().aside(1)

    def run() -> Answer:
        with job.running():
            return work()

    return Background(run, job.cancel)


def run_in_order(tasks: Iterable[Callable[[], Answer] | None], on_result: Callable[[Answer], None]) -> None:
    """Each task is drawn when all but the last few before it have been heard. Both happen in the caller's thread.

    None in place of a task waits for the earliest answer that is still to be heard.
    """
    from concurrent.futures import Future, ThreadPoolExecutor, wait  # a plain solve never needs it

    job = current_job()
    aside = job.aside(max(job.workers // _AHEAD, 1))
    waiting = deque[Future[Answer]]()

    def run(task: Callable[[], Answer]) -> Answer:
        with aside.running():
            return task()

    def deliver_first() -> None:
        while not wait([waiting[0]], POLL_SECONDS).done:
            job.checkpoint()
        on_result(waiting.popleft().result())

    with ThreadPoolExecutor(min(job.workers, _AHEAD)) as threads:
        try:
            for task in tasks:
                if task is not None:
                    waiting.append(threads.submit(run, task))
                if task is None or len(waiting) == _AHEAD:
                    deliver_first()
            while waiting:
                deliver_first()
        finally:
            aside.cancel()
            for future in waiting:
                future.cancel()
