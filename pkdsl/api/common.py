"""What every public call shares: the forms a market may take, and what Ctrl-C does."""

import os
import sys
from collections.abc import Callable, Mapping, Sequence
from typing import Any, Protocol, TypeGuard, TypeVar

from pkdsl.base.diagnostics import InputError
from pkdsl.base.job import Progress
from pkdsl.formats import load
from pkdsl.formats.tables import Supply as Supply
from pkdsl.language import parse
from pkdsl.market import Market


class Frame(Protocol):
    """A pandas DataFrame, in a form that can be named without importing pandas."""

    @property
    def columns(self) -> Any: ...

    @property
    def iloc(self) -> Any: ...


Rows = Frame | Sequence[Mapping[str, Any]]
MarketLike = Market | str | os.PathLike[str] | Sequence[os.PathLike[str]] | Rows
ProgressListener = Callable[[Progress], None]


class Interrupted(KeyboardInterrupt):
    """Ctrl-C came during a call.

    Args:
        result: What was known by then. It is kept as the attribute `result`.
    """

    def __init__(self, result: Any) -> None:
        super().__init__(result)
        self.result = result

    def __str__(self) -> str:
        return "interrupted; the answer so far is in this exception's `result`"


class _Stoppable(Protocol):
    @property
    def stopped_by(self) -> str | None: ...


Answer = TypeVar("Answer", bound=_Stoppable)


def as_market(market: MarketLike, supply: Supply | None = None) -> Market:
    """A string is always .pkd text, never a path: text from a bidder must not be able to name a file."""
    if isinstance(market, Market | str):
        if supply is not None:
            what = "a Market has its own" if isinstance(market, Market) else "a str is .pkd text, which states its own"
            raise InputError.about(f"`supply` is for tables of bids, and {what}", "give a table's file as a Path")
        return market if isinstance(market, Market) else parse(market)
    if isinstance(market, os.PathLike):
        return load(market, supply=supply)
    if are_rows(market):
        from pkdsl.formats.python_rows import read_rows

        return read_rows(market, None, direct=True, supply=supply)
    if isinstance(market, list | tuple):
        if not market:
            raise InputError.about("the list is empty: no file is given, and no bid")
        if not all(isinstance(path, os.PathLike) for path in market):
            hint = "for strings, use pkdsl.load(*paths)"
            raise TypeError(f"a market of several files must be a list of Paths, and bids a list of dicts; {hint}")
        return load(*market, supply=supply)
    forms = ".pkd text, a Path, a list of Paths, a DataFrame, a list of dicts or a Market"
    raise TypeError(f"a market must be {forms}, not {type(market).__name__}")


def are_rows(value: object) -> TypeGuard[Any]:
    """Whether it is a pandas frame or a list of dicts. Whoever has a frame has imported pandas already."""
    if isinstance(value, list | tuple):
        return bool(value) and all(isinstance(row, Mapping) for row in value)
    return (pandas := sys.modules.get("pandas")) is not None and isinstance(value, pandas.DataFrame)


def delivered(answer: Answer) -> Answer:
    """The answer, unless Ctrl-C cut it short: a loop over many markets must then stop too."""
    if answer.stopped_by == "interrupt":
        raise Interrupted(answer)
    return answer
