"""Ascending auctions: run to the end, or round by round."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import get_args

from pkdsl.api.common import MarketLike, ProgressListener, as_market, delivered
from pkdsl.ascending.clock import Clock
from pkdsl.ascending.instance import Instance
from pkdsl.ascending.result import Reporter
from pkdsl.base.choices import AuctionRule
from pkdsl.base.diagnostics import InputError
from pkdsl.base.job import Job, TimeLimitReached
from pkdsl.base.text import clip, closest
from pkdsl.language import parse_package
from pkdsl.market import Package
from pkdsl.market.construction.parse_numbers import Amount, NumberError, exact_amount
from pkdsl.market.names import cite_name, cite_package, write_package
from pkdsl.results.auction import AuctionResult, Round
from pkdsl.results.base import Stop

Demand = str | Package | Mapping[str, int] | None


def auction(
    market: MarketLike,
    *,
    rule: AuctionRule = "finster",
    increment: Amount | None = None,
    rounds: int | None = None,
    time_limit: float | None = None,
    progress: ProgressListener | None = None,
) -> AuctionResult:
    """The ascending auction with straightforward bidders. At the default `increment` it ends in an equilibrium.

    The result lists at most `rounds` rounds, evenly spaced; by default all, unless they hold millions of prices.
    Raises InputError if the market does not meet the auction's conditions, TimeLimitReached if time ends before they
    are checked, and Interrupted on Ctrl-C.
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
    """An auction that a program plays round by round. `guests` are bidders who have no bids in the market."""

    def __init__(
        self,
        market: MarketLike,
        *,
        rule: AuctionRule = "finster",
        increment: Amount | None = None,
        guests: Sequence[str] = (),
        rounds: int | None = None,
    ) -> None:
        if rule not in (rules := get_args(AuctionRule)):
            raise InputError.about(f"there is no auction rule `{clip(str(rule))}`", f"choose from {', '.join(rules)}")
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
        return list(self._numbers)

    @property
    def round(self) -> int:
        """The number of rounds played, which is also the number of the next."""
        return self._clock.played

    @property
    def ended(self) -> bool:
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
        return self._instance.amount(int(self._clock.state.prices[self._rank(package)]))

    def demand(self, buyer: str) -> Package | None:
        """What the buyer would demand now if he bid straightforwardly. None is nothing."""
        if buyer in self._instance.guests:
            raise InputError.about(f"{cite_name(buyer)} is a guest, so his values are not known")
        rank = self._clock.straightforward(self._number(buyer))
        return Package.of(self._instance.units[rank]) if rank else None

    def step(self, demands: Mapping[str, Demand] | None = None) -> Round:
        """Play one round. Buyers left out of `demands` bid straightforwardly; each guest needs a package, or None.

        Raises InputError for a demand that cannot be made, and the round is then still to be played.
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
        if not isinstance(wanted, str | Package | Mapping | None):
            raise TypeError(f"a demand must be text, a Package, a dict of units or None, not {type(wanted).__name__}")
        if not isinstance(wanted, str):
            if (package := Package.of(dict(wanted or ()))) in ranks:
                return ranks[package]
            wanted = write_package(dict(package), market.supply)
        if not wanted.strip():
            return 0
        if (package := parse_package(wanted, market)) not in ranks:
            raise InputError.about(f"{cite_package(package, market.supply)} takes more than the one unit of each item")
        return ranks[package]
