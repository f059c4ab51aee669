"""Arguments and flags that commands share."""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import Annotated, Any, NamedTuple, TypeVar, get_args

import typer

from pkdsl.base.choices import PriceRule, TieRule
from pkdsl.cli.completion import in_order, one_of

_MOST_WORKERS = 1024

Outcome = TypeVar("Outcome")


def _seconds(value: float | None) -> float | None:
    if value is not None and not value >= 0:
        raise typer.BadParameter(f"it must be 0 or more seconds, not {value:g}.")
    return value


Files = Annotated[
    list[str],
    typer.Argument(
        metavar="FILE",
        show_default=False,
        help="The market, as .pkd, CSV, TSV, .xlsx, JSON or CATS; - is standard input. Later files add bids only.",
    ),
]
_READING_FLAGS = {
    "columns": ("ROLE=HEADER,...", "Which columns of a table are which, as in buyer=bidder,value=pb,quantity=qb."),
    "combine": ("xor|or", "Whether one row of a buyer's can win, or any number of them."),
    "decimal": ("point|comma", "The decimal mark, which settles what 1,234 means."),
    "encoding": ("NAME", "The encoding of files that are not Unicode, such as cp1252 or shift_jis."),
    "sheet": ("NAME", "The sheet of a workbook that holds the bids."),
}


class Inputs(NamedTuple):
    """The files of a market, and how to read them."""

    files: list[str]
    columns: str | None = None
    combine: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    sheet: str | None = None


def reads_market(command: Callable[..., Outcome]) -> Callable[..., Outcome]:
    """Give the command FILE... and the reading flags, which reach it together as its first parameter, `inputs`."""

    @wraps(command)
    def run(files: list[str], **flags: Any) -> Outcome:
        return command(Inputs(files, **{name: flags.pop(name) for name in _READING_FLAGS}), **flags)

    kind = inspect.Parameter.KEYWORD_ONLY
    _, *own = inspect.signature(command).parameters.values()
    parameters = [inspect.Parameter("files", kind, annotation=Files), *(each.replace(kind=kind) for each in own)]
    for name, (metavar, text) in _READING_FLAGS.items():
        shown = one_of(*metavar.split("|")) if "|" in metavar else {"metavar": metavar}
        flag = Annotated[str | None, typer.Option(f"--{name}", **shown, help=text)]
        parameters.append(inspect.Parameter(name, kind, default=None, annotation=flag))
    # Typer reads both.
    vars(run)["__signature__"] = inspect.Signature(parameters)
    run.__annotations__ = {each.name: each.annotation for each in parameters}
    return run


Json = Annotated[bool, typer.Option("--json", help="Give one JSON document, with every amount exact.")]
Output = Annotated[
    str | None,
    typer.Option(
        "--output",
        "-o",
        metavar="FILE",
        help="Write the whole answer to FILE: .txt or .json; for solve, auction and prices also .xlsx, .csv or .tsv.",
    ),
]
Html = Annotated[
    str | None,
    typer.Option("--html", metavar="FILE", help="Also write a report to FILE: one web page, with tables and figures."),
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
        **one_of(*get_args(PriceRule)),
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
        autocompletion=in_order(*get_args(TieRule)),
        help="Choose among efficient allocations by most-winners, most-units or lottery, in the order given.",
    ),
]
