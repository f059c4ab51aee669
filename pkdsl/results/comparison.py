"""The outcome of `compare`."""

from typing import Literal

from pydantic import Field

from pkdsl.results.base import Amount, Record, Stop, TabularDocument, Units
from pkdsl.results.result import Status


class BidderTotal(Record):
    """All that one bidder wins.

    Attributes:
        bidder: The buyer's or supplier's name.
        units: The units of each item, over all winning bids.
        amount: In a sale, the winning bids in all. In a tender, what the supplier asks, after its discount and fee.
    """

    bidder: str
    units: Units
    amount: Amount


class Case(Record):
    """The market, solved under one choice of rules.

    Attributes:
        scenario: The scenario, or null for none.
        without_rule: The rule that is dropped from that scenario's, or null.
        rules: The names of the rules in force.
        status: As in the result of `solve`. A case that a limit left no time for is `stopped`.
        stopped_by: What cut the case short, or null if nothing did.
        total: The welfare of a sale, or the total cost of a tender. Null if there is no award, or none was found.
        bound: The proven bound on `total`: an upper one in a sale, a lower one in a tender. Null if infeasible or not
            reached.
        difference: `total`, less that of the first case. Null unless both are optimal.
        rule_cost: What `without_rule` takes from the welfare or adds to the cost, with the scenario's other rules in
            force. Null unless this case and the one with the rule are both optimal.
        awards: The winners, in the order of the market.
        outside: In a tender, the units that are bought outside.
        conflict: When infeasible, the names of rules, and then of needs, that cannot hold together. Otherwise null.
        conflicting_needs: Those names at the end of `conflict` that are needs.
    """

    scenario: str | None
    without_rule: str | None
    rules: list[str]
    status: Status
    stopped_by: Stop | None = None
    total: Amount | None = None
    bound: Amount | None = None
    difference: Amount | None = None
    rule_cost: Amount | None = None
    awards: list[BidderTotal] = Field(default_factory=list)
    outside: Units = Field(default_factory=dict)
    conflict: list[str] | None = None
    conflicting_needs: list[str] = Field(default_factory=list)


class Comparison(TabularDocument):
    """The outcome of `compare`: one market under several choices of rules.

    Attributes:
        kind: Whether the market is a sale or a tender.
        stopped_by: What cut any case short, or null if nothing did.
        cases: Each scenario that is compared. If rules are dropped, each is followed by a case for each of its rules.
        rules: The wording of each rule that is in force in some case, by name.
        warnings: The first 100 warnings about the input.
        notes: How each table of the input was read.
        fingerprint: A hash of the market.
    """

    kind: Literal["sale", "tender"]
    stopped_by: Stop | None = None
    cases: list[Case]
    rules: dict[str, str]
    warnings: list[str] = Field(default_factory=list)
    notes: list[str] = Field(default_factory=list)
    fingerprint: str
