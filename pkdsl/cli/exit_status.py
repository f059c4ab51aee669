"""Exit statuses, and the one place where failures become messages."""

import traceback
from collections.abc import Callable
from enum import IntEnum
from functools import wraps
from typing import ParamSpec

import typer

from pkdsl.base.diagnostics import Diagnostic, InputError
from pkdsl.base.errors import EngineError, is_out_of_memory
from pkdsl.base.job import TimeLimitReached
from pkdsl.cli.streams import stderr_has_color, tell

Flags = ParamSpec("Flags")


class Status(IntEnum):
    ANSWERED = 0
    CHECK_FAILED = 1
    INFEASIBLE = 1
    BAD_INPUT = 2
    LIMIT = 3
    # EX_SOFTWARE. Not Python's usual 1, which a script would take for "no equilibrium".
    FAULT = 70
    INTERRUPTED = 130


def guarded(command: Callable[Flags, Status]) -> Callable[Flags, None]:
    """The command, exiting with the status that it returns or that its failure calls for."""

    @wraps(command)
    def run(*args: Flags.args, **kwargs: Flags.kwargs) -> None:
        try:
            status = command(*args, **kwargs)
        except typer.BadParameter:
            raise
        except (Exception, KeyboardInterrupt) as failure:
            status = _explain(failure)
        raise typer.Exit(int(status))

    return run


def _explain(failure: BaseException) -> Status:
    match failure:
        case InputError():
            tell(failure.render(stderr_has_color()))
            return Status.BAD_INPUT
        case KeyboardInterrupt():
            tell("Interrupted.")
            return Status.INTERRUPTED
        case TimeLimitReached():
            _error(str(failure), "there is no answer yet; allow more time with --time-limit")
            return Status.LIMIT
        case _ if is_out_of_memory(failure):
            _error("there is not enough memory for this market", "free some, or raise the limit that `ulimit -v` shows")
            return Status.LIMIT
        case EngineError():
            _error(f"the solver failed: {failure}", "this is no fault of the input; please report it with the market")
            return Status.FAULT
        case _:
            tell("".join(traceback.format_exception(failure)))
            _error("this is a bug in pkdsl", "please report it with the market and the lines above")
            return Status.FAULT


def _error(message: str, hint: str | None = None) -> None:
    tell(Diagnostic("error", message, hint=hint).render(stderr_has_color()))
