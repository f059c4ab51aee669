"""The outcomes of `price_ranges` and `quote`."""

from typing import Literal

from pkdsl.results.base import Amount, Document, Record, Stop, TabularDocument, Units
from pkdsl.results.result import Equilibrium


class PriceRange(Record):
    """The prices of one package over all equilibria. The two ends may be reached in different ones.

    Attributes:
        package: The package, as the units of each item.
        sold: The copies sold to buyers.
        lowest: Its least equilibrium price.
        highest: Its greatest. Null if it cannot be supplied, so that no price is too high.
    """

    package: Units
    sold: int
    lowest: Amount
    highest: Amount | None


class PriceRanges(TabularDocument):
    """The outcome of `price_ranges`.

    Attributes:
        stopped_by: What cut any stage short, or null if nothing did.
        equilibrium: Whether a competitive equilibrium exists, and why.
        ranges: One for each package bid on. Null without an equilibrium. A limit can leave the list short.
        vectors: If enumerated, equilibrium prices in whole units of money, each in the order of `ranges`.
        complete: Whether there are no more vectors. Null if that is not known.
    """

    stopped_by: Stop | None = None
    equilibrium: Equilibrium
    ranges: list[PriceRange] | None
    vectors: list[list[Amount]] | None = None
    complete: bool | None = None


QuoteBasis = Literal["on_offer", "nested_sum", "seller_indifferent", "cannot_be_supplied", "no_price", "no_equilibrium"]


class Quote(Document):
    """The outcome of `quote`.

    Attributes:
        stopped_by: What cut any stage short, or null if nothing did.
        equilibrium: Whether a competitive equilibrium exists, and why.
        package: The package, as the units of each item.
        basis: Which price is given. `nested_sum`: the sum of the duals that the package reaches (Proposition 2), when
            the other prices are duals. `seller_indifferent`: otherwise `highest`, at which the seller would be as well
            off selling it. `on_offer`: somebody bid on it, so its equilibrium price. There is no price for
            `cannot_be_supplied`, `no_equilibrium` or `no_price`, where a discount makes the seller prefer it at every
            price that contents the buyers. Null if a limit came first.
        price: A price that keeps the equilibrium, or null.
        lowest: For a package not on offer, the least price that keeps the equilibrium.
        highest: For a package not on offer, the greatest such price.
    """

    stopped_by: Stop | None = None
    equilibrium: Equilibrium
    package: Units
    basis: QuoteBasis | None
    price: Amount | None = None
    lowest: Amount | None = None
    highest: Amount | None = None
