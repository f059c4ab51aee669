"""Typed models of everything that is reported."""

from pkdsl.results.result import (
    Award,
    Equilibrium,
    Kept,
    Lot,
    Lottery,
    Price,
    Reason,
    Result,
    SellerAccount,
    Share,
    WeightedPartition,
)

__all__ = [
    "Award",
    "Equilibrium",
    "Kept",
    "Lot",
    "Lottery",
    "Price",
    "Reason",
    "Result",
    "SellerAccount",
    "Share",
    "WeightedPartition",
]
