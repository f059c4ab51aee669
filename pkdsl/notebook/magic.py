"""The `%%pkd` cell magic."""

import keyword
import shlex
from argparse import SUPPRESS, ArgumentTypeError
from collections.abc import Callable
from typing import Any, get_args

from IPython.core.error import UsageError
from IPython.core.magic import no_var_expand
from IPython.core.magic_arguments import MagicArgumentParser
from IPython.display import display

from pkdsl.api.common import Interrupted
from pkdsl.base.choices import Method, PaymentRule, PriceRule
from pkdsl.base.diagnostics import InputError, Source
from pkdsl.base.errors import EngineError
from pkdsl.base.job import TimeLimitReached
from pkdsl.language import parse
from pkdsl.language.interpolation import fill
from pkdsl.results import Result, TenderResult

_CELL = "<cell>"
_ABOUT = "Solve the market in this cell. {name} stands for the value of a Python variable, as in pkdsl.interpolate."


class CellError(Exception):
    """Fails the cell, so that Run All stops, but shows no traceback."""

    def _render_traceback_(self) -> list[str]:
        return str(self).split("\n")


class CellInterrupted(Interrupted):
    def __init__(self, result: Result | TenderResult, variable: str | None) -> None:
        super().__init__(result)
        self._kept_in = variable or "sys.last_value.result"

    def _render_traceback_(self) -> list[str]:
        return [f"Interrupted. What was found so far is shown above, and kept in {self._kept_in}."]


def register(shell: Any) -> None:
    parser = _parser()

    # IPython would otherwise paste `$x` and `{x}` into the line as they are.
    @no_var_expand
    def pkd(line: str, cell: str) -> Result | TenderResult:
        try:
            flags = vars(parser.parse_args(shlex.split(line, comments=True)))
        except ValueError as error:
            raise UsageError(f"in the line of %%pkd: {str(error).lower()}") from None
        return _run(shell, cell, flags.pop("variable", None), flags)

    pkd.__doc__ = parser.format_help()
    shell.register_magic_function(pkd, "cell", "pkd")


def _run(shell: Any, cell: str, variable: str | None, flags: dict[str, Any]) -> Result | TenderResult:
    from pkdsl.api.solve import solve  # The solvers are slow to import.

    if variable is not None and (not variable.isidentifier() or keyword.iskeyword(variable)):
        raise UsageError(f"{variable!r} cannot be the name of a variable")
    try:
        # The line of the magic is line 1.
        market = parse(fill(Source(_CELL, f"\n{cell}"), shell.user_ns), _CELL)
        result = solve(market, **flags)
    except Interrupted as stop:
        result = stop.result
    except KeyboardInterrupt:
        raise CellError("Interrupted before anything was found.") from None
    except InputError as error:
        raise CellError(error.render()) from None
    except (TimeLimitReached, EngineError) as error:
        raise CellError(f"error: {error}") from None
    if variable is not None:
        shell.user_ns[variable] = result
    if result.stopped_by == "interrupt":
        display(result)  # type: ignore[no-untyped-call]
        raise CellInterrupted(result, variable)
    return result


def _parser() -> MagicArgumentParser:
    parser = MagicArgumentParser("%%pkd", description=_ABOUT, argument_default=SUPPRESS)  # type: ignore[no-untyped-call]
    parser.allow_abbrev = False
    flag = parser.add_argument
    flag("variable", nargs="?", default=None, help="a variable to hold the result")
    flag("--scenario", metavar="NAME", help="put this scenario's rules in force")
    flag("--prices", choices=get_args(PriceRule), help="which equilibrium prices")
    flag("--price-order", metavar="A,B,AB", help="with lowest or highest prices: the packages that come first")
    flag("--payments", choices=get_args(PaymentRule), help="what winners pay")
    flag("--tie-break", metavar="RULES", help="most-winners, most-units or lottery, in the order given")
    flag("--alternatives", metavar="N", type=int, help="list up to N other efficient allocations")
    flag("--allocation-only", action="store_true", help="no prices and no verdict")
    flag("--time-limit", metavar="SECONDS", type=_at_least(0, float), help="stop, and give what is known")
    flag("--workers", metavar="N", type=_at_least(1, int), help="solver threads")
    flag("--seed", metavar="N", type=_at_least(0, int), help="seed of the search and of the tie-break lottery")
    flag("--method", choices=get_args(Method), help="how to search")
    return parser


def _at_least(least: int, kind: Callable[[str], float]) -> Callable[[str], float]:
    def number(text: str) -> float:
        if not (value := kind(text)) >= least:
            raise ArgumentTypeError(f"it must be {least} or more, not {text}")
        return value

    return number
