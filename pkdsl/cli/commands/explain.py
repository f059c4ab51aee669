"""`pkdsl explain`."""

import sys
from functools import partial
from typing import Annotated, Any

import typer

import pkdsl
from pkdsl.cli.exit_status import Status
from pkdsl.cli.options import (
    EQUILIBRIUM_FLAGS,
    PAYMENTS_FLAG,
    SCENARIO_FLAG,
    Inputs,
    Json,
    Output,
    TimeLimit,
    reads_market,
)
from pkdsl.cli.run import Run, status_after

_DEFAULT_BIDS = 20

Packages = Annotated[
    list[str] | None,
    typer.Option(
        "--package",
        metavar="P",
        help="Why this package, such as AB or 2*A+B, has its price. With --buyer, only the bids on it. "
        "Repeat it for several.",
    ),
]
Bidders = Annotated[
    list[str] | None,
    typer.Option(
        "--buyer",
        "--supplier",
        metavar="NAME",
        help="Why this bidder won or lost, which rules kept a bid out, and the amount that would win. "
        "Repeat it for several.",
    ),
]
MaxBids = Annotated[
    int | None,
    typer.Option(
        "--max-bids",
        metavar="N",
        min=0,
        help=f"Find the least bid for N of each buyer's bids; {_DEFAULT_BIDS} by default, and all with --all.",
    ),
]
Everything = Annotated[bool, typer.Option("--all", help="Show every row, and find the least bid for every bid.")]


@reads_market([PAYMENTS_FLAG, SCENARIO_FLAG, *EQUILIBRIUM_FLAGS])
def explain(
    inputs: Inputs,
    packages: Packages = None,
    buyers: Bidders = None,
    max_bids: MaxBids = None,
    as_json: Json = False,
    output: Output = None,
    everything: Everything = False,
    time_limit: TimeLimit = None,
    **options: Any,
) -> Status:
    """Explain a price, a win or a loss, or the verdict.

    With neither --package nor --buyer, gives the bids and partitions that conflict if no equilibrium exists.
    Give the same rules and seed as to `solve`, so that the outcome explained is the one awarded.

    \b
    Examples:
      pkdsl explain market.pkd
      pkdsl explain market.pkd --package AB --prices lowest
      pkdsl explain market.pkd --buyer north --buyer south --payments core
      pkdsl explain tender.pkd --supplier mill --scenario lean
    """
    if max_bids is not None and not buyers:
        raise typer.BadParameter("--max-bids needs --buyer or --supplier.")
    if max_bids is None:
        max_bids = sys.maxsize if everything else _DEFAULT_BIDS
    from pkdsl.report.text.explanation import render_explanation

    run = Run(inputs, output, as_json, everything, time_limit)
    answer = run.ask(lambda: pkdsl.explain, packages=packages, buyer=buyers, max_bids=max_bids, **options)
    run.destination.deliver(answer, partial(render_explanation, items=run.market.supply))
    if answer.status == "infeasible" and answer.stopped_by != "interrupt":
        return Status.INFEASIBLE
    return status_after(answer.stopped_by)
