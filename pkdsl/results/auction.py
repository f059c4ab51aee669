"""The course and the outcome of an ascending auction."""

from typing import Literal

from pydantic import Field

from pkdsl.base.choices import AuctionRule
from pkdsl.results.base import Amount, Record, Stop, TabularDocument, Units
from pkdsl.results.trade import Kept, Price, SellerAccount


class Round(Record):
    """Counted from 0. An empty demand is for nothing. `seller_demand` is None unless she bids her reserves."""

    round: int
    prices: list[Price]
    supply: list[Units]
    demand: dict[str, Units]
    seller_demand: Units | None = None
    overdemanded: list[Units]


class AuctionAward(Record):
    """An `Award`, except that the value is None for a guest, whose values are not known."""

    buyer: str
    agent: int
    package: Units
    quantity: int
    value: Amount | None


class SqueezedOut(Record):
    """A package that nobody demanded at the end, and the last to give it up, who gets it. None is the seller."""

    package: Units
    buyer: str | None


class Regret(Record):
    """How much more a bidder's best package would leave him than his lot. None is the seller, by her reserves."""

    buyer: str | None
    amount: Amount


class Regrets(Record):
    """How far the end is from equilibrium. No allocation has more welfare than the auction's plus `total`.

    Bidders with no regret are left out, and so are guests. `seller` is what her best partition would add to her profit.
    """

    bidders: list[Regret]
    seller: Amount
    total: Amount


class AuctionResult(TabularDocument):
    """An auction that was `stopped` awards nothing. `rounds` is a sample if it is shorter than `round_count`.

    `is_equilibrium` is None if it was stopped, or if the answer depends on the values of guests.
    """

    rule: AuctionRule
    status: Literal["ended", "stopped"]
    stopped_by: Stop | None = None
    increment: Amount
    items: list[str]
    is_equilibrium: bool | None = None
    regrets: Regrets | None = None
    welfare: Amount | None = None
    allocation: list[AuctionAward] = Field(default_factory=list)
    prices: list[Price]
    payments: dict[str, Amount] = Field(default_factory=dict)
    kept: Kept | None = None
    unsold: Units
    seller: SellerAccount | None = None
    squeezed_out: list[SqueezedOut] = Field(default_factory=list)
    warnings: list[str] = Field(default_factory=list)
    notes: list[str] = Field(default_factory=list)
    fingerprint: str | None = None
    round_count: int
    rounds: list[Round]
