"""`pkdsl quote`."""

from functools import partial
from typing import Annotated

import typer

import pkdsl
from pkdsl.cli.exit_status import Status
from pkdsl.cli.options import Inputs, Json, Output, PriceOrder, Prices, Seed, TieBreak, TimeLimit, Workers, reads_market
from pkdsl.cli.run import Run, status_after

PackageText = Annotated[
    str,
    typer.Argument(metavar="PACKAGE", show_default=False, help="As in a bid: AAB, or 'North + 2*South'."),
]


@reads_market
def quote(
    inputs: Inputs,
    package: PackageText,
    prices: Prices = None,
    price_order: PriceOrder = None,
    tie_break: TieBreak = None,
    as_json: Json = False,
    output: Output = None,
    time_limit: TimeLimit = None,
    workers: Workers = None,
    seed: Seed = 0,
) -> Status:
    """Price a package that nobody bid on, keeping the equilibrium.

    \b
    Examples:
      pkdsl quote market.pkd AAB
      pkdsl quote market.pkd 'North + 2*South' --prices lowest
    """
    from pkdsl.report.text.prices import render_quote

    run = Run(inputs, output, as_json, False, time_limit)
    answer = run.ask(
        lambda: pkdsl.quote,
        package,
        prices=prices,
        price_order=price_order,
        tie_break=tie_break,
        workers=workers,
        seed=seed,
    )
    run.destination.deliver(answer, partial(render_quote, items=run.market.supply))
    return status_after(answer.stopped_by)
