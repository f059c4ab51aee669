"""The terms of a tender under construction, and what tells a tender from a sale."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from fractions import Fraction
from itertools import pairwise
from typing import TypeVar

from pkdsl.base.diagnostics import Place
from pkdsl.market.construction.checks import Origins
from pkdsl.market.construction.error_log import ErrorLog
from pkdsl.market.names import cite_name
from pkdsl.market.package import Package
from pkdsl.market.tender import Discount, QuantityRange, Tender

_Term = TypeVar("_Term")

_COUNTERPARTS = {
    "item": "a tender declares what it buys with `need`",
    "buyer": "a tender's bidders are written `supplier NAME: ...`",
    "reserve": "the most that a tender pays for a unit is its `ceiling`",
    "values": "state each of a supplier's bids",
    "need": "a sale declares what it sells with `item`",
    "supplier": "a sale's bidders are written `buyer NAME: ...`; to buy, declare the items with `need`",
}


class TenderDraft:
    def __init__(self, log: ErrorLog, origins: Origins) -> None:
        self._log = log
        self._origins = origins
        # Each keyword that shows the kind of market, at its first use, and whether it is a tender's.
        self._marks: dict[str, tuple[bool, Place]] = {}
        self.is_tender = False
        self.exact: set[str] = set()
        self._ceilings: dict[str, tuple[Fraction, Place]] = {}
        self._fees: dict[str, tuple[Fraction, Place]] = {}
        self._discounts: dict[str, tuple[Discount, Place]] = {}
        self._ranges: dict[tuple[str, int], tuple[QuantityRange, ...]] = {}
        self._range_places: dict[tuple[str, int], Place] = {}
        # What only a tender can have, at its first use.
        self._uses: dict[str, Place] = {}
        # The fees and discounts of later files: the supplier, the file's number, which it is, and its place.
        self._own: list[tuple[str, int, str, Place]] = []

    def mark(self, keyword: str, tender: bool, place: Place) -> None:
        if keyword in self._marks:
            return
        self._marks[keyword] = (tender, place)
        first, (self.is_tender, where) = next(iter(self._marks.items()))
        if self.is_tender:
            self._log.item_keyword, self._log.bidder_keyword = "need", "supplier"
        if tender != self.is_tender:
            own, other = ("tender", "sale") if tender else ("sale", "tender")
            message = f"`{keyword}` belongs to a {own} and `{first}` to a {other}: a market cannot mix them"
            self._log.error(message, place, _COUNTERPARTS.get(keyword), where, f"this makes it a {other}")

    def add_ceiling(self, item: str, price: Fraction, place: Place) -> None:
        if self._origins.may_set("ceilings", place):
            self._keep("ceiling", self._ceilings, item, price, place)
            self._refuse_negative(price, "a ceiling", place)

    def add_fee(self, supplier: str, amount: Fraction, place: Place) -> None:
        self._keep("fee", self._fees, supplier, amount, place)
        self._refuse_negative(amount, "a fee", place)

    def add_discount(self, supplier: str, discount: Discount, place: Place, at: Sequence[Place]) -> None:
        self._keep("discount", self._discounts, supplier, discount, place)
        tiers = list(zip(discount.tiers, at or [place] * len(discount.tiers), strict=True))
        hint = "a discount is written like `3% from 100, 5% from 180`"
        if not tiers:
            self._log.error("a discount needs a tier", place, hint)
        for (threshold, rate), where in tiers:
            if not 0 <= rate <= 1:
                self._log.error("the rate of a discount must be from 0% to 100%", where, hint)
            if threshold < 0:
                self._log.error("a threshold cannot be negative", where, hint)
            elif discount.by_units and threshold.denominator != 1:
                self._log.error("a threshold in units must be a whole number", where, "for an amount, drop `units`")
        for (before, there), (tier, where) in pairwise(tiers):
            if tier[0] <= before[0] or tier[1] <= before[1]:
                message = f"the {'thresholds' if tier[0] <= before[0] else 'rates'} of a discount must rise"
                self._log.error(message, where, hint, there if there != where else None, "this tier comes before")

    def add_ranges(self, agent: tuple[str, int], ranges: Iterable[QuantityRange], place: Place) -> None:
        sound = [each._replace(low=max(each.low, 1)) for each in ranges if self.accepts_range(each, place)]
        if sound:
            self._ranges[agent] = tuple(dict.fromkeys(sound))

    def accepts_range(self, offer: QuantityRange, place: Place) -> bool:
        errors = len(self._log.errors)
        if offer.high < offer.low:
            message = f"the range {offer.low}..{offer.high} runs backwards"
            self._log.error(message, place, f"did you mean {offer.high}..{offer.low}?")
        elif offer.high < 1:
            self._log.error("a range must reach 1 unit or more", place, "leave out an offer of nothing")
        self._refuse_negative(offer.fixed, "the fixed part of a price", place)
        self._refuse_negative(offer.rate, "the price of a unit", place)
        if len(self._log.errors) > errors:
            return False
        self._uses.setdefault("a range of quantities", place)
        self._range_places.setdefault((offer.item, max(offer.low, 1)), place)
        return True

    def least_packages(self) -> dict[Package, Place]:
        """The smallest award of each range."""
        return {Package([pair]): place for pair, place in self._range_places.items()}

    def build(self, needs: Collection[str], suppliers: Collection[str], log: ErrorLog) -> Tender | None:
        if not self.is_tender:
            # If sale and tender are mixed, that is the mistake.
            if not log.items_lost and not any(tender for tender, _ in self._marks.values()):
                for what, place in self._uses.items():
                    hint = "a tender declares what it buys with `need`, and its bidders with `supplier`"
                    log.error(f"only a tender can have {what}", place, hint)
            return None
        for item, (_, place) in self._ceilings.items():
            if item not in needs:
                log.unknown_item(item, needs, place)
        for supplier, file, what, place in self._own:
            self._origins.check_own(supplier, file, f"a {what}", place, log)
        own = {(supplier, what) for supplier, _, what, _ in self._own}
        for what, terms in (("fee", self._fees), ("discount", self._discounts)):
            for supplier, (_, place) in terms.items():
                if supplier not in suppliers and (supplier, what) not in own:
                    log.absent_bidder(supplier, suppliers, place, f"its {what} has no effect")
        ceilings, fees, discounts = _bare(self._ceilings), _bare(self._fees), _bare(self._discounts)
        return Tender(frozenset(self.exact), ceilings, fees, discounts, dict(self._ranges))

    def _keep(self, what: str, terms: dict[str, tuple[_Term, Place]], name: str, term: _Term, place: Place) -> None:
        self._uses.setdefault(f"a {what}", place)
        if name in terms:
            hint = "list all its tiers in one statement" if what == "discount" else "keep one"
            self._log.error(f"{cite_name(name)} has two {what}s", place, hint, terms[name][1], "the first is here")
            return
        terms[name] = (term, place)
        if (file := self._origins.later_file) is not None:
            self._own.append((name, file, what, place))

    def _refuse_negative(self, amount: Fraction, what: str, place: Place) -> None:
        if amount < 0:
            self._log.error(f"{what} cannot be negative", place, "write an amount of 0 or more")


def _bare(terms: Mapping[str, tuple[_Term, Place]]) -> dict[str, _Term]:
    return {name: term for name, (term, _) in terms.items()}
