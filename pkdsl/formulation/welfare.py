"""The market as one sparse program. In whole numbers it is SWP, and relaxed it is SWLP."""

from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from math import lcm
from typing import TYPE_CHECKING

import numpy as np

from pkdsl.base.gc import collector_paused
from pkdsl.base.job import SETUP_GRACE, current_job
from pkdsl.engine.arrays import Indices, Integers, Rationals, integers, starts_of
from pkdsl.engine.matrix import Matrix
from pkdsl.engine.program import Program
from pkdsl.formulation.offers import SELLER, Offers
from pkdsl.formulation.supply import Supply
from pkdsl.market import Agent, Market, Package
from pkdsl.market.market import bid_table

if TYPE_CHECKING:
    from pkdsl.formulation.builder import ProgramBuilder


class WelfareModel:
    """Bids are numbered agent by agent, as `Market.agents` gives them. Money is in units of 1/scale.

    `packing` has the rows of the supply, of the agents, and of the rules if all are upper limits. It is then `program`.
    """

    def __init__(self, market: Market) -> None:
        assert market.tender is None
        job = current_job()
        self.market = market
        table = bid_table(market)
        job.checkpoint(SETUP_GRACE)
        numerators, denominators = table.ratios
        job.checkpoint(SETUP_GRACE)
        step_denominators = {run.amount.denominator for schedule in market.costs for run in schedule.runs}
        self.scale = scale = lcm(*set(denominators), *step_denominators)
        ratios = zip(numerators, denominators, strict=True)
        self.values = integers(numerators if scale == 1 else [top * (scale // under) for top, under in ratios])
        job.checkpoint(SETUP_GRACE)
        self.supply = Supply(market, market.packages, scale)
        self.bid_packages: Indices = integers(table.package_numbers)
        agents = [agent for _, own in market.buyers for agent in own]
        agents += [Agent(market.reserves)] if market.reserves else []
        bid_counts = integers([len(agent.bids) for agent in agents])
        self.agent_starts = starts_of(bid_counts)
        self.bid_agents: Indices = np.repeat(np.arange(len(agents)), bid_counts)
        self.copies = integers([agent.copies for agent in agents])
        job.checkpoint(SETUP_GRACE)
        # A bid that cannot be filled, or that is below the least that its package can cost, needs no column.
        # Other rules than upper limits may force the latter in.
        upper_limits = all(rule.is_upper_limit for rule in market.rules_in_force)
        worthwhile = (self.values >= self.supply.base_costs[self.bid_packages]) | (not upper_limits)
        self.column_bids: Indices = np.flatnonzero(worthwhile & (self.supply.max_copies[self.bid_packages] > 0))
        self.packing = self.supply.packing(
            self.bid_packages[self.column_bids],
            Rationals(self.values[self.column_bids]),
            self.copies[self.bid_agents[self.column_bids]],
            self._agent_rows(),
        )
        self.program: Program = self.packing
        # What the rules added, and each upper limit's row as a multiple of its measure.
        self.builder: ProgramBuilder | None = None
        self.rule_factors: dict[int, Fraction] = {}
        if market.rules_in_force:
            self._add_rules(upper_limits)

    @cached_property
    def offers(self) -> Offers:
        agents = self.bid_agents[self.column_bids]
        counts = [len(buyer.agents) for buyer in self.market.buyers]
        bidders = np.append(np.repeat(np.arange(len(counts)), counts), SELLER)[agents]
        units = self.supply.steps.take_columns(self.bid_packages[self.column_bids])
        bids, items = self.column_bids - self.agent_starts[agents], np.arange(len(self.market.items))
        amounts = self.values[self.column_bids]
        return Offers(bidders, agents, bids, amounts, np.ones_like(agents), units.take_rows(items), self.copies)

    @cached_property
    def agents(self) -> list[tuple[str | None, int, Agent]]:
        with collector_paused():
            return list(self.market.agents())

    @cached_property
    def package_numbers(self) -> dict[Package, int]:
        return {package: number for number, package in enumerate(self.supply.packages)}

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

    def _add_rules(self, upper_limits: bool) -> None:
        from pkdsl.formulation.builder import ProgramBuilder
        from pkdsl.formulation.rules import RuleRows

        self.builder = ProgramBuilder(self.packing, self.offers)
        self.rule_factors = RuleRows(self.market, self.scale, self.offers, self.builder).factors
        self.program = self.builder.build()
        if upper_limits and not self.builder.column_labels:
            self.packing = replace(self.packing, matrix=self.program.matrix, rhs=self.program.rhs, agent_rows=None)
            self.program = self.packing

    def _agent_rows(self) -> tuple[Matrix, Integers]:
        """A row for each agent with a choice. The bound on its column is enough for the others."""
        owners = self.bid_agents[self.column_bids]
        choosing = np.flatnonzero(np.bincount(owners, minlength=len(self.copies)) > 1)
        every_agent = Matrix(len(self.copies), np.arange(len(owners) + 1), owners, np.ones_like(owners))
        return every_agent.take_rows(choosing), self.copies[choosing]
