"""The names of the rules by which an auctioneer chooses prices, payments and among tied allocations."""

from typing import Literal

AuctionRule = Literal["finster", "sun-yang"]
PriceRule = Literal["dual", "lowest", "highest"]
PaymentRule = Literal["equilibrium", "vcg", "core", "bid"]
TieRule = Literal["most-winners", "most-units", "lottery"]
