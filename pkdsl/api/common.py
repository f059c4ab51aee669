"""What every public call shares: the forms a market may take, and what Ctrl-C does."""

import os
from collections.abc import Callable, Sequence
from typing import Any, Protocol, TypeVar

from pkdsl.base.job import Progress
from pkdsl.formats import load
from pkdsl.language import parse
from pkdsl.market import Market

MarketLike = Market | str | os.PathLike[str] | Sequence[os.PathLike[str]]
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


def as_market(market: MarketLike) -> Market:
    """A string is always .pkd text, never a path: text from a bidder must not be able to name a file."""
    if isinstance(market, Market):
        return market
    if isinstance(market, str):
        return parse(market)
    if isinstance(market, os.PathLike):
        return load(market)
    if isinstance(market, list | tuple):
        if not all(isinstance(path, os.PathLike) for path in market):
            raise TypeError("a market of several files must be a list of Paths; for strings, use pkdsl.load(*paths)")
        return load(*market)
    raise TypeError(f"a market must be .pkd text, a Path, a list of Paths or a Market, not {type(market).__name__}")


def delivered(answer: Answer) -> Answer:
    """The answer, unless Ctrl-C cut it short: a loop over many markets must then stop too."""
    if answer.stopped_by == "interrupt":
        raise Interrupted(answer)
    return answer
