"""What the auctioneer has asked for."""

from dataclasses import dataclass

from pkdsl.base.choices import PaymentRule, PriceRule, TieRule
from pkdsl.market import Package


@dataclass(frozen=True, slots=True)
class SolveOptions:
    allocation_only: bool = False
    prices: PriceRule = "dual"
    price_order: tuple[Package, ...] = ()
    payments: PaymentRule | None = None
    tie_break: tuple[TieRule, ...] = ()
    alternatives: int | None = None
