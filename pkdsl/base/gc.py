"""Rests the cycle collector while a market is made: its objects hold no cycles, and would be walked many times."""

import gc
import threading
from collections.abc import Iterator
from contextlib import contextmanager

_turn = threading.Lock()


@contextmanager
def collector_paused() -> Iterator[None]:
    """Only the caller that turned the collector off turns it on, so overlapping threads cannot keep it off."""
    if not gc.isenabled() or not _turn.acquire(blocking=False):
        yield
        return
    try:
        gc.disable()
        yield
    finally:
        gc.enable()
        _turn.release()
