"""`pkdsl auction`."""

from typing import Annotated, get_args

import typer

import pkdsl
from pkdsl.base.choices import AuctionRule
from pkdsl.cli.exit_status import Status
from pkdsl.cli.options import (
    AllRows,
    Currency,
    Date,
    Html,
    Inputs,
    Json,
    Output,
    TimeLimit,
    Title,
    one_of,
    reads_market,
)
from pkdsl.cli.run import Run, heading_for, status_after
from pkdsl.cli.streams import stderr_has_color, tell
from pkdsl.report.style import Style

_CONDENSED_ROUNDS = 40

Rule = Annotated[
    str | None,
    typer.Option(
        "--rule",
        **one_of(*get_args(AuctionRule)),
        help="The seller maximises profit over her costs (the default), or revenue over her reserves.",
    ),
]
Increment = Annotated[
    str | None,
    typer.Option(
        "--increment", metavar="AMOUNT", help="The price step; by default one unit of the market's finest decimal."
    ),
]
Rounds = Annotated[
    int | None,
    typer.Option(
        "--rounds",
        metavar="N",
        min=1,
        help="List at most N rounds, evenly spaced, with the last. Text lists 40 by default.",
    ),
]


@reads_market()
def auction(
    inputs: Inputs,
    rule: Rule = None,
    increment: Increment = None,
    rounds: Rounds = None,
    as_json: Json = False,
    output: Output = None,
    html: Html = None,
    title: Title = None,
    currency: Currency = None,
    date: Date = None,
    all_rows: AllRows = False,
    time_limit: TimeLimit = None,
) -> Status:
    """Run the ascending auction with straightforward bidders.

    Needs one unit of each item, superadditive values and subadditive costs, and then ends in an equilibrium.
    With a larger --increment it says how far from one it ends.

    \b
    Examples:
      pkdsl auction market.pkd
      pkdsl auction market.pkd --rule sun-yang
      pkdsl auction market.pkd --increment 50 --output auction.json
      pkdsl auction market.pkd --html report.html
    """
    heading = heading_for(title, currency, date, html)
    run = Run(inputs, output, as_json, all_rows, time_limit, tabular=True, html=html, heading=heading)
    if rounds is None and not (as_json or all_rows or output is not None):
        rounds = _CONDENSED_ROUNDS
    result = run.ask(lambda: pkdsl.auction, rule=rule, increment=increment, rounds=rounds)

    from pkdsl.report.text.auction import conclusion, render_auction

    if run.destination.file is not None:
        tell(conclusion(result, Style(stderr_has_color())))
    with run.then_page(result):
        run.destination.deliver(result, render_auction)
    return status_after(result.stopped_by)
