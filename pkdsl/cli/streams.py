"""Standard output for answers and standard error for all else, whatever they are connected to."""

import io
import json
import os
import re
import sys
from contextlib import suppress
from typing import TextIO

from pkdsl.base.diagnostics import InputError
from pkdsl.base.text import cause_of


def prepare_streams() -> None:
    """A name that the terminal's encoding lacks is then shown as escapes."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def is_terminal(stream: TextIO | None) -> bool:
    return stream is not None and stream.isatty() and os.environ.get("TERM") != "dumb"


def stdout_has_color() -> bool:
    return _has_color(sys.stdout)


def stderr_has_color() -> bool:
    return _has_color(sys.stderr)


def show(text: str) -> None:
    """Print an answer. A reader that has seen enough, as `head` does, is no failure."""
    try:
        _write(sys.stdout, f"{text}\n")
    except BrokenPipeError:
        pass
    except OSError as error:
        raise InputError.about(f"cannot write to standard output: {cause_of(error)}") from None


def show_json(document: str) -> None:
    """In ASCII, which reads the same in every encoding and cannot steer a terminal."""
    show(re.sub(r"[^\x00-~]+", lambda run: json.dumps(run[0])[1:-1], document))


def tell(text: str, end: str = "\n") -> None:
    """Print a message. Failing to must not cost the answer."""
    with suppress(OSError):
        _write(sys.stderr, text + end)


def _has_color(stream: TextIO | None) -> bool:
    return not os.environ.get("NO_COLOR") and (is_terminal(stream) or bool(os.environ.get("FORCE_COLOR")))


def _write(stream: TextIO | None, text: str) -> None:
    if stream is None:
        return
    try:
        stream.write(text)
        stream.flush()
    except OSError:
        # Python flushes again as it exits, and would complain there.
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
        raise
