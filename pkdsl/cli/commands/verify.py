"""`pkdsl verify`."""

from pathlib import Path
from typing import Annotated

import typer

from pkdsl.base.job import Job
from pkdsl.cli.exit_status import Status
from pkdsl.cli.inputs import STANDARD_INPUT_NAME, STANDARD_STREAM, read_market, standard_input, time_left
from pkdsl.cli.options import Inputs, Json, Output, TimeLimit, reads_market
from pkdsl.cli.output import Destination
from pkdsl.cli.progress import ProgressLine
from pkdsl.cli.streams import stderr_has_color, tell
from pkdsl.report.style import Style

ResultFile = Annotated[
    str,
    typer.Option("--result", metavar="FILE", show_default=False, help="The JSON of `solve` or `auction`; - for stdin."),
]
Proof = Annotated[
    str | None,
    typer.Option("--proof", metavar="DIR", help="Check the certificates that `solve --proof` wrote, with no solver."),
]


@reads_market()
def verify(
    inputs: Inputs,
    result: ResultFile,
    proof: Proof = None,
    as_json: Json = False,
    output: Output = None,
    time_limit: TimeLimit = None,
) -> Status:
    """Check a saved result against its market.

    Works from the definitions, with none of the code that cleared the market. Exits with status 1 if a claim fails,
    and 3 if one is left undecided.

    \b
    Examples:
      pkdsl verify market.pkd --result result.json
      pkdsl verify market.pkd --result result.json --proof proof
      pkdsl verify seller.pkd bids.csv --result auction.json --json
    """
    if result == STANDARD_STREAM and result in inputs.files:
        raise typer.BadParameter("the market and the result cannot both come from standard input.")
    job = Job(time_limit)
    destination = Destination(output, [*inputs.files, result], as_json, all_rows=True)

    from pkdsl.api import verify as api
    from pkdsl.api.common import Interrupted
    from pkdsl.report.text.verification import conclusion, render_verification

    if result == STANDARD_STREAM:
        stated = api.read_result(standard_input(job), STANDARD_INPUT_NAME)
    else:
        stated = api.as_result(Path(result))
    market = read_market(inputs, job)
    with ProgressLine(job.started, "checking") as progress:
        try:
            found = api.verify(market, stated, proof=proof, time_limit=time_left(job), progress=progress)
        except Interrupted as interruption:
            found = interruption.result

    if destination.file is not None:
        tell(conclusion(found, Style(stderr_has_color())))
    destination.deliver(found, render_verification)
    if found.stopped_by == "interrupt":
        return Status.INTERRUPTED
    return {True: Status.ANSWERED, False: Status.CHECK_FAILED, None: Status.LIMIT}[found.holds]
