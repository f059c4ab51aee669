"""The outcome of `solve`."""

import warnings
from typing import Literal

from pydantic import Field

from pkdsl.base.choices import PaymentRule, PriceRule, TieRule
from pkdsl.results.base import Amount, Record, Stop, TabularDocument, Units
from pkdsl.results.certificate import Certification
from pkdsl.results.equal_bids import EqualBids
from pkdsl.results.evidence import Evidence
from pkdsl.results.one_good import OneGood
from pkdsl.results.trade import Award, Kept, Lottery, Price, SellerAccount

Reason = Literal["lp_tight", "supporting_prices", "improving_lottery", "undecided", "not_asked", "not_defined"]
Status = Literal["optimal", "stopped", "infeasible"]


class Equilibrium(Record):
    """The verdict on whether a competitive (Walrasian) equilibrium exists.

    Attributes:
        exists: Null if undecided, not asked or not defined.
        reason: `lp_tight`: SWP equals SWLP. `supporting_prices`: SWP is below SWLP, yet prices were found.
            `improving_lottery`: `lottery` proves that there are none. `undecided`: a limit came first. `not_asked`:
            only the allocation was asked for. `not_defined`: a rule leaves anonymous prices without a meaning.
        lottery: The proof that none exists, or null.
        rules: With `not_defined`, the names of the rules that are the cause.
    """

    exists: bool | None
    reason: Reason
    lottery: Lottery | None = None
    rules: list[str] = Field(default_factory=list)

    def __bool__(self) -> bool:
        message = f"an Equilibrium is always true, even if none exists: test its `.exists`, which here is {self.exists}"
        warnings.warn(message, UserWarning, stacklevel=2)
        return True


class Alternative(Record):
    """Another efficient allocation.

    Attributes:
        allocation: The winning bids.
        kept: What the seller keeps at her reserve, or null.
    """

    allocation: list[Award]
    kept: Kept | None = None


class Ties(Record):
    """The other efficient allocations, whatever the tie-break prefers.

    Attributes:
        unique: Whether there is no other. Null if a limit came first.
        others: Up to as many as were asked for. Two differ if an agent wins a different number of copies of a package,
            or the seller keeps something else.
        complete: Whether `others` is all of them. Null if a limit left that open.
    """

    unique: bool | None
    others: list[Alternative]
    complete: bool | None


class Result(TabularDocument):
    """The outcome of `solve`.

    The rules named are those that were carried out. A limit can leave out some that were asked for.

    Attributes:
        status: `optimal` if the allocation is proven efficient, `infeasible` if it is proven that none obeys the rules,
            else `stopped`.
        stopped_by: What cut any stage short, or null if nothing did.
        welfare: The value of the allocation, less the seller's cost. When optimal, this is SWP. Null if the
            rules allow no award, or none was found before a stop.
        welfare_bound: A proven upper bound on SWP. It equals `welfare` when optimal, and is null when infeasible.
        swlp: The optimum of the linear relaxation. Null if not reached or not asked.
        equilibrium: Whether a competitive equilibrium exists, and why.
        allocation: The winning bids.
        prices: The equilibrium price of every package bid on. Null without an equilibrium.
        payments: What each winner pays in all. Null if no payment rule was asked for, or a limit came first.
        kept: What the seller keeps at her reserve, or null.
        unsold: The units that no buyer gets, kept ones included.
        seller: The seller's account.
        price_rule: The rule that chose `prices`, or null.
        price_order: The packages whose prices were pushed first.
        payment_rule: The rule that set `payments`, or null.
        tie_break: The rules that chose among efficient allocations, in order.
        seed: The seed of the search and of the tie-break lottery.
        ties: The other efficient allocations, if alternatives were asked for. Otherwise null.
        equal_bids: With no tie rule, the equal bids that were treated unequally. Under `pro-rata`, all that it divided.
        warnings: The first 100 warnings about the input.
        notes: How each table of the input was read.
        fingerprint: A hash of the market, which `verify` checks.
        evidence: What lets `verify` check the result without repeating the work.
        conflict: When infeasible, the names of rules that cannot hold together. They are a minimal set unless a limit
            came first. Otherwise null.
        rules: The wording of each rule in force, by name.
        scenario: The scenario that was solved, or null.
        certificates: If a proof was asked for, each claim that needs one. Otherwise null.
        one_good: In a sale of one good whose allocation is optimal, the clearing price, the quantities and the margin.
            Otherwise null, as in results saved before this field existed.
    """

    _mistaken_for = ("total_cost", "a tender: read it with pkdsl.TenderResult.from_json")

    status: Status
    stopped_by: Stop | None = None
    welfare: Amount | None
    welfare_bound: Amount | None
    swlp: Amount | None
    equilibrium: Equilibrium
    allocation: list[Award]
    prices: list[Price] | None
    payments: dict[str, Amount] | None = None
    kept: Kept | None = None
    unsold: Units
    seller: SellerAccount
    price_rule: PriceRule | None = None
    price_order: list[Units] = Field(default_factory=list)
    payment_rule: PaymentRule | None = None
    tie_break: list[TieRule] = Field(default_factory=list)
    seed: int = 0
    ties: Ties | None = None
    equal_bids: list[EqualBids] = Field(default_factory=list)
    warnings: list[str] = Field(default_factory=list)
    notes: list[str] = Field(default_factory=list)
    fingerprint: str | None = None
    evidence: Evidence = Field(default_factory=Evidence)
    conflict: list[str] | None = None
    rules: dict[str, str] = Field(default_factory=dict)
    scenario: str | None = None
    certificates: list[Certification] | None = None
    one_good: OneGood | None = None
