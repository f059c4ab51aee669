"""How a batch is going, and how it ended."""

import sys
import time
from collections import Counter
from collections.abc import Sequence

from pkdsl.base.job import Progress
from pkdsl.base.text import clip, counted, printable
from pkdsl.batch.rows import ANSWERS, Entry
from pkdsl.batch.worker import Row
from pkdsl.cli.exit_status import Status
from pkdsl.cli.streams import is_terminal, tell

_SHOWN_FAILURES = 10
_LOG_SECONDS = 10
_WORST_FIRST = {
    "fault": Status.FAULT,
    "worker": Status.FAULT,
    "input": Status.BAD_INPUT,
    "limit": Status.LIMIT,
    "stopped": Status.LIMIT,
    "infeasible": Status.INFEASIBLE,
}


class Tally:
    """Counts the rows of earlier runs too, so that a resumed batch ends as an unbroken one would."""

    def __init__(self, total: int, done: Sequence[Entry]) -> None:
        self._total = total
        self._outcomes = Counter(entry.outcome for entry in done)
        self._verdicts = Counter(entry.exists for entry in done)
        self._new_failures = 0
        self._logged = time.monotonic()

    def add(self, row: Row) -> None:
        entry = Entry.of(row)
        self._outcomes[entry.outcome] += 1
        self._verdicts[entry.exists] += 1
        if entry.failed:
            self._new_failures += 1
            if self._new_failures <= _SHOWN_FAILURES:
                cause = row["error"].partition("\n")[0].removeprefix("error: ")
                self.say(f"failed: {cause if entry.file in cause else f'{entry.file}: {cause}'}")
            elif self._new_failures == _SHOWN_FAILURES + 1:
                self.say("... further failures are only recorded")
        if not is_terminal(sys.stderr) and time.monotonic() - self._logged >= _LOG_SECONDS:
            self._logged = time.monotonic()
            tell(self.progress.stage)

    def say(self, message: str) -> None:
        """A line of its own, over the live one."""
        tell(("\r\x1b[K" if is_terminal(sys.stderr) else "") + printable(clip(message, 500)))

    @property
    def progress(self) -> Progress:
        failed = f", {self._failed:,} failed" if self._failed else ""
        return Progress(f"{self._outcomes.total():,} of {counted(self._total, 'market')} done{failed}", 0, None, None)

    def summary(self) -> str:
        counts = {
            "infeasible": self._outcomes["infeasible"],
            "stopped at the time limit": self._outcomes["stopped"],
            "failed": self._failed,
            "still to do": self._total - self._outcomes.total(),
        }
        parts = [f"{self._outcomes['solved']:,} solved", *(f"{n:,} {what}" for what, n in counts.items() if n)]
        text = f"{counted(self._total, 'market')}: {', '.join(parts)}."
        if self._verdicts[True] or self._verdicts[False]:
            text += f" An equilibrium exists in {self._verdicts[True]:,}, and none in {self._verdicts[False]:,}."
        return text

    def status(self, require_equilibrium: bool) -> Status:
        for outcome, status in _WORST_FIRST.items():
            if self._outcomes[outcome]:
                return status
        unsupported = self._outcomes["solved"] > self._verdicts[True]
        return Status.CHECK_FAILED if require_equilibrium and unsupported else Status.ANSWERED

    @property
    def _failed(self) -> int:
        return self._outcomes.total() - sum(self._outcomes[outcome] for outcome in ANSWERS)
