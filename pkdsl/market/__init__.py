"""Items, packages, bids, cost steps and the cost graph. Immutable; knows no parser and no solver."""

from pkdsl.market.costs import CostRun, CostSchedule
from pkdsl.market.graph import CostGraph
from pkdsl.market.market import Agent, Bid, Buyer, Item, Market
from pkdsl.market.package import Package

__all__ = ["Agent", "Bid", "Buyer", "CostGraph", "CostRun", "CostSchedule", "Item", "Market", "Package"]
