"""What the rows of a tender can hold beyond a sale's: tiers, fees, and prices for any quantity."""

import re
from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from pkdsl.base.diagnostics import Place
from pkdsl.formats.tables.grid import CellErrors, tidy
from pkdsl.formats.tables.layout import Layout
from pkdsl.formats.tables.numbers import NumberReader
from pkdsl.formats.tables.options import TableOptions
from pkdsl.formats.tables.rows import Rows
from pkdsl.market import Bid
from pkdsl.market.construction.draft import Draft
from pkdsl.market.names import cite_name
from pkdsl.market.tender import QuantityRange

_NO_LIMIT = re.compile(
    r"(?i)|[-–—+∞]|n/?a|none|inf|any|no (?:limit|max\w*)|unlimited|(?:and |or )?(?:above|over|more|up)"
)


class _Tier(NamedTuple):
    key: int
    cells: Sequence[str]
    low: int | None
    high: int | None
    fixed: Fraction
    rate: Fraction


class TenderRows(Rows):
    def __init__(
        self, layout: Layout, draft: Draft, options: TableOptions, numbers: NumberReader, errors: CellErrors
    ) -> None:
        super().__init__(layout, draft, options, numbers, errors)
        self._tiered = layout.has_tiers
        self._tiers: defaultdict[tuple[str, str], list[_Tier]] = defaultdict(list)
        self._steps: defaultdict[tuple[str, object], list[tuple[int, Fraction, int]]] = defaultdict(list)
        self._fees: dict[str, tuple[Fraction, Place]] = {}
        if self._tiered and (layout.total or self._roles.keys() & {"bid", "sum"} or layout.prices):
            hint = "give each tier a row with its item, `min`, `max`, `fixed` and `price`"
            errors.error("a tier needs one row and a price for each unit", layout.place(self._amounts[0]), hint)

    def _add(self, key: int, buyer: str, cells: Sequence[str], bid: Bid, copies: int) -> None:
        if "fee" in self._roles:
            self._read_fee(key, buyer, cells)
        if not bid.value and "fixed" not in self._roles and "bid" not in self._roles:
            hint = "if the supplier did not bid, leave the cell empty"
            self._errors.warn("free", "a price of 0 is read as free of charge", self._cell(key, "value"), hint)
        needs, single = self._draft.supply, bid.package.size == 1
        if self._layout.any_quantity:
            copies = max(1, *(-(-needs.get(item, 1) // units) for item, units in bid.package))
        # Alternatives can differ in quantity only as ranges.
        if self._tiered or (self._layout.any_quantity and copies > 1 and single and self._agents.is_alternative(cells)):
            self._read_tier(key, buyer, cells, bid, copies)
            return
        if "quantity" in self._roles and not self._layout.total and not self._layout.transposed:
            self._steps[buyer, bid.package].append((copies, bid.value, key))
        self._agents.add(key, buyer, cells, bid, copies)

    def _read_tier(self, key: int, buyer: str, cells: Sequence[str], bid: Bid, copies: int) -> None:
        low, high = (self._limit(key, cells, role) for role in ("min", "max"))
        if "quantity" in self._roles:
            high = copies if high is None else min(high, copies)
        fixed = self._charge(key, cells, "fixed") or Fraction(0)
        if bid.package.size == 1:
            self._tiers[buyer, next(iter(bid.package))[0]].append(_Tier(key, cells, low, high, fixed, bid.value))
        elif {low, high} <= {None, 1}:
            self._agents.add(key, buyer, cells, Bid(bid.package, bid.value + fixed), 1)
        else:
            place = (self._grid, key, self._package_column)
            self._errors.error("a tier is for one item", place, "give each item a row, or leave the limits empty")

    def _limit(self, key: int, cells: Sequence[str], role: str) -> int | None:
        if role not in self._roles or _NO_LIMIT.fullmatch(tidy(cell := cells[self._roles[role]])):
            return None
        return self._count(
            cell[:-1] if role == "min" and cell.endswith("+") else cell, self._cell(key, role), "a quantity"
        )

    def _charge(self, key: int, cells: Sequence[str], role: str) -> Fraction | None:
        if role not in self._roles or self._is_no_bid(cells, self._roles[role]):
            return None
        cell = cells[self._roles[role]]
        return (
            Fraction(0)
            if tidy(cell).casefold() in ("free", "included", "incl.")
            else self._value(cell, self._cell(key, role))
        )

    def _read_fee(self, key: int, buyer: str, cells: Sequence[str]) -> None:
        if (fee := self._charge(key, cells, "fee")) is not None:
            first, there = self._fees.setdefault(buyer, (fee, place := self._cell(key, "fee")))
            if fee != first:
                hint = "if each row has its own, give the column the role `fixed` in --columns"
                self._errors.error(f"{cite_name(buyer)} has two fees", place, hint, there, "the other is here")

    def _finish(self) -> None:
        super()._finish()
        for (supplier, item), tiers in self._tiers.items():
            for tier in tiers:
                offer = _range(item, tier, tiers, self._draft.supply.get(item, 1))
                if self._draft.accepts_range(offer, self._cell(tier.key, "max" if "max" in self._roles else "value")):
                    self._agents.add_range(tier.key, supplier, tier.cells, offer)
        for supplier, (fee, place) in self._fees.items():
            if fee:
                self._draft.add_fee(supplier, fee, place)
        for (supplier, _), steps in self._steps.items():
            if any(less[0] < more[0] and less[1] > more[1] for less, more in pairwise(sorted(steps))):
                message = f"{cite_name(supplier)} asks less for more, but a row can win any number up to its quantity"
                hint = "if a price holds only from that quantity up, give the column the role `min` in --columns"
                self._errors.warn("breaks", message, self._cell(steps[-1][2], "quantity"), hint)

    def _cell(self, key: int, role: str) -> Place:
        return self._grid, key, self._roles.get(role, self._amounts[0])


def _range(item: str, tier: _Tier, tiers: list[_Tier], need: int) -> QuantityRange:
    """A tier without a limit reaches to its neighbour, or else down to one unit and up to the need."""
    low, high = tier.low, tier.high
    if low is None:
        low = 1 + max((t.high for t in tiers if t.high is not None and (high is None or t.high < high)), default=0)
    low = max(low, 1)
    if high is None:
        high = min((t.low - 1 for t in tiers if t.low is not None and t.low > low), default=max(low, need))
    return QuantityRange(item, low, high, tier.fixed, tier.rate)
