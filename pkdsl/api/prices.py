"""Questions about equilibrium prices."""

from collections.abc import Sequence
from fractions import Fraction
from math import ceil

from pkdsl.api.common import MarketLike, ProgressListener, Supply, as_market, delivered
from pkdsl.base.choices import Method, PriceRule, TieRule
from pkdsl.base.diagnostics import InputError
from pkdsl.base.job import Job
from pkdsl.clearing.equilibrium.price_selection import ranges, whole_vectors
from pkdsl.clearing.equilibrium.quotation import quotation
from pkdsl.clearing.options import SolveOptions
from pkdsl.clearing.pipeline import Clearing
from pkdsl.clearing.result import equilibrium_of
from pkdsl.formulation.decode import Decoder
from pkdsl.language.python_values import PackageLike, as_nonempty_package
from pkdsl.market import Market
from pkdsl.results import Equilibrium
from pkdsl.results.prices import PriceRange, PriceRanges, Quote


def price_ranges(
    market: MarketLike,
    *,
    enumerate: bool = False,
    limit: int = 1000,
    scenario: str | None = None,
    time_limit: float | None = None,
    workers: int | None = None,
    seed: int = 0,
    method: Method = "auto",
    progress: ProgressListener | None = None,
    supply: Supply | None = None,
) -> PriceRanges:
    """The lowest and highest price of each package over all equilibria.

    Args:
        market: A Market, .pkd text, a Path, a list of Paths, or bids in a DataFrame or a list of dicts. A str is always
            text, never a file name.
        enumerate: Also list the vectors of equilibrium prices in whole units of money.
        limit: The most vectors to list.
        scenario: The name of the scenario whose rules are in force, as for `solve`.
        time_limit: Seconds for the whole call, reading included. After that, the answer says what is known.
        workers: Solver threads. By default one a core, up to 8.
        seed: The seed of the search.
        method: "auto" chooses among the search methods by the market's structure. "cpsat" uses CP-SAT and GLOP alone.
        progress: A function that is called with a `Progress`, in the caller's thread.
        supply: The units on sale, if the market is a table of bids alone: a number for one good, or a mapping of items
            to numbers.

    Raises:
        InputError: The market or an option is bad, or it is a tender.
        TimeLimitReached: Time ended before there was anything to say.
        Interrupted: Ctrl-C came. Its `result` says what is known.
        EngineError: A solver failed an exact check.
    """
    if limit < 0:
        raise InputError.about(f"the limit must be 0 or more, not {limit}")
    with Job(time_limit, workers, seed, progress, method).running() as job:
        market = as_market(market, supply).in_scenario(scenario)
        if (undefined := _undefined(market)) is not None:
            return PriceRanges(equilibrium=undefined, ranges=None)
        clearing = Clearing(market)
        decoder = Decoder(clearing.model)
        found: list[PriceRange] = []
        vectors: list[list[Fraction]] | None = None
        complete = None
        with clearing.until_stopped():
            clearing.run(SolveOptions())
            if clearing.prices is not None:
                sold = clearing.model.sold_to_buyers(clearing.allocation.won).tolist()
                for lowest, highest in ranges(clearing.support, clearing.prices):
                    most = None if highest is None else decoder.money(highest)
                    units, copies = decoder.units(len(found)), sold[len(found)]
                    found.append(PriceRange(package=units, sold=copies, lowest=decoder.money(lowest), highest=most))
                if enumerate:
                    job.enter("whole-number prices")
                    vectors = []
                    complete = _list_vectors(clearing, found, limit, vectors)
        return delivered(
            PriceRanges(
                stopped_by=clearing.stopped_by,
                equilibrium=equilibrium_of(clearing),
                ranges=None if clearing.prices is None else found,
                vectors=vectors,
                complete=complete,
            )
        )


def quote(
    market: MarketLike,
    package: PackageLike,
    *,
    scenario: str | None = None,
    prices: PriceRule = "dual",
    price_order: str | Sequence[PackageLike] = (),
    tie_break: str | Sequence[TieRule] = (),
    time_limit: float | None = None,
    workers: int | None = None,
    seed: int = 0,
    method: Method = "auto",
    progress: ProgressListener | None = None,
    supply: Supply | None = None,
) -> Quote:
    """A price for a package that nobody bid on, at which the equilibrium that `solve` gives still stands.

    Args:
        market: A Market, .pkd text, a Path, a list of Paths, or bids in a DataFrame or a list of dicts. A str is always
            text, never a file name.
        package: Text as in a bid, such as "North + 2*South", a Package, a mapping of items to units, or a list of
            names.
        scenario: The name of the scenario whose rules are in force, as for `solve`.
        prices: The price rule, as for `solve`.
        price_order: The packages whose prices are pushed first, as for `solve`.
        tie_break: The tie-breaking rules, as for `solve`.
        time_limit: Seconds for the whole call, reading included. After that, the answer says what is known.
        workers: Solver threads. By default one a core, up to 8.
        seed: The seed of the search and of the tie-break lottery.
        method: "auto" chooses among the search methods by the market's structure. "cpsat" uses CP-SAT and GLOP alone.
        progress: A function that is called with a `Progress`, in the caller's thread.
        supply: The units on sale, if the market is a table of bids alone: a number for one good, or a mapping of items
            to numbers.

    Raises:
        InputError: The market or an option is bad, or it is a tender.
        TimeLimitReached: Time ended before there was anything to say.
        Interrupted: Ctrl-C came. Its `result` says what is known.
        EngineError: A solver failed an exact check.
    """
    with Job(time_limit, workers, seed, progress, method).running() as job:
        market = as_market(market, supply).in_scenario(scenario)
        undefined = _undefined(market)
        wanted = as_nonempty_package(package, market)
        options = SolveOptions.of(market, locals())
        if undefined is not None:
            return Quote(equilibrium=undefined, package=market.units(wanted), basis="no_equilibrium")
        clearing = Clearing(market)
        found = None
        with clearing.until_stopped():
            clearing.run(options)
            job.enter("quote")
            found = quotation(clearing, wanted)
        amounts = found[1:] if found else (None, None, None)
        price, lowest, highest = (None if amount is None else amount / clearing.model.scale for amount in amounts)
        return delivered(
            Quote(
                stopped_by=clearing.stopped_by,
                equilibrium=equilibrium_of(clearing),
                package=market.units(wanted),
                basis=found.basis if found else None,
                price=price,
                lowest=lowest,
                highest=highest,
            )
        )


def _undefined(market: Market) -> Equilibrium | None:
    """The verdict, if the rules alone settle that prices have no meaning."""
    if market.tender:
        hint = "`pkdsl explain --supplier NAME` gives the highest ask at which each offer wins"
        raise InputError.about(
            "a tender has no equilibrium prices: suppliers are paid as bid, or by VCG or the core", hint
        )
    rules = [rule.name for rule in market.rules_without_equilibrium]
    return Equilibrium(exists=None, reason="not_defined", rules=rules) if rules else None


def _list_vectors(clearing: Clearing, found: list[PriceRange], limit: int, vectors: list[list[Fraction]]) -> bool:
    """Add to `vectors` as they come, so that a stop loses none. Returns whether that was all of them."""
    if any(entry.highest is not None and ceil(entry.lowest) > entry.highest for entry in found):
        return True
    for vector in whole_vectors(clearing.support, clearing.model.scale):
        if len(vectors) == limit:
            return False
        vectors.append([Fraction(price) for price in vector])
    return True
