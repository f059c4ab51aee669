"""`pkdsl compare`."""

from typing import Annotated, Any

import typer

import pkdsl
from pkdsl.cli.exit_status import Status
from pkdsl.cli.options import COMPARE_FLAGS, AllRows, Inputs, Json, Output, TimeLimit, reads_market
from pkdsl.cli.run import Run, status_after
from pkdsl.cli.streams import stderr_has_color, tell
from pkdsl.report.style import Style

Rules = Annotated[bool, typer.Option("--rules", help="Show what each rule in force costs, by dropping one at a time.")]
Scenario = Annotated[
    str | None,
    typer.Option("--scenario", metavar="NAME", help="Leave out the other scenarios; with --rules, every other case."),
]


@reads_market(COMPARE_FLAGS)
def compare(
    inputs: Inputs,
    rules: Rules = False,
    scenario: Scenario = None,
    as_json: Json = False,
    output: Output = None,
    all_rows: AllRows = False,
    time_limit: TimeLimit = None,
    **options: Any,
) -> Status:
    """Compare the award with no scenario and in each scenario.

    Shows side by side the welfare or cost, its difference from the first, and what each bidder wins.
    The cases share the time limit.

    \b
    Examples:
      pkdsl compare tender.pkd quotes.csv
      pkdsl compare tender.pkd quotes.csv --output scenarios.xlsx
      pkdsl compare market.pkd --rules
    """
    run = Run(inputs, output, as_json, all_rows, time_limit, tabular=True)
    answer = run.ask(lambda: pkdsl.compare, rules=rules, scenario=scenario, **options)

    from pkdsl.report.text.comparison import comparison_heading, render_comparison

    if run.destination.file is not None:
        tell(comparison_heading(answer, Style(stderr_has_color())))
    run.destination.deliver(answer, render_comparison)
    if answer.stopped_by != "interrupt" and all(case.status == "infeasible" for case in answer.cases):
        return Status.INFEASIBLE
    return status_after(answer.stopped_by)
