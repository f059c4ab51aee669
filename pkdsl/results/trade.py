"""Who gets what, and at which price: the parts that all documents are made of."""

from pydantic import Field

from pkdsl.results.base import Amount, Record, Units


class Award(Record):
    """Copies of a package won by one of a buyer's agents.

    Attributes:
        buyer: The buyer's name.
        agent: The number of the buyer's `or` clause, from 1.
        package: The package, as the units of each item.
        quantity: The number of copies.
        value: The bid for one copy.
    """

    buyer: str
    agent: int
    package: Units
    quantity: int
    value: Amount


class TenderAward(Record):
    """Copies of a package that one of a supplier's agents is to deliver.

    Attributes:
        supplier: The supplier's name.
        agent: The number of the supplier's `or` clause, from 1.
        package: The package, as the units of each item. For a range, it has the quantity chosen.
        quantity: The number of copies.
        amount: The price asked for one copy, before any discount.
    """

    supplier: str
    agent: int
    package: Units
    quantity: int
    amount: Amount


class Price(Record):
    """The price of a package.

    Attributes:
        package: The package, as the units of each item.
        price: The price of one copy.
    """

    package: Units
    price: Amount


class Kept(Record):
    """The package that the seller buys back at her reserve.

    Attributes:
        package: The package, as the units of each item.
        value: Her reserve for it.
    """

    package: Units
    value: Amount


class SellerAccount(Record):
    """The seller's cost, revenue and profit.

    Attributes:
        cost: Her cost of the partition that she supplies.
        revenue: What buyers would pay at `prices`, whatever the payment rule. Null without prices.
        profit: `revenue` less `cost`, plus the value of what she keeps. Null without prices.
        payments_total: The revenue as paid: the sum of the winners' payments, which are the prices unless another
            payment rule was applied. Null if they are not known, and in results saved before this field existed.
    """

    cost: Amount
    revenue: Amount | None
    profit: Amount | None
    payments_total: Amount | None = None


class Lot(Record):
    """Copies of one package.

    Attributes:
        package: The package, as the units of each item.
        quantity: The number of copies.
    """

    package: Units
    quantity: int


class WeightedPartition(Record):
    """One outcome of a lottery.

    Attributes:
        weight: Its probability. The weights add up to 1.
        packages: What the seller supplies if it is drawn.
    """

    weight: Amount
    packages: list[Lot]


class Share(Record):
    """A bid filled in part.

    Attributes:
        buyer: The buyer's name, or null for the seller's reserves.
        agent: The number of the buyer's `or` clause, from 1.
        package: The package, as the units of each item.
        quantity: The copies filled, which may be a fraction.
        value: The bid for one copy.
    """

    buyer: str | None
    agent: int
    package: Units
    quantity: Amount
    value: Amount


class WeightedHolding(Record):
    """All that a capped buyer holds in one outcome of a lottery. It obeys that buyer's caps.

    Attributes:
        buyer: The buyer's name.
        weight: Its probability. A buyer's weights add up to at most 1, and the rest is the chance of holding nothing.
        bids: The bids filled, in whole copies.
    """

    buyer: str
    weight: Amount
    bids: list[Award]


class Lottery(Record):
    """Partitions drawn at random that beat the efficient allocation, which proves that no equilibrium exists.

    Attributes:
        welfare: The expected welfare, which exceeds SWP.
        partitions: The seller's partitions, with their probabilities.
        bids: The shares of all bids that the expected packages fill, those of capped buyers included.
        holdings: For each buyer whom a rule caps, whole holdings whose weighted sum is exactly that buyer's part of
            `bids`. Empty holdings are left out.
    """

    welfare: Amount
    partitions: list[WeightedPartition]
    bids: list[Share]
    holdings: list[WeightedHolding] = Field(default_factory=list)
