"""`pkdsl solve`."""

from typing import TYPE_CHECKING, Annotated

import typer

from pkdsl.cli.answer import Destination
from pkdsl.cli.exits import Status
from pkdsl.cli.options import AllRows, File, Json, Output, Seed, TimeLimit, Workers
from pkdsl.cli.progress import ProgressLine
from pkdsl.cli.reading import read_market, time_left
from pkdsl.cli.streams import stderr_has_color, tell
from pkdsl.job import Job
from pkdsl.report.style import Style

if TYPE_CHECKING:
    from pkdsl.results import Result

AllocationOnly = Annotated[
    bool, typer.Option("--allocation-only", help="Find the efficient allocation (SWP) alone: no prices, no verdict.")
]
RequireEquilibrium = Annotated[
    bool, typer.Option("--require-equilibrium", help="Exit with status 1 if no equilibrium exists.")
]


def solve(
    file: File,
    as_json: Json = False,
    output: Output = None,
    all_rows: AllRows = False,
    allocation_only: AllocationOnly = False,
    require_equilibrium: RequireEquilibrium = False,
    time_limit: TimeLimit = None,
    workers: Workers = None,
    seed: Seed = 0,
) -> Status:
    """Find the winners, and equilibrium prices if any exist.

    Gives the efficient allocation with its prices, or with the lottery which proves that no equilibrium exists.
    Ctrl-C or the time limit gives the best allocation so far, with a bound.

    \b
    Examples:
      pkdsl solve market.pkd
      pkdsl solve market.pkd --time-limit 60 --output result.json
    """
    if allocation_only and require_equilibrium:
        raise typer.BadParameter("--allocation-only leaves out the verdict that --require-equilibrium needs.")
    job = Job(time_limit)
    destination = Destination(output, [file], as_json, all_rows)
    market = read_market(file, job, every_warning=all_rows)

    with ProgressLine(job.started, "loading the solver") as progress:
        from pkdsl.api import clearing, running
        from pkdsl.report.text import render_result
        from pkdsl.report.verdict import verdict

        try:
            result = clearing.solve(
                market,
                allocation_only=allocation_only,
                time_limit=time_left(job),
                workers=workers,
                seed=seed,
                progress=progress,
            )
        except running.Interrupted as interruption:
            result = interruption.result

    if destination.file is not None:
        tell(verdict(result, Style(stderr_has_color())))
    destination.deliver(result, render_result)
    return _status(result, require_equilibrium)


def _status(result: "Result", require_equilibrium: bool) -> Status:
    if result.stopped_by == "interrupt":
        return Status.INTERRUPTED
    if result.status == "stopped" or result.equilibrium.reason == "undecided":
        return Status.LIMIT
    return Status.CHECK_FAILED if require_equilibrium and not result.equilibrium.exists else Status.ANSWERED
