"""Rests the cycle collector while a market's objects are made: they hold no cycles, and it would walk them all often."""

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
