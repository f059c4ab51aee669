"""The outcome of `verify`."""

from typing import Literal

from pkdsl.results.base import Document, Record, Stop
from pkdsl.results.trade import Lot

Basis = Literal["arithmetic", "enumeration", "scip"]
ClaimStatus = Literal["holds", "fails", "undecided", "not_checked"]


class Claim(Record):
    """One thing that a result says. `undecided` was left open by a limit; `not_checked` was not attempted.

    `buyers` and `partition` are those at fault, if it fails.
    """

    name: str
    statement: str
    status: ClaimStatus
    rests_on: Basis | None = None
    detail: str | None = None
    buyers: list[str] | None = None
    partition: list[Lot] | None = None


class Verification(Document):
    """`holds` is False if a claim fails, else None if one is undecided. `fingerprint` is that of the market given."""

    holds: bool | None
    stopped_by: Stop | None = None
    fingerprint: str
    claims: list[Claim]
