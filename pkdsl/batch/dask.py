"""Workers on a Dask cluster. They are sent the contents of the files, so they need no shared disk."""

import logging
import time
from collections.abc import Callable, Generator, Iterator
from contextlib import suppress
from itertools import islice
from queue import Empty, SimpleQueue
from typing import Any

from pkdsl.base.diagnostics import InputError
from pkdsl.base.text import clip
from pkdsl.batch import worker
from pkdsl.batch.worker import Row, Task

_CONNECT_SECONDS = 10
_POLL_SECONDS = 1.0
_RESUME = "the rows so far are kept, and the same command resumes"


def on_cluster(
    tasks: Iterator[Task], address: str, jobs: int | None, notify: Callable[[str], None]
) -> Generator[Row, None, None]:
    """A row for each task, as they finish. Raises InputError if the cluster is out of reach or cannot run pkdsl."""
    client = _connect(address)
    try:
        cluster = _Cluster(client, address, notify)
        # Dask blames a death on every task that the worker held. Run alone, a market answers only for itself.
        suspects = []
        for task, row in cluster.run(tasks, jobs):
            if row is None:
                suspects.append(task)
            else:
                yield row
        for task, row in cluster.run(iter(suspects), 1):
            yield row or task.failed("worker", "the worker died on this market, also when it ran alone")
    finally:
        with suppress(OSError):
            client.close(timeout=_CONNECT_SECONDS)


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        hint = "install pkdsl with its extra `dask`, or pip install 'dask[distributed]'"
        raise InputError.about("--scheduler needs Dask, which is not installed", hint) from None
    # Dask logs tracebacks for what is reported here in a line.
    for name in ("distributed", "distributed.client"):
        logging.getLogger(name).setLevel(logging.CRITICAL)
    hint = "give the address that `dask scheduler` prints, such as tcp://HOST:8786"
    if not address.strip():
        raise InputError.about("the address of the scheduler is empty", hint)
    try:
        return Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except Exception as error:
        raise InputError.about(f"cannot reach a Dask scheduler at {clip(address)}: {error}", hint) from None


class _Cluster:
    def __init__(self, client: Any, address: str, notify: Callable[[str], None]) -> None:
        self._client, self._address, self._notify = client, clip(address), notify
        self._threads: int | None = None
        self._counted = float("-inf")

    def run(self, tasks: Iterator[Task], jobs: int | None) -> Iterator[tuple[Task, Row | None]]:
        """Each task with its row, or with None if Dask gave it up because workers died."""
        flying: dict[Any, Task] = {}
        landed: SimpleQueue[Any] = SimpleQueue()
        while True:
            threads = self._count_threads()
            for task in islice(tasks, max(0, (jobs or 2 * threads + 2) - len(flying))):
                future = self._submit(task)
                flying[future] = task
                future.add_done_callback(landed.put)
            if not flying:
                return
            try:
                future = landed.get(timeout=_POLL_SECONDS)
            except Empty:
                continue
            yield flying.pop(future), self._row(future)

    def _submit(self, task: Task) -> Any:
        from dask.core import literal

        try:
            # Dask would search a tuple for tasks and keys of its own.
            return self._client.submit(_answer, literal(task), pure=False)
        except Exception:
            raise self._lost() from None

    def _row(self, future: Any) -> Row | None:
        from distributed import KilledWorker

        try:
            row: Row = future.result()
        except KilledWorker:
            return None
        except Exception as error:
            if future.status != "error":
                raise self._lost() from None
            hint = f"the scheduler and every worker need this version of pkdsl; {_RESUME}"
            raise InputError.about(f"the cluster at {self._address} cannot run pkdsl: {error}", hint) from None
        finally:
            future.release()
        return row

    def _count_threads(self) -> int:
        if time.monotonic() - self._counted >= _POLL_SECONDS:
            if self._client.status != "running":
                raise self._lost()
            try:
                threads = sum(self._client.nthreads().values())
            except Exception:
                raise self._lost() from None
            if threads == 0 and self._threads != 0:
                self._notify(f"the scheduler at {self._address} has no workers; waiting for one")
            self._threads, self._counted = threads, time.monotonic()
        return self._threads or 0

    def _lost(self) -> InputError:
        return InputError.about(f"lost the Dask scheduler at {self._address}", _RESUME)


def _answer(wrapped: Callable[[], Task]) -> Row:
    return worker.answer(wrapped())
