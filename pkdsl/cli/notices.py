"""`solve --notices`."""

from collections.abc import Iterable
from typing import Any, Literal, Self

from pkdsl.api.notices import CHARGE, why_no_notices, write_into
from pkdsl.base.diagnostics import Diagnostic, InputError
from pkdsl.base.job import Job
from pkdsl.base.text import counted, printable
from pkdsl.cli.exit_status import Status
from pkdsl.cli.inputs import STANDARD_STREAM, time_left
from pkdsl.cli.progress import ProgressLine
from pkdsl.cli.run import Run
from pkdsl.cli.streams import stderr_has_color, tell
from pkdsl.market.names import cite_name
from pkdsl.report.accounts import Solved
from pkdsl.report.notices.folder import NoticeFolder


class NoticeRun:
    """Made before the solve, to find at once what would prevent notices. On exit, it warns if old ones remain."""

    def __init__(self, name: str, run: Run, outputs: Iterable[str | None], options: dict[str, Any]) -> None:
        self._run, self._options, self._is_current = run, options, False
        self._market = market = run.market.in_scenario(options["scenario"])
        if name == STANDARD_STREAM or name.startswith("--"):
            raise InputError.about(f"--notices needs a folder, not {name}", "try --notices notices")
        if market.tender is None and options["payments"] is None:
            if options["allocation_only"]:
                raise InputError.about("notices need payments, which --allocation-only leaves out", CHARGE)
            if rules := market.rules_without_equilibrium:
                cause = f"there are no equilibrium prices under rule {cite_name(rules[0].name)}"
                raise InputError.about(f"notices need payments, and {cause}", CHARGE)
        files = [output for output in outputs if output and output != STANDARD_STREAM]
        self._folder = NoticeFolder(name, (buyer.name for buyer in market.buyers), files)

    def deliver(self, result: Solved, status: Status, thresholds: bool) -> Status:
        """Write the notices if the result is final. Gives the command's status, which was `status` so far."""
        refusal = why_no_notices(result)
        if refusal is None and status == Status.INTERRUPTED:
            refusal = "no notices are written, as the run was interrupted", "run it again"
        if refusal is None and status == Status.CHECK_FAILED:
            refusal = "no notices are written, as there is no equilibrium", "drop --require-equilibrium"
        if refusal is not None:
            _say("error", *refusal)
            return status or Status.BAD_INPUT
        clock, options = self._run.job, self._options
        with ProgressLine(clock.started, "notices") as progress:
            job = Job(time_left(clock), options["workers"], options["seed"], progress, options["method"] or "auto")
            written = write_into(self._folder, self._market, result, self._run.heading, job if thresholds else None)
        self._is_current = True
        removed = f", and removed {written.removed:,} of an earlier run" * bool(written.removed)
        tell(f"Wrote {counted(len(self._folder.files), 'notice')} in {printable(str(self._folder.path))}{removed}.")
        for bidder, file in self._folder.files.items():
            if "." in file.stem:
                tell(f"  {file.name} is for {cite_name(bidder)}")
        if written.missing:
            message = f"the time limit left {counted(written.missing, 'threshold')} out, and the notices say so"
            _say("warning", message, "for all of them, run again with a longer --time-limit")
        return Status.LIMIT if written.missing else status

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        if not self._is_current and (earlier := self._folder.earlier()):
            message = f"{self._folder.path} still holds {counted(len(earlier), 'notice')} of an earlier run"
            _say("warning", message, "do not send them for this one")


def _say(severity: Literal["error", "warning"], message: str, hint: str) -> None:
    tell(Diagnostic(severity, message, hint=hint).render(stderr_has_color()))
