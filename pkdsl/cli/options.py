"""Arguments and flags that commands share."""

from typing import Annotated

import typer

_MOST_WORKERS = 1024


def _seconds(value: float | None) -> float | None:
    if value is not None and not value >= 0:
        raise typer.BadParameter(f"it must be 0 or more seconds, not {value:g}.")
    return value


File = Annotated[
    str, typer.Argument(metavar="FILE", show_default=False, help="A .pkd or CATS file, or - for standard input.")
]
Json = Annotated[bool, typer.Option("--json", help="Give one JSON document, with every amount exact.")]
Output = Annotated[
    str | None,
    typer.Option(
        "--output", "-o", metavar="FILE", help="Write the whole answer to FILE: JSON if it ends in .json, else text."
    ),
]
AllRows = Annotated[bool, typer.Option("--all", help="Show every row of long tables.")]
TimeLimit = Annotated[
    float | None,
    typer.Option(
        "--time-limit",
        metavar="SECONDS",
        callback=_seconds,
        help="Stop after this long, reading included, and give what is known.",
    ),
]
Workers = Annotated[
    int | None,
    typer.Option(
        "--workers", metavar="N", min=1, max=_MOST_WORKERS, help="Solver threads; by default one a core, up to 8."
    ),
]
Seed = Annotated[
    int, typer.Option("--seed", metavar="N", min=0, help="Seed of the search and of the tie-break lottery.")
]
Prices = Annotated[
    str | None,
    typer.Option(
        "--prices",
        metavar="dual|lowest|highest",
        help="Which equilibrium prices: the duals (the default), or those of least or greatest revenue.",
    ),
]
PriceOrder = Annotated[
    str | None,
    typer.Option(
        "--price-order", metavar="A,B,AB", help="With lowest or highest prices: the packages that come first."
    ),
]
TieBreak = Annotated[
    str | None,
    typer.Option(
        "--tie-break",
        metavar="RULES",
        help="Choose among efficient allocations by most-winners, most-units or lottery, in the order given.",
    ),
]
