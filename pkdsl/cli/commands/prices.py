"""`pkdsl prices`."""

from functools import partial
from typing import Annotated, Any

import typer

import pkdsl
from pkdsl.cli.exit_status import Status
from pkdsl.cli.options import (
    SCENARIO_FLAG,
    SEARCH_FLAGS,
    AllRows,
    Inputs,
    Json,
    Output,
    TimeLimit,
    reads_market,
)
from pkdsl.cli.run import Run, status_after

Enumerate = Annotated[bool, typer.Option("--enumerate", help="Also list the whole-number price vectors.")]
Limit = Annotated[
    int | None,
    typer.Option(
        "--limit",
        metavar="N",
        min=1,
        help="The most vectors to list; 1000 by default. Reaching it is an answer, with status 0.",
    ),
]


@reads_market([SCENARIO_FLAG, *SEARCH_FLAGS])
def prices(
    inputs: Inputs,
    list_vectors: Enumerate = False,
    limit: Limit = None,
    as_json: Json = False,
    output: Output = None,
    all_rows: AllRows = False,
    time_limit: TimeLimit = None,
    **options: Any,
) -> Status:
    """Give each package's range of equilibrium prices.

    \b
    Examples:
      pkdsl prices market.pkd
      pkdsl prices market.pkd --enumerate --limit 20
    """
    from pkdsl.report.text.prices import render_ranges

    if limit is not None and not list_vectors:
        raise typer.BadParameter("--limit counts the vectors of --enumerate: give both.")
    run = Run(inputs, output, as_json, all_rows, time_limit, tabular=True)
    ranges = run.ask(lambda: pkdsl.price_ranges, enumerate=list_vectors, limit=limit, **options)
    render = partial(render_ranges, items=run.market.supply, vectors_asked=list_vectors)
    run.destination.deliver(ranges, render)
    return status_after(ranges.stopped_by)
