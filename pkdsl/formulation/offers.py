"""What sales and tenders have in common: a program whose first columns are offers."""

from typing import NamedTuple, Protocol

from pkdsl.engine.arrays import Indices, Integers
from pkdsl.engine.matrix import Matrix
from pkdsl.engine.program import Program
from pkdsl.market import Market

SELLER = -1


class Offers(NamedTuple):
    """An offer is a copy of a bid, or a further unit of a range. A bidder's offers are together, in the market's order.

    Every field but `copies` has an entry for each offer.
    """

    bidders: Indices  # the place in `Market.buyers`, or SELLER for a reserve
    agents: Indices  # the place in `Market.agents`
    bids: Indices  # the place among the agent's bids, which its ranges follow
    amounts: Integers  # as bid, in the model's units
    packages: Integers  # 1, or 0 for a further unit
    units: Matrix  # a row for each item
    copies: Integers  # of each agent


class AwardModel(Protocol):
    """Its program maximises the welfare, or minus a tender's cost, in units of 1/scale."""

    market: Market
    scale: int

    @property
    def program(self) -> Program: ...

    @property
    def offers(self) -> Offers: ...
