"""Arguments and flags that commands share."""

from collections.abc import Callable, Sequence
from functools import wraps
from inspect import Parameter, Signature, signature
from typing import Annotated, Any, NamedTuple, TypeVar, get_args

import typer

from pkdsl.base.choices import Method, PaymentRule, PriceRule, TieRule

_MOST_WORKERS = 1024
# Each takes a list with commas between. If it is repeated, the lists are joined.
_LIST_FLAGS = ("columns", "price_order", "supply", "tie_break")

Outcome = TypeVar("Outcome")


def one_of(*choices: str) -> dict[str, Any]:
    """Keywords of `typer.Option` that show the choices in the help, and complete them.

    The API checks them, with better messages than Typer's enumerations give.
    """
    return {"metavar": "|".join(choices), "autocompletion": lambda: choices}


def _in_order(*choices: str) -> Callable[[str], list[str]]:
    """Completes a list of choices with commas between, each at most once."""

    def complete(incomplete: str) -> list[str]:
        *given, _ = incomplete.split(",")
        return [",".join([*given, choice]) for choice in choices if choice not in given]

    return complete


def _flag(name: str, text: str, kind: Any = str, default: object = None, **settings: Any) -> Parameter:
    option = typer.Option(f"--{name.replace('_', '-')}", help=text, **settings)
    kind = list[str] if name in _LIST_FLAGS else kind
    annotation: Any = Annotated[kind | None if default is None else kind, option]
    return Parameter(name, Parameter.KEYWORD_ONLY, default=default, annotation=annotation)


def _joined(name: str, lists: list[str]) -> str:
    # 100 and 200 would read as 100,200.
    if name == "supply" and lists[1:] and not all("=" in entry for entry in lists):
        raise typer.BadParameter("--supply is repeated, so each must name its item, as in --supply Beef=400.")
    return ",".join(lists)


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
_READING_FLAGS = [
    _flag(
        "supply",
        "The units on sale, for a table with no seller's file: 10000 for one good, or Beef=400,Veal=250.",
        metavar="UNITS",
    ),
    _flag(
        "columns",
        "Which columns of a table are which, as in buyer=bidder,value=pb,quantity=qb.",
        metavar="ROLE=HEADER,...",
    ),
    _flag("combine", "Whether one row of a buyer's can win, or any number of them.", **one_of("xor", "or")),
    _flag("decimal", "The decimal mark, which settles what 1,234 means.", **one_of("point", "comma")),
    _flag("encoding", "The encoding of files that are not Unicode, such as cp1252 or shift_jis.", metavar="NAME"),
    _flag("sheet", "The sheet of a workbook that holds the bids.", metavar="NAME"),
    _flag("read_as", "Whether a table or a benchmark file sells dearest or buys cheapest.", **one_of("sale", "tender")),
]


class Inputs(NamedTuple):
    """The files of a market, and how to read them."""

    files: list[str]
    columns: str | None = None
    combine: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    read_as: str | None = None
    supply: str | None = None


def reads_market(
    flags: Sequence[Parameter] = (), files: object = Files
) -> Callable[[Callable[..., Outcome]], Callable[..., Outcome]]:
    """Give a command FILE... and the reading flags, which reach it as `inputs`, and `flags`, as its `**options`."""

    def decorate(command: Callable[..., Outcome]) -> Callable[..., Outcome]:
        @wraps(command)
        def run(files: list[str], **given: Any) -> Outcome:
            given |= {name: _joined(name, given[name]) for name in _LIST_FLAGS if given.get(name)}
            return command(Inputs(files, **{flag.name: given.pop(flag.name) for flag in _READING_FLAGS}), **given)

        _, *stated = signature(command).parameters.values()
        own = [each.replace(kind=Parameter.KEYWORD_ONLY) for each in stated if each.kind != each.VAR_KEYWORD]
        parameters = [Parameter("files", Parameter.KEYWORD_ONLY, annotation=files), *own, *flags, *_READING_FLAGS]
        # Typer reads both.
        vars(run)["__signature__"] = Signature(parameters)
        run.__annotations__ = {each.name: each.annotation for each in parameters}
        return run

    return decorate


Json = Annotated[bool, typer.Option("--json", help="Give one JSON document, with every amount exact.")]
Output = Annotated[
    str | None,
    typer.Option(
        "--output",
        "-o",
        metavar="FILE",
        help="Write the whole answer to FILE: .txt or .json; for solve, compare, auction and prices also .xlsx, .csv "
        "or .tsv. A name that ends in .text, .log or .out, or has no extension, gets text too.",
    ),
]
Html = Annotated[
    str | None,
    typer.Option("--html", metavar="FILE", help="Also write a report to FILE: one web page, with tables and figures."),
]
Title = Annotated[str | None, typer.Option("--title", metavar="TEXT", help="The title at the head of a page.")]
Currency = Annotated[
    str | None,
    typer.Option(
        "--currency",
        metavar="CODE",
        help="What a page's amounts are in, such as EUR; by default what the bids state. It converts nothing.",
    ),
]
Date = Annotated[
    str | None, typer.Option("--date", metavar="DATE", help="The date on a page, as you write it; by default none.")
]
AllRows = Annotated[bool, typer.Option("--all", help="Show every row of long tables, and every warning.")]
TimeLimit = Annotated[
    float | None,
    typer.Option(
        "--time-limit",
        metavar="SECONDS",
        callback=_seconds,
        help="Stop after this long, reading included, and give what is known.",
    ),
]
RequireEquilibrium = Annotated[
    bool, typer.Option("--require-equilibrium", help="Exit with status 1 if no equilibrium exists.")
]

SCENARIO_FLAG = _flag("scenario", "Put this scenario's rules in force.", metavar="NAME")
# Keywords of `solve` as flags. Each list adds to the one before, and a command takes one list whole.
SEARCH_FLAGS = [
    _flag("workers", "Solver threads; by default one a core, up to 8.", int, metavar="N", min=1, max=_MOST_WORKERS),
    _flag("seed", "Seed of the search and of the tie-break lottery.", int, 0, metavar="N", min=0),
    _flag(
        "method",
        "How to search: by the method that suits the market (the default), or by CP-SAT and GLOP alone.",
        **one_of(*get_args(Method)),
    ),
]
EQUILIBRIUM_FLAGS = [
    _flag(
        "prices",
        "Which equilibrium prices: the duals (the default), or those of least or greatest revenue.",
        **one_of(*get_args(PriceRule)),
    ),
    _flag(
        "price_order",
        "With lowest or highest prices: the packages that come first, ahead of revenue. Quote a name that has a comma.",
        metavar="A,B,AB",
    ),
    _flag(
        "tie_break",
        "Choose among efficient allocations by most-winners, most-units, pro-rata or lottery, in the order given.",
        metavar="RULES",
        autocompletion=_in_order(*get_args(TieRule)),
    ),
    *SEARCH_FLAGS,
]
PAYMENTS_FLAG = _flag(
    "payments",
    "What winners pay: equilibrium prices (the default), VCG, the core point nearest to VCG, or their bids. "
    "Only the first needs an equilibrium.",
    **one_of(*get_args(PaymentRule)),
)
SOLVE_FLAGS = [
    PAYMENTS_FLAG,
    _flag("alternatives", "Say whether the allocation is unique, and list up to N others.", int, metavar="N", min=0),
    _flag("allocation_only", "Find the efficient allocation (SWP) alone: no prices, no verdict.", bool, False),
    SCENARIO_FLAG,
    *EQUILIBRIUM_FLAGS,
]
COMPARE_FLAGS = [flag for flag in SOLVE_FLAGS if flag.name in ("tie_break", "workers", "seed", "method")]


def check_verdict_flags(allocation_only: bool, require_equilibrium: bool) -> None:
    if allocation_only and require_equilibrium:
        raise typer.BadParameter("--allocation-only leaves out the verdict that --require-equilibrium needs.")
