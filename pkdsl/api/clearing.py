"""Clearing a market."""

from pkdsl.api.running import MarketLike, ProgressListener, as_market, delivered
from pkdsl.clearing.clear import Clearing
from pkdsl.clearing.outcome import result_of
from pkdsl.job import Job
from pkdsl.results import Result


def solve(
    market: MarketLike,
    *,
    allocation_only: bool = False,
    time_limit: float | None = None,
    workers: int | None = None,
    seed: int = 0,
    progress: ProgressListener | None = None,
) -> Result:
    """The efficient allocation, and whether a competitive equilibrium exists, with its prices or the proof of none.

    `market` is .pkd text, a Path or a Market. When `time_limit` seconds have passed, the result says what is known.
    Raises InputError for bad input, TimeLimitReached if time ends before the market is read, and Interrupted on Ctrl-C.
    """
    with Job(time_limit, workers, seed, progress).running():
        clearing = Clearing(as_market(market))
        with clearing.until_stopped():
            if not allocation_only:
                clearing.relax()
            clearing.allocation.search()
            if not allocation_only:
                clearing.decide()
        return delivered(result_of(clearing))
