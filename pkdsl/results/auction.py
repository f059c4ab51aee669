"""The course and the outcome of an ascending auction."""

from typing import Literal

from pydantic import Field

from pkdsl.base.choices import AuctionRule
from pkdsl.results.base import Amount, Record, Stop, TabularDocument, Units
from pkdsl.results.trade import Kept, Price, SellerAccount


class Round(Record):
    """One round of an ascending auction.

    Attributes:
        round: Its number, from 0.
        prices: The prices during the round.
        supply: The partition that the seller offers.
        demand: The package that each buyer demands. An empty one is nothing.
        seller_demand: The seller's own demand if she bids her reserves, else null.
        overdemanded: The packages with more demand than supply, whose prices rise.
    """

    round: int
    prices: list[Price]
    supply: list[Units]
    demand: dict[str, Units]
    seller_demand: Units | None = None
    overdemanded: list[Units]


class AuctionAward(Record):
    """A package won in an ascending auction.

    Attributes:
        buyer: The bidder's name.
        agent: The number of the buyer's `or` clause, from 1.
        package: The package, as the units of each item.
        quantity: The number of copies.
        value: The winner's value for it. Null for a guest, whose values are not known.
    """

    buyer: str
    agent: int
    package: Units
    quantity: int
    value: Amount | None


class SqueezedOut(Record):
    """A package whose price rose and that nobody demanded at the end.

    Attributes:
        package: The package, as the units of each item.
        buyer: The last to demand it, who gets it at its price. Null is the seller.
    """

    package: Units
    buyer: str | None


class Regret(Record):
    """What a bidder loses by not getting the best package at the final prices.

    Attributes:
        buyer: The buyer's name, or null for the seller's reserves.
        amount: What that package would add to the bidder's surplus.
    """

    buyer: str | None
    amount: Amount


class Regrets(Record):
    """How far the end is from an equilibrium.

    Attributes:
        bidders: Those who have a regret. Guests are left out.
        seller: What the seller's best partition would add to her profit.
        total: The sum. No allocation beats the auction's welfare by more.
    """

    bidders: list[Regret]
    seller: Amount
    total: Amount


class AuctionResult(TabularDocument):
    """The course and the outcome of an ascending auction.

    Attributes:
        rule: The auction that was run.
        status: `ended`, or `stopped` with nothing awarded.
        stopped_by: What cut any stage short, or null if nothing did.
        increment: The step by which prices rise.
        items: The items on sale, in order.
        is_equilibrium: Whether every regret is 0. Null if stopped, or if it depends on the values of guests.
        regrets: How far the end is from an equilibrium. Null if stopped.
        welfare: The value of the allocation, less the seller's cost. Null if it is not known.
        allocation: The winning bids.
        prices: The last prices. A package that nobody bid on and that stays at its cost is not listed.
        payments: What each winner pays.
        kept: What the seller keeps at her reserve, or null.
        unsold: The units that no buyer gets, kept ones included.
        seller: The seller's account. Null if stopped.
        squeezed_out: The packages that went to the last bidder to give them up.
        warnings: The first 100 warnings about the input.
        notes: How each table of the input was read.
        fingerprint: A hash of the market, which `verify` checks.
        round_count: The number of rounds played.
        rounds: The rounds, or an evenly spaced sample with the last if there are fewer than `round_count`.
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
