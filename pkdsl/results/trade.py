"""Who gets what, and at which price: the parts that all documents are made of."""

from pkdsl.results.base import Amount, Record, Units


class Award(Record):
    """Copies of a package won by one of a buyer's agents, counted from 1. `value` is for one copy."""

    buyer: str
    agent: int
    package: Units
    quantity: int
    value: Amount


class Price(Record):
    package: Units
    price: Amount


class Kept(Record):
    """The package that the seller buys back at her reserve."""

    package: Units
    value: Amount


class SellerAccount(Record):
    """`revenue` is from buyers, at the prices. `profit` is that, less `cost`, plus the value of what she keeps."""

    cost: Amount
    revenue: Amount | None
    profit: Amount | None


class Lot(Record):
    package: Units
    quantity: int


class WeightedPartition(Record):
    weight: Amount
    packages: list[Lot]


class Share(Record):
    """A bid filled in part. `buyer` is None for the seller's reserves."""

    buyer: str | None
    agent: int
    package: Units
    quantity: Amount
    value: Amount


class Lottery(Record):
    """Partitions drawn at random, whose expected packages fill these shares of bids for more than SWP."""

    welfare: Amount
    partitions: list[WeightedPartition]
    bids: list[Share]
