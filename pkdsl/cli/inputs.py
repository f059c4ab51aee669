"""From a command's file arguments to a market, on the command's clock."""

import sys
import time
from concurrent.futures import Future
from threading import Thread
from typing import TYPE_CHECKING

from pkdsl.base.diagnostics import InputError
from pkdsl.base.job import SETUP_GRACE, Job
from pkdsl.base.text import cause_of, counted, printable
from pkdsl.cli.options import Inputs
from pkdsl.cli.progress import ProgressLine
from pkdsl.cli.streams import stderr_has_color, tell

if TYPE_CHECKING:
    from pkdsl.market import Market

STANDARD_STREAM = "-"
STANDARD_INPUT_NAME = "<stdin>"

_SHOWN_WARNINGS = 10
_POLL_SECONDS = 0.05


def read_market(inputs: Inputs, job: Job, every_warning: bool = False) -> "Market":
    """Read within the job's time limit, and print the notes and warnings."""
    market = read_silently(inputs, job)
    tell_notes(market, every_warning)
    shown = market.warnings if every_warning else market.warnings[:_SHOWN_WARNINGS]
    for warning in shown:
        tell(warning.render(stderr_has_color()), end="\n\n")
    if rest := len(market.warnings) - len(shown):
        tell(f"... and {counted(rest, 'more warning')}; --all shows every one", end="\n\n")
    return market


def read_silently(inputs: Inputs, job: Job) -> "Market":
    from pkdsl.formats import read_files

    if inputs.files.count(STANDARD_STREAM) > 1:
        raise InputError.about("standard input is given twice", "write - once")
    files = [(STANDARD_INPUT_NAME, standard_input(job)) if file == STANDARD_STREAM else file for file in inputs.files]
    with job.running(), ProgressLine(job.started, "reading"):
        return read_files(
            files,
            columns=inputs.columns,
            combine=inputs.combine,
            decimal=inputs.decimal,
            encoding=inputs.encoding,
            sheet=inputs.sheet,
            read_as=inputs.read_as,
            supply=inputs.supply,
        )


def tell_notes(market: "Market", every_note: bool) -> None:
    notes = market.notes if every_note else market.notes[:_SHOWN_WARNINGS]
    for note in notes:
        tell(f"note: {printable(note)}")
    if rest := len(market.notes) - len(notes):
        tell(f"... and {counted(rest, 'more note')}; --all shows every one")


def time_left(job: Job) -> float:
    return max(0.0, job.deadline - time.monotonic())


def standard_input(job: Job) -> bytes:
    """Read in a thread, so that a stalled pipe cannot outlast the time limit."""
    from pkdsl.formats.content import read_stream

    if sys.stdin is None:
        raise InputError.about("cannot read standard input: it is closed")
    # Unbuffered: Python aborts at exit if a thread still holds the buffer's lock.
    stream = getattr(sys.stdin.buffer, "raw", sys.stdin.buffer)
    content: Future[bytes] = Future()

    def read() -> None:
        try:
            content.set_result(read_stream(stream, "standard input"))
        except OSError as error:
            content.set_exception(InputError.about(f"cannot read standard input: {cause_of(error)}"))
        except (InputError, MemoryError) as error:
            content.set_exception(error)

    reader = Thread(target=read, daemon=True)
    reader.start()
    reader.join(_POLL_SECONDS)
    while not content.done():
        job.checkpoint(SETUP_GRACE)
        reader.join(_POLL_SECONDS)
    return content.result()
