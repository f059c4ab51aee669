"""What is sent to a worker, what it does, and what comes back."""

import json
import time
from hashlib import sha256
from typing import Any, Literal, NamedTuple

import pkdsl
from pkdsl.base.diagnostics import InputError
from pkdsl.base.errors import EngineError, is_out_of_memory
from pkdsl.base.job import TimeLimitReached
from pkdsl.base.text import clip, printable

Failure = Literal["input", "limit", "worker", "fault"]
Row = dict[str, Any]

_LONGEST_ERROR = 10_000


class Settings(NamedTuple):
    """The keywords of `read_files` and of `solve`, and whether a summary will do for the whole result."""

    reading: dict[str, Any]
    solving: dict[str, Any]
    summary: bool
    version: str = pkdsl.__version__

    @property
    def stated(self) -> str:
        """All that can change an answer, as each row records it. A default reads the same given or left out."""
        given = {**self.reading, **self.solving, "workers": None}
        defaults = (("prices", "dual"), ("seed", 0), ("allocation_only", False))
        named = sorted(pair for pair in given.items() if pair[1] is not None and pair not in defaults)
        return " ".join(f"{name}={json.dumps(value)}" for name, value in named) or "defaults"


class Task(NamedTuple):
    """`content` is None for a file that could not be read."""

    file: str
    content: bytes | None
    settings: Settings

    def row(self, fields: Row) -> Row:
        return {"file": self.file, **fields, "settings": self.settings.stated, "sha256": digest(self.content)}

    def failed(self, failure: Failure, error: str) -> Row:
        return self.row({"status": "failed", "failure": failure, "error": clip(error, _LONGEST_ERROR)})


def digest(content: bytes | None) -> str | None:
    return None if content is None else sha256(content).hexdigest()


def answer(task: Task) -> Row:
    """The market's row. This raises only if the worker is unfit for any market."""
    from pkdsl.api.many import solve_contents
    from pkdsl.market.names import quote_name
    from pkdsl.report.accounts import total_of, winner_count
    from pkdsl.report.result_tables import tables_of

    settings = task.settings
    if settings.version != pkdsl.__version__:
        raise RuntimeError(f"it has pkdsl {pkdsl.__version__}, not {settings.version}")
    started = time.monotonic()
    try:
        result = solve_contents([(printable(task.file), task.content or b"")], settings.reading, settings.solving)
        seconds = round(time.monotonic() - started, 3)
        if not settings.summary:
            return task.row({**json.loads(result.to_json(indent=None)), "seconds": seconds})
        fields = tables_of(result)[0].first_row()
        winners = None if total_of(result) is None else winner_count(result)
        fields["conflict"] = ", ".join(map(quote_name, result.conflict or ())) or None
        return task.row({**fields, "winners": winners, "warnings": len(result.warnings), "seconds": seconds})
    except InputError as error:
        return task.failed("input", error.render())
    except TimeLimitReached as error:
        return task.failed("limit", str(error))
    except EngineError as error:
        return task.failed("fault", f"the solver failed: {error}")
    except Exception as error:
        if is_out_of_memory(error):
            return task.failed("limit", "there is not enough memory for this market")
        return task.failed("fault", f"this is a bug in pkdsl: {error!r}")
