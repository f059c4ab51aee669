"""Typed models of everything that is reported."""

from importlib import import_module
from typing import TYPE_CHECKING

from pkdsl.results.certificate import Certification
from pkdsl.results.equal_bids import EqualBids
from pkdsl.results.evidence import Coalition, CoreEvidence, Evidence, PriceEvidence, RulePrice, TightHolding
from pkdsl.results.one_good import Margin, OneGood
from pkdsl.results.result import Alternative, Equilibrium, Reason, Result, Ties
from pkdsl.results.trade import (
    Award,
    Kept,
    Lot,
    Lottery,
    Price,
    SellerAccount,
    Share,
    TenderAward,
    WeightedHolding,
    WeightedPartition,
)

if TYPE_CHECKING:
    from pkdsl.results.auction import AuctionResult
    from pkdsl.results.comparison import BidderTotal, Case, Comparison
    from pkdsl.results.explanation import Explanation
    from pkdsl.results.prices import PriceRanges, Quote
    from pkdsl.results.tender import SupplierAccount, TenderResult, TenderTies
    from pkdsl.results.verification import Verification
else:
    # Imported on first use, as `solve` needs none of them.
    _HOMES = {
        "AuctionResult": "auction",
        "BidderTotal": "comparison",
        "Case": "comparison",
        "Comparison": "comparison",
        "Explanation": "explanation",
        "PriceRanges": "prices",
        "Quote": "prices",
        "SupplierAccount": "tender",
        "TenderResult": "tender",
        "TenderTies": "tender",
        "Verification": "verification",
    }

    def __getattr__(name):
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


__all__ = [
    "Alternative",
    "AuctionResult",
    "Award",
    "BidderTotal",
    "Case",
    "Certification",
    "Coalition",
    "Comparison",
    "CoreEvidence",
    "EqualBids",
    "Equilibrium",
    "Evidence",
    "Explanation",
    "Kept",
    "Lot",
    "Lottery",
    "Margin",
    "OneGood",
    "Price",
    "PriceEvidence",
    "PriceRanges",
    "Quote",
    "Reason",
    "Result",
    "RulePrice",
    "SellerAccount",
    "Share",
    "SupplierAccount",
    "TenderAward",
    "TenderResult",
    "TenderTies",
    "Ties",
    "TightHolding",
    "Verification",
    "WeightedHolding",
    "WeightedPartition",
]
