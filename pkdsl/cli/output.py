"""Files that a command writes."""

import sys
from collections.abc import Sequence
from contextlib import suppress

from pkdsl.base.atomic_write import AtomicFile
from pkdsl.cli.inputs import STANDARD_STREAM


class OutputFile(AtomicFile):
    def __init__(self, name: str, inputs: Sequence[str]) -> None:
        """An input of `-` protects the file that standard input is redirected from."""
        protected: list[str | int] = [source for source in inputs if source != STANDARD_STREAM]
        if STANDARD_STREAM in inputs and sys.stdin:
            with suppress(OSError):
                protected.append(sys.stdin.fileno())
        super().__init__(name, protected)
