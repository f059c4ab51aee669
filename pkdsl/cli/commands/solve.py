"""`pkdsl solve`."""

from functools import partial
from typing import Annotated, get_args

import typer

import pkdsl
from pkdsl.base.choices import PaymentRule
from pkdsl.cli.completion import one_of
from pkdsl.cli.exit_status import Status
from pkdsl.cli.options import (
    AllRows,
    Html,
    Inputs,
    Json,
    Output,
    PriceOrder,
    Prices,
    Seed,
    TieBreak,
    TimeLimit,
    Workers,
    reads_market,
)
from pkdsl.cli.run import Run, status_after
from pkdsl.cli.streams import stderr_has_color, tell
from pkdsl.report.style import Style

AllocationOnly = Annotated[
    bool, typer.Option("--allocation-only", help="Find the efficient allocation (SWP) alone: no prices, no verdict.")
]
RequireEquilibrium = Annotated[
    bool, typer.Option("--require-equilibrium", help="Exit with status 1 if no equilibrium exists.")
]
Payments = Annotated[
    str | None,
    typer.Option(
        "--payments",
        **one_of(*get_args(PaymentRule)),
        help="What winners pay: equilibrium prices (the default), VCG, the core point nearest to VCG, or their bids.",
    ),
]
Alternatives = Annotated[
    int | None,
    typer.Option(
        "--alternatives", metavar="N", min=0, help="Say whether the allocation is unique, and list up to N others."
    ),
]


def check_verdict_flags(allocation_only: bool, require_equilibrium: bool) -> None:
    if allocation_only and require_equilibrium:
        raise typer.BadParameter("--allocation-only leaves out the verdict that --require-equilibrium needs.")


@reads_market
def solve(
    inputs: Inputs,
    prices: Prices = None,
    price_order: PriceOrder = None,
    payments: Payments = None,
    tie_break: TieBreak = None,
    alternatives: Alternatives = None,
    as_json: Json = False,
    output: Output = None,
    html: Html = None,
    all_rows: AllRows = False,
    allocation_only: AllocationOnly = False,
    require_equilibrium: RequireEquilibrium = False,
    time_limit: TimeLimit = None,
    workers: Workers = None,
    seed: Seed = 0,
) -> Status:
    """Find the winners, and equilibrium prices if any exist.

    Gives the efficient allocation with its prices, or with the lottery which proves that no equilibrium exists.
    Ctrl-C or the time limit gives the best allocation so far, with a bound.

    \b
    Examples:
      pkdsl solve market.pkd
      pkdsl solve market.pkd --prices lowest --tie-break most-winners,lottery
      pkdsl solve market.pkd --payments core --output result.json
      pkdsl solve market.pkd --html report.html
    """
    check_verdict_flags(allocation_only, require_equilibrium)
    run = Run(inputs, output, as_json, all_rows, time_limit, tabular=True, html=html)
    result = run.ask(
        lambda: pkdsl.solve,
        allocation_only=allocation_only,
        prices=prices,
        price_order=price_order,
        payments=payments,
        tie_break=tie_break,
        alternatives=alternatives,
        workers=workers,
        seed=seed,
    )

    from pkdsl.report.text.result import render_result
    from pkdsl.report.text.verdict import Asked, verdict

    asked = Asked(prices, payments, tie_break is not None, alternatives is not None)
    if run.destination.file is not None:
        tell(verdict(result, Style(stderr_has_color()), asked))
    with run.then_page(result, asked):
        run.destination.deliver(result, partial(render_result, asked=asked))
    if require_equilibrium and result.stopped_by is None and not result.equilibrium.exists:
        return Status.CHECK_FAILED
    return status_after(result.stopped_by)
