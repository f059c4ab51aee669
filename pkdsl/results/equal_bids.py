"""How equal bids were treated."""

from typing import Literal

from pkdsl.results.base import Amount, Record, Units


class EqualBids(Record):
    """Bids of equal amount for the same package, of which only a part wins.

    Attributes:
        package: The package, as the units of each item. For ranges it is one unit.
        amount: The amount bid for one copy, or a range's rate.
        bidders: The number of bidders who compete.
        quantity: The copies that they bid for together.
        filled: The copies that they win together.
        shares: `proportional`: shared pro rata. `constrained`: as near to that as the rules on the award, fees,
            discounts, ranges and earlier tie rules allow. `unsettled`: pro rata found no shares that suit both these
            bids and other equal bids of the same bidders. `unequal`: there was no tie rule, and the shares differ.
    """

    package: Units
    amount: Amount
    bidders: int
    quantity: int
    filled: int
    shares: Literal["proportional", "constrained", "unsettled", "unequal"]
