"""The outcome of `solve` for a tender."""

from pydantic import Field

from pkdsl.base.choices import PaymentRule, TieRule
from pkdsl.results.base import Amount, Record, Stop, TabularDocument, Units
from pkdsl.results.certificate import Certification
from pkdsl.results.equal_bids import EqualBids
from pkdsl.results.evidence import Evidence
from pkdsl.results.result import Status
from pkdsl.results.trade import TenderAward


class SupplierAccount(Record):
    """What a winning supplier asks for its whole award.

    Attributes:
        amount: The total of its winning amounts, as bid.
        discount: What its discount takes off.
        fee: Its fee.
        total: `amount` less `discount`, plus `fee`.
    """

    amount: Amount
    discount: Amount
    fee: Amount
    total: Amount


class TenderTies(Record):
    """The other awards of least cost, whatever the tie-break prefers.

    Attributes:
        unique: Whether there is no other. Null if a limit came first.
        others: The winning bids of each, up to as many as were asked for.
        complete: Whether `others` is all of them. Null if a limit left that open.
    """

    unique: bool | None
    others: list[list[TenderAward]]
    complete: bool | None


class TenderResult(TabularDocument):
    """The outcome of `solve` for a tender. It has no equilibrium verdict.

    Attributes:
        status: `optimal` if the cost is proven least, `infeasible` if it is proven that no award meets the needs and
            rules, else `stopped`.
        stopped_by: What cut any stage short, or null if nothing did.
        total_cost: The suppliers' totals, plus `own_cost` and `outside_cost`. Null if there is no award, or none was
            found before a stop.
        cost_bound: A proven lower bound on the cost. It equals `total_cost` when optimal, and is null when infeasible.
        allocation: The winning bids.
        suppliers: The account of each winner.
        outside: The units that are bought outside, at their ceilings.
        outside_cost: What those cost.
        own_cost: The purchaser's own cost of taking the packages.
        payments: What each winner is paid in all. Null if there is no award, or a limit came first.
        payment_rule: The rule that set `payments`, or null.
        conflict: When infeasible, the names of rules, and then of needs, that cannot hold together. They are a minimal
            set unless a limit came first. Otherwise null.
        conflicting_needs: Those names at the end of `conflict` that are needs.
        needs: The units needed of each item.
        exact_needs: The items of which no more than that may be bought.
        rules: The wording of each rule in force, by name.
        scenario: The scenario that was solved, or null.
        tie_break: The rules that chose among awards of least cost, in order.
        seed: The seed of the search and of the tie-break lottery.
        ties: The other awards of least cost, if alternatives were asked for. Otherwise null.
        equal_bids: With no tie rule, the equal bids that were treated unequally. Under `pro-rata`, all that it divided.
        warnings: The first 100 warnings about the input.
        notes: How each table of the input was read.
        fingerprint: A hash of the market, which `verify` checks.
        evidence: What lets `verify` check the result without repeating the work.
        certificates: If a proof was asked for, each claim that needs one. Otherwise null.
    """

    _mistaken_for = ("welfare", "a sale: read it with pkdsl.Result.from_json")

    status: Status
    stopped_by: Stop | None = None
    total_cost: Amount | None
    cost_bound: Amount | None
    allocation: list[TenderAward]
    suppliers: dict[str, SupplierAccount]
    outside: Units
    outside_cost: Amount
    own_cost: Amount
    payments: dict[str, Amount] | None
    payment_rule: PaymentRule | None = None
    conflict: list[str] | None = None
    conflicting_needs: list[str] = Field(default_factory=list)
    needs: Units = Field(default_factory=dict)
    exact_needs: list[str] = Field(default_factory=list)
    rules: dict[str, str] = Field(default_factory=dict)
    scenario: str | None = None
    tie_break: list[TieRule] = Field(default_factory=list)
    seed: int = 0
    ties: TenderTies | None = None
    equal_bids: list[EqualBids] = Field(default_factory=list)
    warnings: list[str] = Field(default_factory=list)
    notes: list[str] = Field(default_factory=list)
    fingerprint: str | None = None
    evidence: Evidence = Field(default_factory=Evidence)
    certificates: list[Certification] | None = None
