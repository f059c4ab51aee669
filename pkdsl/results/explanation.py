"""The outcome of `explain`."""

from typing import Literal

from pkdsl.base.choices import PriceRule
from pkdsl.results.base import Amount, Document, Record, Stop, Units
from pkdsl.results.result import Equilibrium
from pkdsl.results.trade import Lot


class Option(Record):
    """A package, and what an agent bid for it."""

    package: Units
    value: Amount


class Choice(Record):
    """An agent must not prefer `other` to what he `holds`. None is nothing, and a `buyer` of None is the seller."""

    buyer: str | None
    agent: int
    holds: Option | None
    other: Option | None


class Condition(Record):
    """Equilibrium prices obey `price of left <= price of right + constant`.

    For the `seller`, `left` is what she could sell in place of `right`, and `constant` what that would add to her cost.
    """

    kind: Literal["agent", "seller", "not_negative"]
    weight: Amount
    left: list[Lot]
    right: list[Lot]
    constant: Amount
    choice: Choice | None = None


class Argument(Record):
    """The conditions, times their weights, add up to a bound on one price, or in a conflict to `0 <= total < 0`."""

    conditions: list[Condition]
    total: Amount


class NodePart(Record):
    """One node of the cost graph. The package takes `steps` of it, each at `own = step_cost + rent`.

    The allocation takes `used` steps in all. `step` is the marginal one, and is None if the node has no usable step.
    `next_cost` is the cost of one more, and None if the supply or a cap forbids it. `nested` is the sum for the node.
    """

    node: Units
    steps: int
    used: int
    step: int | None
    step_cost: Amount
    rent: Amount
    own: Amount
    next_cost: Amount | None
    nested: Amount


class NestedSum(Record):
    """The parts add up to `total`. The price is that plus `adjustment`, which is 0 unless `adjusted` says why."""

    parts: list[NodePart]
    total: Amount
    adjustment: Amount
    adjusted: Literal["not_negative", "cannot_be_supplied"] | None


class Bound(Record):
    """No equilibrium price of the package lies beyond `price`, and some equilibrium has that price."""

    price: Amount
    argument: Argument


class PackageExplanation(Record):
    """Dual prices have a `nested_sum`, and others the two bounds. What cannot be supplied has no `highest`."""

    package: Units
    sold: int
    kept: bool
    can_be_supplied: bool
    price: Amount | None
    nested_sum: NestedSum | None = None
    lowest: Bound | None = None
    highest: Bound | None = None


class Change(Record):
    """Copies of a bid gained, or lost if `quantity` is negative. `buyer` is None for the seller's reserves."""

    buyer: str | None
    agent: int
    package: Units
    value: Amount
    quantity: int


class Threshold(Record):
    """The least bid that wins a copy, or for a winning bid keeps every copy, with all other bids unchanged.

    At exactly `amount` it is a `tie` with the allocation that `changes` lead to, unless even 0 wins outright.
    At the bids as made, that allocation adds `extra_cost` to the seller's cost and is worse by `welfare_lost`.
    """

    amount: Amount
    tie: bool
    changes: list[Change]
    extra_cost: Amount
    welfare_lost: Amount


class BidExplanation(Record):
    """`surplus` is for one copy, and `best_surplus` is the agent's on what he holds.

    `threshold` is None if the bid can never win, or if a limit left it out.
    """

    agent: int
    package: Units
    value: Amount
    won: int
    can_win: bool
    price: Amount | None
    surplus: Amount | None
    best_surplus: Amount | None
    threshold: Threshold | None = None


class BuyerExplanation(Record):
    """Winning bids come first, then those that look nearest to winning."""

    buyer: str
    bids: list[BidExplanation]


class Sale(Record):
    package: Units
    quantity: int
    price: Amount | None


class Explanation(Document):
    """Nothing is explained until the winners are settled: `welfare` and `sold` are None until then."""

    stopped_by: Stop | None = None
    equilibrium: Equilibrium
    welfare: Amount | None = None
    price_rule: PriceRule | None = None
    sold: list[Sale] | None = None
    package: PackageExplanation | None = None
    buyer: BuyerExplanation | None = None
    conflict: Argument | None = None
