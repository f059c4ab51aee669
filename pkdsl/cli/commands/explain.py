"""`pkdsl explain`."""

import sys
from typing import Annotated

import typer

import pkdsl
from pkdsl.cli.exit_status import Status
from pkdsl.cli.options import Inputs, Json, Output, PriceOrder, Prices, Seed, TieBreak, TimeLimit, Workers, reads_market
from pkdsl.cli.run import Run, status_after

_DEFAULT_BIDS = 20

PackageText = Annotated[
    str | None, typer.Option("--package", metavar="P", help="Why this package has its price, such as AB or 2*A+B.")
]
BuyerName = Annotated[
    str | None,
    typer.Option("--buyer", metavar="NAME", help="Why this buyer won or lost, and the least he had to bid."),
]
MaxBids = Annotated[
    int | None,
    typer.Option(
        "--max-bids",
        metavar="N",
        min=0,
        help=f"Find the least bid for N of the buyer's bids; {_DEFAULT_BIDS} by default, and all with --all.",
    ),
]
Everything = Annotated[bool, typer.Option("--all", help="Show every row, and find the least bid for every bid.")]


@reads_market
def explain(
    inputs: Inputs,
    package: PackageText = None,
    buyer: BuyerName = None,
    max_bids: MaxBids = None,
    prices: Prices = None,
    price_order: PriceOrder = None,
    tie_break: TieBreak = None,
    as_json: Json = False,
    output: Output = None,
    everything: Everything = False,
    time_limit: TimeLimit = None,
    workers: Workers = None,
    seed: Seed = 0,
) -> Status:
    """Explain a price, a win or a loss, or the verdict.

    With neither --package nor --buyer, gives the bids and partitions that conflict if no equilibrium exists.
    Give the same rules and seed as to `solve`, so that the outcome explained is the one awarded.

    \b
    Examples:
      pkdsl explain market.pkd
      pkdsl explain market.pkd --package AB --prices lowest
      pkdsl explain market.pkd --buyer north
    """
    if max_bids is not None and buyer is None:
        raise typer.BadParameter("--max-bids needs --buyer.")
    if max_bids is None:
        max_bids = sys.maxsize if everything else _DEFAULT_BIDS
    from pkdsl.report.text.explanation import render_explanation

    run = Run(inputs, output, as_json, everything, time_limit)
    answer = run.ask(
        lambda: pkdsl.explain,
        package=package,
        buyer=buyer,
        max_bids=max_bids,
        prices=prices,
        price_order=price_order,
        tie_break=tie_break,
        workers=workers,
        seed=seed,
    )
    run.destination.deliver(answer, render_explanation)
    return status_after(answer.stopped_by)
