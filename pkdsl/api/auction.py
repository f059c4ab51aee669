"""Ascending auctions: run to the end, or round by round."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import get_args

from pkdsl.api.common import MarketLike, ProgressListener, as_market, delivered
from pkdsl.ascending.clock import Clock
from pkdsl.ascending.instance import Instance
from pkdsl.ascending.result import Reporter
from pkdsl.base.choices import AuctionRule, require_choice
from pkdsl.base.diagnostics import InputError
from pkdsl.base.job import Job, TimeLimitReached
from pkdsl.base.text import closest
from pkdsl.language.python_values import PackageLike, as_package
from pkdsl.market import Package
from pkdsl.market.construction.parse_numbers import Amount, NumberError, exact_amount
from pkdsl.market.names import cite_name, cite_package
from pkdsl.results.auction import AuctionResult, Round
from pkdsl.results.base import Stop

Demand = PackageLike | None


def auction(
    market: MarketLike,
    *,
    rule: AuctionRule = "finster",
    increment: Amount | None = None,
    rounds: int | None = None,
    time_limit: float | None = None,
    progress: ProgressListener | None = None,
) -> AuctionResult:
    """Run the ascending auction with straightforward bidders. At the default increment it ends in an equilibrium.

    The market needs one unit of each item, at most 14 items, superadditive values and subadditive costs.

    Args:
        market: A Market, .pkd text, a Path or a list of Paths. A str is always text, never a file name.
        rule: "finster" is Algorithm 2 of the paper, in which the seller bids her reserves like a buyer. Under
            "sun-yang", packages open at her reserves, she does not bid, and the market may have no costs.
        increment: The step by which prices rise. By default it is one unit of the market's finest decimal. A larger one
            can overshoot the equilibrium.
        rounds: List at most this many rounds, evenly spaced, with the last. By default all are listed while rounds x
            (2^items + bidders) is at most two million.
        time_limit: Seconds for the whole call. After that, the result has the rounds so far and awards nothing.
        progress: A function that is called with a `Progress`, in the caller's thread.

    Raises:
        InputError: The market or an option is bad, or the market does not meet the auction's conditions.
        TimeLimitReached: Time ended before the conditions were checked.
        Interrupted: Ctrl-C came. Its `result` has the rounds so far.
    """
    with Job(time_limit, progress=progress).running():
        sale = AscendingAuction(market, rule=rule, increment=increment, rounds=rounds)
        stopped_by: Stop | None = None
        try:
            sale._clock.run()
        except (TimeLimitReached, KeyboardInterrupt) as stop:
            stopped_by = "interrupt" if isinstance(stop, KeyboardInterrupt) else "time_limit"
        return delivered(sale._reporter.result(sale._clock, stopped_by))


class AscendingAuction:
    """An ascending auction that a program plays round by round. A bidder may leave and come back.

    Args:
        market: As for `auction`, but it may have no buyers.
        rule: The seller's behaviour, as for `auction`.
        increment: The step by which prices rise, as for `auction`.
        guests: The names of bidders who have no bids in the market.
        rounds: The most rounds that the result lists, as for `auction`.

    Raises:
        InputError: The market or an option is bad, or the market does not meet the auction's conditions.
    """

    def __init__(
        self,
        market: MarketLike,
        *,
        rule: AuctionRule = "finster",
        increment: Amount | None = None,
        guests: Sequence[str] = (),
        rounds: int | None = None,
    ) -> None:
        require_choice(rule, get_args(AuctionRule), "auction rule")
        if rounds is not None and rounds < 1:
            raise InputError.about(f"the number of rounds to list must be 1 or more, not {rounds}")
        if not isinstance(guests, Sequence) or isinstance(guests, str) or not all(isinstance(g, str) for g in guests):
            raise TypeError("guests must be a list of names")
        try:
            step = None if increment is None else exact_amount(increment)
        except NumberError as error:
            raise InputError.about(f"in the increment: {error}", error.hint) from None
        self._instance = instance = Instance(as_market(market), rule, step, guests)
        self._clock, self._reporter = Clock(instance, rounds), Reporter(instance)
        self._numbers = {name: number for number, name in enumerate(instance.bidders) if name is not None}
        if guests:
            self._reporter.list_too(range(len(instance.masks)))

    @property
    def bidders(self) -> list[str]:
        """The names of the buyers and guests."""
        return list(self._numbers)

    @property
    def round(self) -> int:
        """The number of rounds played, which is also the number of the next."""
        return self._clock.played

    @property
    def ended(self) -> bool:
        """Whether there is no round left to play."""
        return self._clock.ended

    @property
    def prices(self) -> dict[Package, Fraction]:
        """The current price of every package, smallest first."""
        ticks, instance = self._clock.prices, self._instance
        return {package: instance.amount(ticks[rank]) for package, rank in instance.ranks.items() if rank}

    @property
    def supply(self) -> list[Package]:
        """The partition that the seller offers at the current prices."""
        return [Package.of(self._instance.units[rank]) for rank in self._clock.supply()]

    def price(self, package: Demand) -> Fraction:
        """The price of a package in the coming round.

        Args:
            package: Text such as "A + B", a Package, a mapping of items to units, a list of names, or None for nothing.
        """
        return self._instance.amount(int(self._clock.state.prices[self._rank(package)]))

    def demand(self, buyer: str) -> Package | None:
        """What a straightforward buyer would demand now. None is nothing.

        Args:
            buyer: The name of a buyer of the market, not of a guest.
        """
        if buyer in self._instance.guests:
            raise InputError.about(f"{cite_name(buyer)} is a guest, and a guest's values are not known")
        rank = self._clock.straightforward(self._number(buyer))
        return Package.of(self._instance.units[rank]) if rank else None

    def step(self, demands: Mapping[str, Demand] | None = None) -> Round:
        """Play one round, and return it.

        Args:
            demands: A package for each bidder named, in any form that `price` takes. Buyers left out bid
                straightforwardly. Each guest needs a package, or None.

        Raises:
            InputError: A demand cannot be made. The round is then still to be played.
        """
        if self.ended:
            raise InputError.about("the auction has ended", "`result()` gives its outcome")
        demands, given = demands or {}, {}
        for bidder, package in demands.items():
            number = self._number(bidder)
            try:
                given[number] = self._rank(package)
                if self._instance.masks[given[number]] & ~self._instance.on_sale:
                    raise InputError.about("a cap of the seller's forbids the sale of this package")
            except InputError as error:
                cause = error.diagnostics[0]
                raise InputError.about(f"in the demand of {cite_name(bidder)}: {cause.message}", cause.hint) from None
        for guest in self._instance.guests:
            if guest not in demands:
                raise InputError.about(f"guest {cite_name(guest)} has made no demand", "give None for nothing")
        self._reporter.list_too(given.values())
        return self._reporter.round(self._clock.advance(1, given))

    def result(self) -> AuctionResult:
        """The outcome, or before the end the rounds so far."""
        return self._reporter.result(self._clock)

    def _number(self, bidder: str) -> int:
        if bidder not in self._numbers:
            meant = closest(str(bidder), self._numbers)
            hint = f"did you mean {cite_name(meant)}?" if meant else "name bidders who have no bids in `guests`"
            raise InputError.about(f"there is no bidder {cite_name(str(bidder))}", hint)
        return self._numbers[bidder]

    def _rank(self, wanted: Demand) -> int:
        market, ranks = self._instance.market, self._instance.ranks
        if (package := Package() if wanted is None else as_package(wanted, market)) not in ranks:
            raise InputError.about(f"{cite_package(package, market.supply)} takes more than the one unit of each item")
        return ranks[package]
