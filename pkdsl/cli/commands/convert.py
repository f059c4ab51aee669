"""`pkdsl convert`."""

import io
import sys
from typing import Annotated

import typer

from pkdsl.base.diagnostics import InputError
from pkdsl.base.job import Job
from pkdsl.base.text import printable
from pkdsl.cli.exit_status import Status
from pkdsl.cli.inputs import STANDARD_STREAM, read_market
from pkdsl.cli.options import Inputs, one_of, reads_market
from pkdsl.cli.output import OutputFile
from pkdsl.cli.streams import show, tell

Target = Annotated[
    str | None,
    typer.Option("--output", "-o", metavar="FILE", help="Write to FILE, in the format that its name ends in."),
]
To = Annotated[
    str | None,
    typer.Option(
        "--to", **one_of("pkd", "json", "lp", "mps"), help="The format, for standard output or another file name."
    ),
]
Relax = Annotated[bool, typer.Option("--relax", help="With lp or mps: write the linear relaxation.")]
Scenario = Annotated[
    str | None,
    typer.Option("--scenario", metavar="NAME", help="With lp or mps: put the rules of this scenario in force."),
]
EveryWarning = Annotated[bool, typer.Option("--all", help="Show every warning.")]


@reads_market()
def convert(
    inputs: Inputs,
    output: Target = None,
    to: To = None,
    relax: Relax = False,
    scenario: Scenario = None,
    every_warning: EveryWarning = False,
) -> Status:
    """Write a market as .pkd or JSON, or for another solver.

    .pkd and JSON read back as the same market. LP and MPS hold the welfare problem, SWP, or a
    tender's problem of least cost.

    \b
    Examples:
      pkdsl convert seller.pkd bids.xlsx --output market.pkd
      pkdsl convert market.pkd --to json
      pkdsl convert market.pkd --relax --output swlp.mps
    """
    from pkdsl.api import export

    file = None if output is None or output == STANDARD_STREAM else OutputFile(output, inputs.files)
    implied = file.suffix[1:] if file is not None and file.suffix[1:] in export.FORMATS else None
    if to is None and file is not None and file.suffix[1:] in export.BID_FORMATS:
        to = file.suffix[1:]
    if to is None and implied is None:
        message = "no format is given" if file is None else f"the name {file.name} does not show a format to write"
        raise InputError.about(message, "give --to pkd, json, lp or mps, or an --output that ends in one of them")
    chosen = export.checked_format(to or implied or "", relax, scenario)
    if implied not in (None, chosen):
        raise InputError.about(f"--to asks for {chosen}, but the output's name ends in .{implied}", "leave out --to")

    text, warnings = export.convert_with_warnings(read_market(inputs, Job(), every_warning), chosen, relax, scenario)
    for warning in warnings:
        tell(f"warning: {warning}")
    if file is not None:
        file.write(text.encode())
        tell(f"Wrote {printable(file.name)}.")
    else:
        # This is a file's content: in a narrower encoding, names would be lost.
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(encoding="utf-8")
        show(text.removesuffix("\n"))
    return Status.ANSWERED
