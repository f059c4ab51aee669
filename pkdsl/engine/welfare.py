"""The market as one sparse program. In whole numbers it is SWP, and relaxed it is SWLP."""

from math import lcm

import numpy as np

from pkdsl.engine.arrays import Indices, Integers, Rationals, integers, starts_of
from pkdsl.engine.matrix import Matrix
from pkdsl.engine.supply import Supply
from pkdsl.job import SETUP_GRACE, current_job
from pkdsl.market import Market


class WelfareModel:
    """Bids are numbered agent by agent, as `Market.agents` gives them. Money is in units of 1/scale."""

    def __init__(self, market: Market) -> None:
        job = current_job()
        self.market = market
        self.agents = list(market.agents())
        bids = [bid for _, _, agent in self.agents for bid in agent.bids]
        ratios = [bid.value.as_integer_ratio() for bid in bids]
        step_denominators = {run.amount.denominator for schedule in market.costs for run in schedule.runs}
        self.scale = scale = lcm(*{denominator for _, denominator in ratios}, *step_denominators)
        self.values = integers([numerator * (scale // denominator) for numerator, denominator in ratios])
        job.checkpoint(SETUP_GRACE)
        self.supply = Supply(market, market.packages, scale)
        self.package_numbers = {package: number for number, package in enumerate(market.packages)}
        self.bid_packages: Indices = integers([self.package_numbers[bid.package] for bid in bids])
        bid_counts = integers([len(agent.bids) for _, _, agent in self.agents])
        self.agent_starts = starts_of(bid_counts)
        self.bid_agents: Indices = np.repeat(np.arange(len(self.agents)), bid_counts)
        self.copies = integers([agent.copies for _, _, agent in self.agents])
        job.checkpoint(SETUP_GRACE)
        # A bid that cannot be filled, or that is below the least that its package can cost, needs no column.
        worthwhile = self.values >= self.supply.base_costs[self.bid_packages]
        self.column_bids: Indices = np.flatnonzero(worthwhile & (self.supply.most[self.bid_packages] > 0))
        self.program = self.supply.packing(
            self.bid_packages[self.column_bids],
            Rationals(self.values[self.column_bids]),
            self.copies[self.bid_agents[self.column_bids]],
            self._agent_rows(),
        )

    def won(self, x: Integers) -> Integers:
        """The copies of each bid that a point of the program fills."""
        won = np.zeros(len(self.values), dtype=x.dtype)
        won[self.column_bids] = x[: len(self.column_bids)]
        return won

    def partition(self, won: Integers) -> Integers:
        """The copies of each package that these bids take."""
        partition = np.zeros(len(self.supply.packages), dtype=won.dtype)
        np.add.at(partition, self.bid_packages, won)
        return partition

    def sold_to_buyers(self, won: Integers) -> Integers:
        """The partition, less what the seller keeps at her reserves."""
        return self.partition(np.where(np.arange(len(won)) < len(won) - len(self.market.reserves), won, 0))

    def _agent_rows(self) -> tuple[Matrix, Integers]:
        """A row for each agent with a choice. The bound on its column is enough for the others."""
        owners = self.bid_agents[self.column_bids]
        choosing = np.flatnonzero(np.bincount(owners, minlength=len(self.agents)) > 1)
        every_agent = Matrix(len(self.agents), np.arange(len(owners) + 1), owners, np.ones_like(owners))
        return every_agent.take_rows(choosing), self.copies[choosing]
