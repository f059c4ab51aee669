"""Typed models of everything that is reported."""

from pkdsl.results.evidence import Coalition, CoreEvidence, Evidence
from pkdsl.results.result import Alternative, Equilibrium, Reason, Result, Ties
from pkdsl.results.trade import Award, Kept, Lot, Lottery, Price, SellerAccount, Share, WeightedPartition

__all__ = [
    "Alternative",
    "Award",
    "Coalition",
    "CoreEvidence",
    "Equilibrium",
    "Evidence",
    "Kept",
    "Lot",
    "Lottery",
    "Price",
    "Reason",
    "Result",
    "SellerAccount",
    "Share",
    "Ties",
    "WeightedPartition",
]
