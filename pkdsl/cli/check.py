"""`pkdsl check`."""

from typing import Annotated

import typer

from pkdsl.cli.exits import Status
from pkdsl.cli.options import Inputs, reads_market
from pkdsl.cli.reading import STANDARD_STREAM, read_market
from pkdsl.cli.streams import show, stdout_has_color
from pkdsl.diagnostics import counted, printable
from pkdsl.job import Job
from pkdsl.report.style import Style


@reads_market
def check(
    inputs: Inputs, every_warning: Annotated[bool, typer.Option("--all", help="Show every warning.")] = False
) -> Status:
    """Validate a market without solving it.

    Reports every mistake, or else shows the supplies, cost steps and connections in force, and whether
    Theorem 1 guarantees an equilibrium.

    \b
    Example:
      pkdsl check market.pkd
    """
    from pkdsl.report.guarantee import render_guarantee
    from pkdsl.report.summary import render_market
    from pkdsl.theory import guarantee

    market = read_market(inputs, Job(), every_warning)
    first, *others = inputs.files
    name = "The market" if others or first == STANDARD_STREAM else printable(first)
    doubts = f", with {counted(len(market.warnings), 'warning')}" if market.warnings else ""
    heading = Style(stdout_has_color()).paint(f"{name} is valid{doubts}.", "doubt" if doubts else "good")
    show(f"{heading}\n\n{render_market(market)}\n\n{render_guarantee(guarantee(market))}")
    return Status.ANSWERED
