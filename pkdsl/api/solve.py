"""Clearing a market."""

import os
from collections.abc import Sequence
from typing import TYPE_CHECKING

from pkdsl.api.common import Interrupted, MarketLike, ProgressListener, Supply, as_market, delivered
from pkdsl.base.atomic_write import writable_folder
from pkdsl.base.choices import Method, PaymentRule, PriceRule, TieRule
from pkdsl.base.job import Job
from pkdsl.clearing.options import SolveOptions
from pkdsl.clearing.pipeline import Clearing
from pkdsl.clearing.result import result_of
from pkdsl.language.python_values import PackageLike
from pkdsl.market import Market
from pkdsl.results import Result

if TYPE_CHECKING:
    from pkdsl.results import TenderResult


def solve(
    market: MarketLike,
    *,
    allocation_only: bool = False,
    prices: PriceRule = "dual",
    price_order: str | Sequence[PackageLike] = (),
    payments: PaymentRule | None = None,
    tie_break: str | Sequence[TieRule] = (),
    alternatives: int | None = None,
    scenario: str | None = None,
    proof: str | os.PathLike[str] | None = None,
    time_limit: float | None = None,
    workers: int | None = None,
    seed: int = 0,
    method: Method = "auto",
    progress: ProgressListener | None = None,
    supply: Supply | None = None,
) -> "Result | TenderResult":
    """Determine the winners, and find equilibrium prices or the proof that none exist.

    A tender gives a `TenderResult`, and a sale a `Result`.

    Args:
        market: A Market, .pkd text, a Path, a list of Paths, or bids in a DataFrame or a list of dicts. A str is always
            text, never a file name.
        allocation_only: Find the efficient allocation alone, with no verdict and no prices.
        prices: Which equilibrium prices. "dual" gives SWLP's duals if SWP equals SWLP, and otherwise the first prices
            found. "lowest" and "highest" give the least or greatest revenue from buyers, and then push each price the
            same way, smallest package first.
        price_order: With "lowest" or "highest", the packages whose prices are pushed first, ahead of revenue too. Give
            a list, or text with commas between.
        payments: What winners pay: "equilibrium" prices, "vcg" (Vickrey-Clarke-Groves), "core" (the least revenue that
            no coalition can outbid, nearest to VCG) or their own "bid". Only the first needs an equilibrium.
        tie_break: Rules that choose in turn among efficient allocations: "most-winners", "most-units", "pro-rata" or
            "lottery". "pro-rata" shares the last units among equal bids in proportion to their quantities. The lottery
            settles every tie. Give a list, or text with commas between.
        alternatives: Say whether the efficient allocation is unique, and list up to this many others.
        scenario: The name of the scenario whose rules are in force, beside those that no scenario names.
        proof: A folder, which is made if need be. A certificate in VIPR 1.0 is written there for each claim that needs
            a search. The result's `certificates` lists them.
        time_limit: Seconds for the whole call, reading included. After that, the answer says what is known.
        workers: Solver threads. By default one a core, up to 8.
        seed: The seed of the search and of the tie-break lottery.
        method: "auto" chooses among the search methods by the market's structure. "cpsat" uses CP-SAT and GLOP alone.
        progress: A function that is called with a `Progress`, in the caller's thread.
        supply: The units on sale, if the market is a table of bids alone: a number for one good, or a mapping of items
            to numbers.

    Raises:
        InputError: The market or an option is bad.
        TimeLimitReached: Time ended before there was anything to say.
        Interrupted: Ctrl-C came. Its `result` says what is known.
        EngineError: A solver failed an exact check.
    """
    with Job(time_limit, workers, seed, progress, method).running():
        market = as_market(market, supply).in_scenario(scenario)
        options = SolveOptions.of(market, locals())
        folder = None if proof is None else writable_folder(proof)
        result = _cleared(market, options)
        if folder is not None:
            from pkdsl.certification import certify

            certificates = certify(market, result, folder)
            result = result.model_copy(update={"certificates": certificates})
            if any(entry.stopped_by == "interrupt" for entry in certificates):
                raise Interrupted(result)
        return delivered(result)


def _cleared(market: Market, options: SolveOptions) -> "Result | TenderResult":
    if market.tender:
        from pkdsl.clearing.tender import TenderClearing

        tender = TenderClearing(market)
        with tender.until_stopped():
            tender.run(options)
        return tender.result(options)
    clearing = Clearing(market)
    with clearing.until_stopped():
        clearing.run(options)
    return result_of(clearing, options.alternatives)
