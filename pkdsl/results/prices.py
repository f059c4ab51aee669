"""The outcomes of `price_ranges` and `quote`."""

from typing import Literal

from pkdsl.results.base import Amount, Document, Record, Stop, TabularDocument, Units
from pkdsl.results.result import Equilibrium


class PriceRange(Record):
    """`highest` is None for a package that cannot be supplied: no price for it is too high."""

    package: Units
    sold: int
    lowest: Amount
    highest: Amount | None


class PriceRanges(TabularDocument):
    """A limit can leave `ranges` short. Each of `vectors` has a price for each of `ranges`, in that order.

    `complete` says that there are no more vectors, and is None if that is not known.
    """

    stopped_by: Stop | None = None
    equilibrium: Equilibrium
    ranges: list[PriceRange] | None
    vectors: list[list[Amount]] | None = None
    complete: bool | None = None


QuoteBasis = Literal["on_offer", "nested_sum", "seller_indifferent", "cannot_be_supplied", "no_price", "no_equilibrium"]


class Quote(Document):
    """`price` keeps the equilibrium. For a package not on offer, so does any from `lowest` to `highest`.

    `basis` is None if a limit came first. `no_price` means that the seller would rather sell it at any price that
    leaves the buyers content.
    """

    stopped_by: Stop | None = None
    equilibrium: Equilibrium
    package: Units
    basis: QuoteBasis | None
    price: Amount | None = None
    lowest: Amount | None = None
    highest: Amount | None = None
