"""Explaining a price, a buyer's outcome, or the lack of an equilibrium."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from pkdsl.api.common import MarketLike, ProgressListener, Supply, as_market, delivered
from pkdsl.base.choices import Method, PaymentRule, PriceRule, TieRule
from pkdsl.base.diagnostics import InputError
from pkdsl.base.job import Job
from pkdsl.base.text import closest
from pkdsl.clearing.explanation.question import Question, answer
from pkdsl.clearing.options import SolveOptions
from pkdsl.clearing.pipeline import Clearing
from pkdsl.language.python_values import PackageLike, as_nonempty_package
from pkdsl.market import Market, Package
from pkdsl.market.names import cite_name, cite_package
from pkdsl.results.explanation import Explanation

if TYPE_CHECKING:
    from pkdsl.clearing.tender import TenderClearing


def explain(
    market: MarketLike,
    *,
    package: PackageLike | None = None,
    packages: Sequence[PackageLike] = (),
    buyer: str | Sequence[str] | None = None,
    supplier: str | Sequence[str] | None = None,
    scenario: str | None = None,
    max_bids: int | None = 20,
    prices: PriceRule = "dual",
    price_order: str | Sequence[PackageLike] = (),
    payments: PaymentRule | None = None,
    tie_break: str | Sequence[TieRule] = (),
    time_limit: float | None = None,
    workers: int | None = None,
    seed: int = 0,
    method: Method = "auto",
    progress: ProgressListener | None = None,
    supply: Supply | None = None,
) -> Explanation:
    """Why a package has its price, why a buyer won or lost, or with neither, why an equilibrium exists or not.

    The market is cleared again. The outcome explained is that of `solve` with the same rules and seed.

    Args:
        market: A Market, .pkd text, a Path, a list of Paths, or bids in a DataFrame or a list of dicts. A str is always
            text, never a file name.
        package: A package that somebody bid on, in any form that `quote` takes. With `buyer`, only that buyer's bids on
            it are explained.
        packages: A list of further such packages.
        buyer: The name of a buyer, or a list of names. Under rules, the answer says which of them keep each losing bid
            out.
        supplier: Another name for `buyer`, for a tender.
        scenario: The name of the scenario whose rules are in force, as for `solve`.
        max_bids: Find the least winning bid for this many of each buyer's bids, or with None for all. Each takes a
            solve. Winning bids come first, then those nearest to winning.
        prices: The price rule, as for `solve`.
        price_order: The packages whose prices are pushed first, as for `solve`.
        payments: The payment rule, as for `solve`. The answer says what winners pay by it.
        tie_break: The tie-breaking rules, as for `solve`.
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
    if max_bids is not None and max_bids < 0:
        raise InputError.about(f"max_bids must be 0 or more, not {max_bids}")
    if buyer is not None and supplier is not None:
        raise InputError.about("a buyer and a supplier are both given", "name one bidder, in either way")
    if not isinstance(packages, list | tuple) or isinstance(packages, Package):
        raise TypeError(f"packages must be a list, not {type(packages).__name__}; for one, use `package`")
    named = supplier if buyer is None else buyer
    bidders = [] if named is None else named if isinstance(named, list | tuple) else [named]
    asked = [*packages] if package is None else [package, *packages]
    with Job(time_limit, workers, seed, progress, method).running():
        market = as_market(market, supply).in_scenario(scenario)
        options = SolveOptions.of(market, locals())
        options = replace(options, payments=payments or ("bid" if market.tender else "equilibrium"))
        if market.tender and asked and not bidders:
            message = "a tender has no equilibrium, so a package has no price to explain"
            raise InputError.about(message, "name a supplier too, to explain its offers of that package")
        question = Question(
            packages=list(dict.fromkeys(_on_offer(as_nonempty_package(each, market), market) for each in asked)),
            buyers=list(dict.fromkeys(_bidder(name, market) for name in bidders)),
            max_bids=max_bids,
        )
        clearing: Clearing | TenderClearing
        if market.tender:
            from pkdsl.clearing import tender

            clearing = tender.TenderClearing(market)
        else:
            clearing = Clearing(market)
        with clearing.until_stopped():
            clearing.run(options)
        return delivered(answer(clearing, options, question))


def _on_offer(package: Package, market: Market) -> Package:
    if market.tender is None and package not in market.packages:
        message = f"nobody bids on {cite_package(package, market.supply)}, so it has no price to explain"
        raise InputError.about(message, "`pkdsl quote` prices a package that nobody bid on")
    return package


def _bidder(name: object, market: Market) -> str:
    role = "supplier" if market.tender else "buyer"
    if not isinstance(name, str):
        raise TypeError(f"a {role} is given by name, not as {type(name).__name__}")
    names = [buyer.name for buyer in market.buyers]
    if name in names:
        return name
    if (meant := closest(name, names)) is not None:
        hint = f"did you mean {cite_name(meant)}?"
    elif names:
        hint = f"the {role}s are {', '.join(map(cite_name, names[:5]))}{', ...' if names[5:] else ''}"
    else:
        hint = f"the market has no {role}s"
    raise InputError.about(f"there is no {role} {cite_name(name)}", hint)
