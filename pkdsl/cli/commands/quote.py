"""`pkdsl quote`."""

from functools import partial
from typing import Annotated, Any

import typer

import pkdsl
from pkdsl.cli.exit_status import Status
from pkdsl.cli.options import (
    EQUILIBRIUM_FLAGS,
    SCENARIO_FLAG,
    Inputs,
    Json,
    Output,
    TimeLimit,
    reads_market,
)
from pkdsl.cli.run import Run, status_after

PackageText = Annotated[
    str,
    typer.Argument(metavar="PACKAGE", show_default=False, help="As in a bid: AAB, or 'North + 2*South'."),
]


@reads_market([SCENARIO_FLAG, *EQUILIBRIUM_FLAGS])
def quote(
    inputs: Inputs,
    package: PackageText,
    as_json: Json = False,
    output: Output = None,
    time_limit: TimeLimit = None,
    **options: Any,
) -> Status:
    """Price a package that nobody bid on, keeping the equilibrium.

    \b
    Examples:
      pkdsl quote market.pkd AAB
      pkdsl quote market.pkd 'North + 2*South' --prices lowest
    """
    from pkdsl.report.text.prices import render_quote

    run = Run(inputs, output, as_json, False, time_limit)
    answer = run.ask(lambda: pkdsl.quote, package, **options)
    run.destination.deliver(answer, partial(render_quote, items=run.market.supply))
    return status_after(answer.stopped_by)
