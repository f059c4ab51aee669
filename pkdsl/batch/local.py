"""Local workers. Each has a pipe of its own and one market at a time, so a death costs that market alone.

A ProcessPoolExecutor would fail every market in flight, and could not say which was to blame.
"""

import multiprocessing
import os
import signal
import sys
from collections.abc import Generator, Iterator
from contextlib import contextmanager, suppress
from multiprocessing import resource_tracker
from multiprocessing.connection import Connection, wait
from threading import Thread

from pkdsl.base.errors import EngineError
from pkdsl.batch.worker import Row, Task, answer

_MOST_FALSE_STARTS = 3


def on_processes(tasks: Iterator[Task], jobs: int) -> Generator[Row, None, None]:
    """A row for each task, as they finish. Closing the generator ends the workers."""
    workers: list[_Worker] = []
    try:
        while len(workers) < jobs and (task := next(tasks, None)):
            workers.append(_Worker(task))
        for worker in workers:
            worker.send()
        while workers:
            ready = wait([worker.pipe for worker in workers])
            for worker in [worker for worker in workers if worker.pipe in ready]:
                if (row := worker.receive()) is None:
                    continue
                yield row
                if task := next(tasks, None):
                    worker.task = task
                    worker.send()
                else:
                    worker.end()
                    workers.remove(worker)
    finally:
        for worker in workers:
            worker.end()


class _Worker:
    def __init__(self, task: Task) -> None:
        self.task = task
        self._begun = False
        self._false_starts = 0
        self._start()

    def send(self) -> None:
        if self.pipe.closed:
            self._start()
        self._begun = False
        with suppress(OSError):  # If the worker is dead, `receive` finds that out.
            self.pipe.send(self.task)

    def receive(self) -> Row | None:
        """The task's row, or None if that is still to come."""
        try:
            row: Row | None = self.pipe.recv()
        except (EOFError, OSError):
            return self._bury()
        self._begun, self._false_starts = True, 0
        return row

    def end(self) -> None:
        self._process.kill()
        self._process.join()
        self.pipe.close()

    def _start(self) -> None:
        # Not a fork, which would share the lock on the output and the pipes of the other workers.
        context = multiprocessing.get_context("spawn")
        try:
            self.pipe, far_end = context.Pipe()
            self._process = context.Process(target=_serve, args=(far_end,), daemon=True)
            with far_end, _interrupts_held():
                self._process.start()
        except OSError as error:
            raise EngineError(f"cannot start a worker ({error.strerror}); try fewer --jobs") from None

    def _bury(self) -> Row | None:
        self._process.join(1)
        self.end()
        code = self._process.exitcode or 0
        cause = f"exit status {code}" if code >= 0 else f"signal {-code}, {signal.strsignal(-code)}"
        if self._begun:
            return self.task.failed("worker", f"the worker died on this market ({cause})")
        # It died before it took the market up, so the market is not to blame.
        self._false_starts += 1
        if self._false_starts == _MOST_FALSE_STARTS:
            raise EngineError(f"workers die as they start ({cause})")
        self.send()
        return None


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """A child inherits the mask, so Ctrl-C cannot strike it before it has begun to ignore that."""
    if sys.platform == "win32":
        yield
        return
    resource_tracker.ensure_running()  # Starting it would clear the mask.
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _serve(pipe: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    Thread(target=_die_with_parent, daemon=True).start()
    import pkdsl.api.many  # noqa: F401, as a death while the solver loads is no market's fault

    with suppress(EOFError, OSError):
        while True:
            task = pipe.recv()
            pipe.send(None)
            pipe.send(answer(task))


def _die_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
