"""The headline figures of a sale of one good."""

from pkdsl.results.base import Amount, Record


class Margin(Record):
    """The bids of the lowest amount that wins anything.

    Attributes:
        value: The lowest accepted bid.
        quantity_bid: The units that the bids of this amount ask for.
        quantity_sold: The units that they win.
        share: `quantity_sold` over `quantity_bid`.
    """

    value: Amount
    quantity_bid: int
    quantity_sold: int
    share: Amount


class OneGood(Record):
    """A sale of one good, in sum.

    Attributes:
        supply: The units on sale.
        quantity_bid: The units asked for at any price. Of alternative bids, the largest counts.
        quantity_sold: The units that buyers win.
        clearing_price: The equilibrium price of one unit. Null without prices, or if the prices of the packages within
            the supply are not proportional to their sizes.
        divisible: Whether every bid is for single units, and so can be filled in part.
        margin: Null if nothing is sold, or the bids are not divisible.
        highest_rejected: The highest bid that is not filled in full. Null if there is none, or the bids are not
            divisible.
    """

    supply: int
    quantity_bid: int
    quantity_sold: int
    clearing_price: Amount | None
    divisible: bool
    margin: Margin | None
    highest_rejected: Amount | None
