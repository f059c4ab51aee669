"""The outcome of `solve`."""

from typing import Literal

from pydantic import Field

from pkdsl.base.choices import PaymentRule, PriceRule, TieRule
from pkdsl.results.base import Amount, Record, Stop, TabularDocument, Units
from pkdsl.results.evidence import Evidence
from pkdsl.results.trade import Award, Kept, Lottery, Price, SellerAccount

Reason = Literal["lp_tight", "supporting_prices", "improving_lottery", "undecided", "not_asked"]


class Equilibrium(Record):
    exists: bool | None
    reason: Reason
    lottery: Lottery | None = None


class Alternative(Record):
    allocation: list[Award]
    kept: Kept | None = None


class Ties(Record):
    """Other efficient allocations. `complete` says that there are no more; None is for what a limit left open."""

    unique: bool | None
    others: list[Alternative]
    complete: bool | None


class Result(TabularDocument):
    """The rules named are those that were carried out. A limit can leave out some that were asked for."""

    status: Literal["optimal", "stopped"]
    stopped_by: Stop | None = None
    welfare: Amount
    welfare_bound: Amount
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
    warnings: list[str] = Field(default_factory=list)
    notes: list[str] = Field(default_factory=list)
    fingerprint: str | None = None
    evidence: Evidence = Field(default_factory=Evidence)
