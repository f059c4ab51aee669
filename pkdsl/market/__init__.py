"""Items, packages, bids, cost steps and the cost graph. Immutable; knows no parser and no solver."""

from pkdsl.market.costs import CostRun, CostSchedule
from pkdsl.market.graph import CostGraph
from pkdsl.market.market import Agent, Bid, Buyer, Item, Market
from pkdsl.market.package import Package
from pkdsl.market.rules import NamedList, Rule
from pkdsl.market.tender import Discount, QuantityRange, Tender

__all__ = [
    "Agent",
    "Bid",
    "Buyer",
    "CostGraph",
    "CostRun",
    "CostSchedule",
    "Discount",
    "Item",
    "Market",
    "NamedList",
    "Package",
    "QuantityRange",
    "Rule",
    "Tender",
]
