"""Independent searches on all of a job's workers, with answers that do not depend on how many there are."""

from collections import deque
from collections.abc import Callable, Iterable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import TypeVar

from pkdsl.base.job import Job, current_job
from pkdsl.engine.parallel import POLL_SECONDS

Answer = TypeVar("Answer")

# Fixed, since a task may be built from the answers heard so far.
_AHEAD = 4


def run_in_order(tasks: Iterable[Callable[[], Answer]], on_result: Callable[[Answer], None]) -> None:
    """Each task is drawn when all but the last few before it have been heard. Both happen in the caller's thread."""
    job = current_job()
    aside = Job(workers=max(job.workers // _AHEAD, 1), seed=job.seed)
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
                waiting.append(threads.submit(run, task))
                if len(waiting) == _AHEAD:
                    deliver_first()
            while waiting:
                deliver_first()
        finally:
            aside.cancel()
            for future in waiting:
                future.cancel()
