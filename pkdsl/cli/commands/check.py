"""`pkdsl check`."""

from typing import Annotated

import typer

from pkdsl.base.diagnostics import InputError
from pkdsl.base.job import Job
from pkdsl.base.text import counted, printable
from pkdsl.cli.exit_status import Status
from pkdsl.cli.inputs import STANDARD_INPUT_NAME, STANDARD_STREAM, read_market, read_silently, tell_notes
from pkdsl.cli.options import Inputs, one_of, reads_market
from pkdsl.cli.streams import show, stdout_has_color
from pkdsl.report.style import Style

Format = Annotated[
    str,
    typer.Option(
        "--format",
        **one_of("full", "short"),
        show_default=False,
        help="short prints only file:line:column: lines, one for each error or warning, for editors.",
    ),
]


@reads_market()
def check(
    inputs: Inputs,
    every_warning: Annotated[bool, typer.Option("--all", help="Show every warning.")] = False,
    form: Format = "full",
) -> Status:
    """Validate a market without solving it.

    Reports every mistake, or else shows the supplies or needs, cost steps, connections, rules and scenarios, and
    whether Theorem 1 guarantees an equilibrium.

    \b
    Examples:
      pkdsl check market.pkd
      pkdsl check --format short seller.pkd bids.csv
    """
    if form not in ("full", "short"):
        raise typer.BadParameter("--format is full or short.")
    if form == "short":
        return _check_for_editors(inputs)
    from pkdsl.report.text.market import render_guarantee, render_market

    market = read_market(inputs, Job(), every_warning)
    first, *others = inputs.files
    name = "The market" if others or first == STANDARD_STREAM else printable(first)
    doubts = f", with {counted(len(market.warnings), 'warning')}" if market.warnings else ""
    heading = Style(stdout_has_color()).paint(f"{name} is valid{doubts}.", "doubt" if doubts else "good")
    show(f"{heading}\n\n{render_market(market)}\n\n{render_guarantee(market)}")
    return Status.ANSWERED


def _check_for_editors(inputs: Inputs) -> Status:
    try:
        market = read_silently(inputs, Job())
    except InputError as error:
        status, diagnostics = Status.BAD_INPUT, error.diagnostics
    else:
        tell_notes(market, every_note=True)
        status, diagnostics = Status.ANSWERED, market.warnings
    files = [STANDARD_INPUT_NAME if file == STANDARD_STREAM else file for file in inputs.files]
    if diagnostics:
        show("\n".join(each.one_line(_file_meant(each.message, files)) for each in diagnostics))
    return status


def _file_meant(message: str, files: list[str]) -> str:
    """Editors drop a message that has no place, so it goes to the file that it names, or else to the first."""
    return next((file for file in files if any(f" {file}{end}" in f" {message} " for end in " :,")), files[0])
