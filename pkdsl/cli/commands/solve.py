"""`pkdsl solve`."""

from functools import partial
from typing import TYPE_CHECKING, Annotated, Any

import typer

import pkdsl
from pkdsl.base.diagnostics import InputError
from pkdsl.base.text import counted, printable
from pkdsl.cli.exit_status import Status
from pkdsl.cli.options import (
    SOLVE_FLAGS,
    AllRows,
    Currency,
    Date,
    Html,
    Inputs,
    Json,
    Output,
    RequireEquilibrium,
    TimeLimit,
    Title,
    check_verdict_flags,
    reads_market,
)
from pkdsl.cli.run import Run, heading_for, status_after
from pkdsl.cli.streams import stderr_has_color, tell
from pkdsl.report.style import Style

if TYPE_CHECKING:
    from pkdsl.report.accounts import Solved

Proof = Annotated[
    str | None,
    typer.Option("--proof", metavar="DIR", help="Also write certificates in VIPR 1.0, which anyone can check."),
]
Notices = Annotated[
    str | None,
    typer.Option(
        "--notices", metavar="DIR", help="Also write a web page for each bidder, with no rival's name or amount."
    ),
]
NoticeThresholds = Annotated[
    bool,
    typer.Option(
        "--notice-thresholds",
        help="Say in the notices what each losing bid needed to win. That reveals sums of rivals' bids.",
    ),
]


@reads_market(SOLVE_FLAGS)
def solve(
    inputs: Inputs,
    as_json: Json = False,
    output: Output = None,
    html: Html = None,
    title: Title = None,
    currency: Currency = None,
    date: Date = None,
    notices: Notices = None,
    notice_thresholds: NoticeThresholds = False,
    proof: Proof = None,
    all_rows: AllRows = False,
    require_equilibrium: RequireEquilibrium = False,
    time_limit: TimeLimit = None,
    **options: Any,
) -> Status:
    """Find the winners, and equilibrium prices if any exist.

    Gives the efficient allocation with its prices, or with the lottery which proves that no equilibrium exists.
    In a tender, gives the award of least cost. If no award is feasible, names the rules in conflict and exits with 1.
    Ctrl-C or the time limit gives the best allocation so far, with a bound.

    \b
    Examples:
      pkdsl solve market.pkd
      pkdsl solve market.pkd --prices lowest --tie-break most-winners,lottery
      pkdsl solve market.pkd --payments core --output result.json
      pkdsl solve tender.pkd quotes.csv --scenario lean
      pkdsl solve market.pkd --html report.html --notices notices
    """
    check_verdict_flags(options["allocation_only"], require_equilibrium)
    if notice_thresholds and notices is None:
        raise typer.BadParameter("--notice-thresholds needs --notices DIR.")
    heading = heading_for(title, currency, date, html, notices)
    run = Run(inputs, output, as_json, all_rows, time_limit, tabular=True, html=html, heading=heading)
    if require_equilibrium and run.market.tender is not None:
        raise InputError.about("a tender has no equilibrium verdict", "drop --require-equilibrium")
    if notices is None:
        return _solve(run, proof, require_equilibrium, options)[1]

    from pkdsl.cli.notices import NoticeRun

    with NoticeRun(notices, run, [output, html], options) as pages:
        return pages.deliver(*_solve(run, proof, require_equilibrium, options), notice_thresholds)


def _solve(run: Run, proof: str | None, require_equilibrium: bool, options: dict[str, Any]) -> tuple["Solved", Status]:
    result = run.ask(lambda: pkdsl.solve, proof=proof, **options)

    from pkdsl.report.text.result import render_result
    from pkdsl.report.text.verdict import Asked, head

    asked = Asked(
        options["prices"], options["payments"], options["tie_break"] is not None, options["alternatives"] is not None
    )
    if run.destination.file is not None:
        tell(head(result, Style(stderr_has_color()), asked))
    with run.then_page(result, asked):
        run.destination.deliver(result, partial(render_result, asked=asked))
    if run.destination.file is not None and (files := {name for c in result.certificates or () for name in c.files}):
        tell(f"Wrote {counted(len(files), 'certificate')} in {printable(str(proof))}.")
    limits = [result.stopped_by, *(entry.stopped_by for entry in result.certificates or ())]
    stopped_by = "interrupt" if "interrupt" in limits else next(filter(None, limits), None)
    if result.status == "infeasible" and stopped_by != "interrupt":
        return result, Status.INFEASIBLE
    supported = isinstance(result, pkdsl.Result) and result.equilibrium.exists
    if require_equilibrium and result.stopped_by is None and not supported:
        return result, Status.CHECK_FAILED
    return result, status_after(stopped_by)
