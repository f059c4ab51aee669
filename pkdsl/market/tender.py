"""What a tender has beyond a sale: exact needs, ceilings, ranges of quantities, fees and discounts."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple


class QuantityRange(NamedTuple):
    """An offer of any whole quantity of one item in a range. It counts as one package.

    Attributes:
        item: The item's name.
        low: The least quantity, which is 1 or more.
        high: The greatest quantity.
        fixed: The part of the price that is the same for every quantity.
        rate: The price of each unit.
    """

    item: str
    low: int
    high: int
    fixed: Fraction
    rate: Fraction


class Discount(NamedTuple):
    """A discount off all of a supplier's winning amounts, at the highest tier that their total reaches.

    Attributes:
        tiers: Each threshold, with its rate as a fraction of 1. Both rise.
        by_units: Whether the thresholds count units, and not amounts as bid.
    """

    tiers: tuple[tuple[Fraction, Fraction], ...]
    by_units: bool = False

    def rate(self, amount: Fraction, units: int) -> Fraction:
        """The rate that a supplier's award earns.

        Args:
            amount: The total of its winning amounts, as bid.
            units: The total of its units.
        """
        total = units if self.by_units else amount
        return max((rate for threshold, rate in self.tiers if total >= threshold), default=Fraction(0))


@dataclass(frozen=True)
class Tender:
    """The terms of a purchase. The market's items are then its needs, and its buyers are the suppliers.

    Attributes:
        exact: The items of which no more than the need may be bought.
        ceilings: By item, the price of a unit that is bought outside.
        fees: By supplier, what is charged once if it wins anything.
        discounts: By supplier.
        ranges: By supplier and agent's number from 1, the ranges that are alternatives to that agent's bids.
    """

    exact: frozenset[str] = frozenset()
    ceilings: Mapping[str, Fraction] = field(default_factory=dict, hash=False)
    fees: Mapping[str, Fraction] = field(default_factory=dict, hash=False)
    discounts: Mapping[str, Discount] = field(default_factory=dict, hash=False)
    ranges: Mapping[tuple[str, int], tuple[QuantityRange, ...]] = field(default_factory=dict, hash=False)
