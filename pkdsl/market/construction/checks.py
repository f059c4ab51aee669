"""The checks that span a whole market: its packages against supply and costs, and which file may say what."""

from collections.abc import Mapping, Set
from fractions import Fraction
from itertools import repeat

from pkdsl.base.diagnostics import Place
from pkdsl.base.job import with_checkpoints
from pkdsl.base.money import format_amount
from pkdsl.base.text import clip, counted
from pkdsl.market.construction.error_log import ErrorLog
from pkdsl.market.market import Market
from pkdsl.market.names import cite_name, cite_package
from pkdsl.market.package import Package


def check_supply(offered: Mapping[Package, Place], supply: Mapping[str, int], log: ErrorLog) -> None:
    """Warn of each package that is bid on but can never be sold."""
    for package, place in offered.items():
        for item, units in package:
            if units > supply[item]:
                log.warn(
                    f"no bid on {cite_package(package, supply)} can win: "
                    f"it takes {counted(units, 'unit')} of {cite_name(item)}, and the supply is {supply[item]:,}",
                    place,
                )
                break


def check_needs(market: Market, offered: Mapping[Package, Place], places: Mapping[str, Place], log: ErrorLog) -> None:
    """Warn of each package that exceeds an exact need, and of each need that nobody offers."""
    assert market.tender is not None
    needs, exact = market.supply, market.tender.exact
    for package, place in offered.items() if exact else ():
        if over := [(item, units) for item, units in package if item in exact and units > needs[item]]:
            item, units = over[0]
            log.warn(
                f"no bid of {cite_package(package, needs)} can win: "
                f"it has {counted(units, 'unit')} of {cite_name(item)}, and the need is exactly {needs[item]:,}",
                place,
            )
    met = {item for package in offered for item, _ in package}.union(market.tender.ceilings)
    for item, quantity in market.items if market.buyers else ():
        if quantity and item not in met:
            hint = f"to buy it outside, give its price: `ceiling {cite_name(item)} = ...`"
            log.warn(f"nobody offers {cite_name(item)}, so the need cannot be met", places[item], hint)


def check_first_copies(market: Market, named: Mapping[Package, Place], doubtful: Set[Package], log: ErrorLog) -> None:
    """No discount may bring the cost of a package's first copy below 0."""
    discounted = {costs.package for costs in market.costs if costs.runs and costs.runs[0].amount < 0}
    if not discounted:
        return
    blamed: set[Package] = set()
    # Smallest first, so that a discount is reported where it arises and not again in each package that inherits it.
    for package in with_checkpoints(sorted(named, key=lambda package: package.size)):
        steps = market.steps(package)
        discounts = discounted.intersection(node for node, _ in steps)
        if discounts <= blamed or (shares := _shares(market, steps)) is None:
            continue
        total = sum(shares.values(), Fraction(0))
        if total < 0 and not any(node.fits_in(package) for node in doubtful):
            blamed |= discounts
            supply = market.supply
            parts = ", ".join(f"{format_amount(share)} for {cite_package(n, supply)}" for n, share in shares.items())
            log.error(
                f"the first copy of {cite_package(package, supply)} would cost {format_amount(total)} in all",
                named[package],
                f"a discount cannot exceed the other costs of a package; here they are {parts}",
            )


def _shares(market: Market, steps: list[tuple[Package, int]]) -> dict[Package, Fraction] | None:
    """What each node adds to the cost of a first copy, or None if a cap forbids that copy."""
    shares = {}
    for node, taken in steps:
        schedule = market.schedules.get(node)
        if (share := Fraction(0) if schedule is None else schedule.total(taken)) is None:
            return None
        shares[node] = share
    return shares


class Origins:
    """The seller's terms come from the first file, and each buyer from one file."""

    def __init__(self, log: ErrorLog) -> None:
        self._log = log
        self._files = [""]
        self.sets_terms = True
        self.has_bids = False
        self._buyers: dict[str, tuple[int, Place]] = {}
        self._refused: set[tuple[str, Place]] = set()
        self._repeated: set[str] = set()

    @property
    def file(self) -> str:
        return self._files[-1]

    @property
    def first_file(self) -> str:
        return self._files[1]

    @property
    def later_file(self) -> int | None:
        """The number of the file that is being read, unless it may set the terms."""
        return None if self.sets_terms else len(self._files) - 1

    def file_of(self, buyer: str) -> int | None:
        return self._buyers[buyer][0] if buyer in self._buyers else None

    def check_own(self, buyer: str, file: int | None, what: str, place: Place, log: ErrorLog) -> None:
        """A later file speaks only for the bidders whose bids it holds."""
        if self.file_of(buyer) != file and buyer not in log.excused:
            own = (name for name, (number, _) in self._buyers.items() if number == file)
            guess = None if buyer in self._buyers else log.guess(buyer, own)
            message = f"a later file may set {what} only for its own bidders, and {cite_name(buyer)} is not one"
            hint = f"move it to {self.first_file}, or to the file with that bidder's bids"
            log.error(message, place, f"did you mean {cite_name(guess)}?" if guess else hint)

    def begin(self, name: str, sets_terms: bool) -> None:
        self._files.append(clip(name, 200))
        self.sets_terms, self.has_bids = sets_terms, False
        self._refused, self._repeated = set(), set()

    def may_set(self, terms: str, place: Place) -> bool:
        if not self.sets_terms and (terms, place) not in self._refused:
            self._refused.add((terms, place))
            message = f"only the first file may set {terms}" + ("" if place else f", and {self.file} does")
            owner = "purchaser" if self._log.item_keyword == "need" or terms in ("needs", "ceilings") else "seller"
            hint = f"the {owner}'s terms come from {self.first_file}; if this is the {owner}'s file, give it first"
            self._log.error(message, place, hint)
        return self.sets_terms

    def claim_all(self, places: Mapping[str, Place]) -> bool:
        """Claim these buyers at once, unless any has been seen before."""
        if not self._buyers.keys().isdisjoint(places):
            return False
        self.has_bids, current = self.has_bids or bool(places), len(self._files) - 1
        self._buyers.update(zip(places, zip(repeat(current), places.values()), strict=True))
        return True

    def claim(self, buyer: str, place: Place) -> bool:
        """Whether the buyer belongs to the file that is being read."""
        self.has_bids, current = True, len(self._files) - 1
        file, first = self._buyers.setdefault(buyer, (current, place))
        if file != current and buyer not in self._repeated:
            self._repeated.add(buyer)
            bidder = self._log.bidder_keyword
            message = f"{bidder} {cite_name(buyer)} is in two files, {self._files[file]} and {self.file}"
            self._log.error(message, place, f"keep all of a {bidder}'s bids in one file", first, "the first is here")
        return file == current
