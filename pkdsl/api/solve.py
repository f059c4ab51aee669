"""Clearing a market."""

from collections.abc import Sequence

from pkdsl.api.common import MarketLike, ProgressListener, as_market, delivered
from pkdsl.api.terms import PackageLike, checked_options
from pkdsl.base.choices import PaymentRule, PriceRule, TieRule
from pkdsl.base.job import Job
from pkdsl.clearing.pipeline import Clearing
from pkdsl.clearing.result import result_of
from pkdsl.results import Result


def solve(
    market: MarketLike,
    *,
    allocation_only: bool = False,
    prices: PriceRule = "dual",
    price_order: str | Sequence[PackageLike] = (),
    payments: PaymentRule | None = None,
    tie_break: str | Sequence[TieRule] = (),
    alternatives: int | None = None,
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
        market = as_market(market)
        options = checked_options(
            market,
            allocation_only=allocation_only,
            prices=prices,
            price_order=price_order,
            payments=payments,
            tie_break=tie_break,
            alternatives=alternatives,
        )
        clearing = Clearing(market)
        with clearing.until_stopped():
            clearing.run(options)
        return delivered(result_of(clearing, alternatives))
