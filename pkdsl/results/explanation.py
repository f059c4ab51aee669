"""The outcome of `explain`."""

from typing import Literal

from pydantic import Field

from pkdsl.base.choices import PaymentRule, PriceRule
from pkdsl.results.base import Amount, Document, Record, Stop, Units
from pkdsl.results.result import Equilibrium, Status
from pkdsl.results.trade import Lot

NoThreshold = Literal["forbidden", "required", "amount_rule", "discount"]


class Option(Record):
    """A package, and what an agent bid for it.

    Attributes:
        package: The package, as the units of each item.
        value: The bid for one copy.
    """

    package: Units
    value: Amount


class Choice(Record):
    """An agent must not prefer another option to the one held.

    Attributes:
        buyer: The buyer's name, or null for the seller's reserves.
        agent: The number of the buyer's `or` clause, from 1.
        holds: What the agent wins. Null is nothing.
        other: What the agent must not prefer. Null is nothing.
    """

    buyer: str | None
    agent: int
    holds: Option | None
    other: Option | None


class Condition(Record):
    """Equilibrium prices obey `price of left <= price of right + constant`.

    Attributes:
        kind: Whose choice sets the condition, or `not_negative` for a price's bound of 0. `holding` is the choice of a
            capped buyer, who must not gain by giving up `left` for `right`.
        weight: How many times it counts in the sum.
        left: The packages on the left. For the seller, what she could sell in place of `right`.
        right: The packages on the right.
        constant: The amount on the right. For the seller, what the swap would add to her cost. For a holding, what
            it would take from the buyer's value.
        choice: For an agent, the choice behind the condition.
        buyer: For a holding, the buyer's name.
    """

    kind: Literal["agent", "holding", "seller", "not_negative"]
    weight: Amount
    left: list[Lot]
    right: list[Lot]
    constant: Amount
    choice: Choice | None = None
    buyer: str | None = None


class Argument(Record):
    """Conditions whose weighted sum bounds one price, or is a contradiction.

    Attributes:
        conditions: The inequalities to add up.
        total: They add up to `p <= total` for a highest price, `-p <= total` for a lowest, and `0 <= total` for a
            conflict.
    """

    conditions: list[Condition]
    total: Amount


class NodePart(Record):
    """What one node of the cost graph adds to a price.

    Attributes:
        node: The item or costed package.
        steps: The steps of it that the package takes.
        used: The steps of it that the allocation takes in all.
        step: The marginal step: the last one used, or the next if `own` equals its cost. Null if no step is usable.
        step_cost: The cost of the marginal step.
        rent: What scarcity adds to that cost.
        own: The price of one step: `step_cost` plus `rent`.
        next_cost: The cost of one more step. Null if the supply or a cap forbids it.
        nested: The nested sum of the node itself.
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
    """A dual price as the sum of Proposition 2.

    Attributes:
        parts: The nodes that the package reaches.
        total: The sum of `steps` times `own` over the parts.
        adjustment: The price less `total`.
        adjusted: Why the adjustment is not 0: a negative sum is raised to 0, or a package that cannot be supplied is
            made too dear to ask for. Otherwise null.
    """

    parts: list[NodePart]
    total: Amount
    adjustment: Amount
    adjusted: Literal["not_negative", "cannot_be_supplied"] | None


class Bound(Record):
    """One end of a package's range of equilibrium prices.

    Attributes:
        price: Some equilibrium has this price, and none goes beyond it.
        argument: The proof that none goes beyond it.
    """

    price: Amount
    argument: Argument


class PackageExplanation(Record):
    """Why a package has its price.

    Attributes:
        package: The package, as the units of each item.
        sold: The copies sold to buyers.
        kept: Whether the seller keeps it at her reserve.
        can_be_supplied: Whether the supply and the caps allow a copy.
        price: Its equilibrium price, or null if there is none.
        nested_sum: The parts of the price, if prices are duals.
        lowest: Its least equilibrium price, if prices are not duals.
        highest: Its greatest, if prices are not duals and it can be supplied.
    """

    package: Units
    sold: int
    kept: bool
    can_be_supplied: bool
    price: Amount | None
    nested_sum: NestedSum | None = None
    lowest: Bound | None = None
    highest: Bound | None = None


class Change(Record):
    """A difference between the efficient allocation and another.

    Attributes:
        buyer: The buyer's or supplier's name, or null for the seller's reserves.
        agent: The number of the buyer's `or` clause, from 1.
        package: The package, as the units of each item.
        value: The bid for one copy.
        quantity: The copies gained, or lost if negative.
    """

    buyer: str | None
    agent: int
    package: Units
    value: Amount
    quantity: int


class Threshold(Record):
    """The critical value: the least bid that wins a copy, or keeps every copy won, if no other bid changes.

    Attributes:
        amount: The least bid. In a tender it is the highest ask, which is negative if even 0 is too much. For a range
            it is the ask for the least quantity, with the rate unchanged.
        tie: Whether exactly `amount` ties with the rival allocation. False if even 0 wins outright.
        changes: What leads from the efficient allocation to the rival one.
        extra_cost: What the rival allocation adds to the seller's cost. In a tender, what it adds to the total cost
            through fees, discounts, own costs and outside purchases.
        welfare_lost: How much worse the rival allocation is, at the bids as made.
    """

    amount: Amount
    tie: bool
    changes: list[Change]
    extra_cost: Amount
    welfare_lost: Amount


class RuleCost(Record):
    """Rules without which a losing bid would be in a best award.

    Attributes:
        rules: The name of one rule, or of several that must all be dropped.
        cost: The welfare that dropping them would add, or in a tender the cost that it would save.
    """

    rules: list[str]
    cost: Amount


class BidExplanation(Record):
    """Why one bid won or lost.

    Attributes:
        agent: The number of the buyer's `or` clause, from 1.
        package: The package, as the units of each item.
        value: The bid for one copy.
        won: The copies won.
        can_win: Whether the supply and the caps allow a copy. Under rules and in a tender, false once it is proven that
            no award has one.
        price: The package's price. Null without prices.
        surplus: `value` less `price`. Null without prices.
        best_surplus: The agent's surplus on what it holds. Null without prices, and under rules.
        threshold: The least winning bid. Null if the bid can never win, if `no_threshold` says why, or if a limit left
            it out.
        up_to: For a range, its greatest quantity. `package` and `value` are then those of its least.
        rate: For a range, the price of each further unit.
        loss: Under rules and in a tender, how much worse the best award is in which the bid loses a copy or, if it has
            none, wins one. Null if there is no such award, or a limit left it out.
        no_threshold: `forbidden`: no award has the bid. `required`: every award has all its copies. `amount_rule` and
            `discount`: a change in the amount would also change what a rule or a discount reads.
        amount_rules: The `amount` rules that read the bid.
        forbidden_by: With `forbidden`, a minimal set of rules that no award with the bid meets. It is empty if the
            supply, the needs or a cap on a cost step are the cause.
        kept_out_by: Each rule without which the bid could win. If there is none, a set of rules without which it
            could, or nothing if it loses without any rule too. Null if it wins or ties, or a limit left it out.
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
    up_to: int | None = None
    rate: Amount | None = None
    loss: Amount | None = None
    no_threshold: NoThreshold | None = None
    amount_rules: list[str] = Field(default_factory=list)
    forbidden_by: list[str] = Field(default_factory=list)
    kept_out_by: list[RuleCost] | None = None


class BuyerExplanation(Record):
    """Why a buyer or a supplier won or lost.

    Attributes:
        buyer: The buyer's or supplier's name.
        bids: The winning bids, then those that look nearest to winning.
        payment: What the buyer pays, or the supplier is paid, in all. Null if the payments are not known.
    """

    buyer: str
    bids: list[BidExplanation]
    payment: Amount | None = None


class Sale(Record):
    """Copies of a package sold to buyers.

    Attributes:
        package: The package, as the units of each item.
        quantity: The number of copies.
        price: The price of one copy. Null without prices.
    """

    package: Units
    quantity: int
    price: Amount | None


class Explanation(Document):
    """The outcome of `explain`.

    Attributes:
        stopped_by: What cut any stage short, or null if nothing did.
        equilibrium: Whether a competitive equilibrium exists, and why.
        welfare: SWP. Null in a tender, without an award, or if a limit came before the winners were settled.
        price_rule: The rule that chose the prices, or null.
        sold: The packages sold. Null in a tender, without an award, or if a limit came before the winners were settled.
        package: The explanation of a price, if one was asked for. Of several, the first.
        buyer: The explanation of a buyer's outcome, if one was asked for. Of several, the first.
        conflict: An argument whose `total` is negative. Null unless it is proven that no equilibrium exists.
        status: `optimal` if the winners are settled, `infeasible` if there is no award, else `stopped`. Null in
            documents saved before this field existed.
        tender: Whether the market is a tender. Equilibrium is then not defined.
        total_cost: A tender's least cost. Otherwise null.
        rules: The wording of each rule in force, by name.
        scenario: The scenario that was solved, or null.
        conflicting_rules: When infeasible, the rules that cannot hold together with `conflicting_needs`.
        conflicting_needs: When infeasible, the needs in the conflict.
        packages: The explanation of each price that was asked for.
        buyers: The explanation of each bidder's outcome that was asked for.
        payment_rule: The rule by which winners pay or are paid. Null without an award, and in documents saved before
            this field existed.
        payments: What each winner pays or is paid in all. Null if the rule needs prices and there are none, or a limit
            came first.
    """

    stopped_by: Stop | None = None
    equilibrium: Equilibrium
    welfare: Amount | None = None
    price_rule: PriceRule | None = None
    sold: list[Sale] | None = None
    package: PackageExplanation | None = None
    buyer: BuyerExplanation | None = None
    conflict: Argument | None = None
    status: Status | None = None
    tender: bool = False
    total_cost: Amount | None = None
    rules: dict[str, str] = Field(default_factory=dict)
    scenario: str | None = None
    conflicting_rules: list[str] = Field(default_factory=list)
    conflicting_needs: list[str] = Field(default_factory=list)
    packages: list[PackageExplanation] = Field(default_factory=list)
    buyers: list[BuyerExplanation] = Field(default_factory=list)
    payment_rule: PaymentRule | None = None
    payments: dict[str, Amount] | None = None
