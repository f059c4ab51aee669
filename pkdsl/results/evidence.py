"""What lets a result be checked without repeating the work that found it."""

from typing import Annotated

from pydantic import Field

from pkdsl.results.base import Amount, Record
from pkdsl.results.trade import Award, Kept, Price, Share, TenderAward

_TERM = r"[+-]([0-9]+\*)?[0-9]+"
_CHANGE = f"^{_TERM}( {_TERM})*$"


class Coalition(Record):
    """An allocation without some winners, which binds the core payments.

    Attributes:
        outsiders: The winners left out. Their surpluses add up to exactly the welfare that this allocation loses.
            Under rules, their bids may be filled, and count as 0. In a tender, the loss is the rise in the total cost.
        allocation: The winning bids.
        kept: What the seller keeps at her reserve, or null.
        revenue_weight: Its multiplier in the program for the least revenue.
        distance_weight: Its multiplier, in money, in the program for the point nearest to VCG.
    """

    outsiders: list[str]
    allocation: list[Award] | list[TenderAward]
    kept: Kept | None = None
    revenue_weight: Amount
    distance_weight: Amount


class CoreEvidence(Record):
    """The coalitions that bind core payments, with multipliers that prove them optimal.

    Let u be a winner's surplus, s the surplus under `vcg`, and R and D the sums of each weight over the coalitions
    that leave the winner out. Revenue is least if R >= 1 wherever u < s, and R <= 1 wherever u > 0. The payments are
    then nearest to VCG if u is s - D + `level`, held within 0..s.

    Attributes:
        vcg: Each winner's VCG payment.
        coalitions: The coalitions that bind. That no other blocks is proven by a search, and is not in the evidence.
            With more than one worker they can differ between runs, though the payments do not.
        level: The multiplier, in money, of the least revenue in the program for the nearest point.
    """

    vcg: dict[str, Amount]
    coalitions: list[Coalition]
    level: Amount


class RulePrice(Record):
    """SWLP's dual for one constraint of a cap.

    In the bound on the welfare, each copy of a bid pays `price` times what it counts in the constraint, and `price`
    times the rule's limit is added. A limit below 1 on `winners` is read as a limit of 0 on `packages`.

    Attributes:
        rule: The rule's name.
        bidder: The buyer whom the constraint is about.
        item: Its item, if the rule has a constraint for each item. Otherwise null.
        price: The money for one unit of the rule's measure, with the weights as stated. It is above 0.
    """

    rule: str
    bidder: str
    item: str | None = None
    price: Amount


class TightHolding(Record):
    """A holding within a buyer's caps that gives the same surplus as the one awarded.

    Attributes:
        buyer: The buyer's name.
        bids: The bids filled, in whole copies.
    """

    buyer: str
    bids: list[Award]


class PriceEvidence(Record):
    """The alternatives that would be preferred if the prices went any further in the direction of their rule.

    Attributes:
        partitions: Partitions that earn the seller as much as her own, each as a change to it. `"-0 +2*5"` has one
            copy fewer of the package in `prices[0]`, and two more of that in `prices[5]`.
        holdings: The same for buyers under caps.
    """

    partitions: list[Annotated[str, Field(pattern=_CHANGE)]]
    holdings: list[TightHolding]


class Evidence(Record):
    """What lets a result be checked without repeating the work that found it.

    Attributes:
        step_prices: SWLP's duals, which bound the welfare: the price of a step of each item and costed package.
        rule_prices: Under caps, the rest of SWLP's duals. Those left out are 0. Null without caps.
        relaxed_bids: If SWP is below SWLP, a fractional solution worth `swlp`.
        supply_prices: With `lowest` or `highest` prices, step prices which prove that the seller can do no better. If
            null, try `step_prices`.
        price_rule: With `lowest` or `highest` prices, the alternatives that bind them. Null if they are too many.
        core: With core payments, the coalitions that bind them.
    """

    step_prices: list[Price] | None = None
    rule_prices: list[RulePrice] | None = None
    relaxed_bids: list[Share] | None = None
    supply_prices: list[Price] | None = None
    price_rule: PriceEvidence | None = None
    core: CoreEvidence | None = None
