"""The outcome of `verify`."""

from typing import Literal

from pkdsl.results.base import Document, Record, Stop
from pkdsl.results.trade import Lot

ProofKind = Literal["arithmetic", "enumeration", "scip", "certificate"]
Basis = ProofKind  # Its name in release 0.1.
ClaimStatus = Literal["holds", "fails", "undecided", "not_checked"]


class Claim(Record):
    """One thing that a result says, and whether it is true.

    Attributes:
        name: Which claim, for programs.
        statement: The claim, for people.
        status: `undecided` was left open by a limit. `not_checked` was not attempted, as when it builds on a claim that
            fails.
        rests_on: `arithmetic` is sums over the market and the evidence, or a counterexample. `enumeration` is a branch
            and bound in whole numbers. `certificate` is a proof in VIPR, checked in rationals. All three are exact.
            `scip` is a search by SCIP, which rests on floating point.
        detail: What is wrong, or why the claim is open.
        buyers: The buyers or suppliers at fault, if it fails.
        partition: The partition at fault, if it fails.
    """

    name: str
    statement: str
    status: ClaimStatus
    rests_on: ProofKind | None = None
    detail: str | None = None
    buyers: list[str] | None = None
    partition: list[Lot] | None = None


class Verification(Document):
    """The outcome of `verify`.

    Attributes:
        holds: False if a claim fails, else null if one is undecided, else true.
        stopped_by: What cut any stage short, or null if nothing did.
        fingerprint: The hash of the market that was given.
        claims: The claims that the result makes.
    """

    holds: bool | None
    stopped_by: Stop | None = None
    fingerprint: str
    claims: list[Claim]
