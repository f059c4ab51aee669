"""No-envy difference constraints: the prices at which every agent likes its lot best."""

from collections.abc import Mapping
from fractions import Fraction

import numpy as np

from pkdsl.clearing.equilibrium.capped_demand import CappedDemand
from pkdsl.engine.arrays import Indices, Integers, Mask, Rationals, integers, scaled, segment_sums, spans
from pkdsl.formulation.welfare import WelfareModel

NOTHING = -1


class DemandConstraints:
    """Each way for an agent to leave what he holds for another bid of his, or for nothing.

    Switch i is unattractive while `price[source[i]] - price[target[i]] <= loss[i]`. Only the tightest switch
    between two packages is kept. NOTHING stands for no bid and no package, with value and price 0.

    A capped buyer has only the switches that keep the holding admissible. If the caps couple the buyer's agents, those
    are necessary but not sufficient, and `capped` finds the rest.
    """

    def __init__(self, model: WelfareModel, won: Integers) -> None:
        idle = model.copies - segment_sums(won, model.agent_starts)
        winning, waiting = np.flatnonzero(won), np.flatnonzero(idle)
        # A holding is a number of copies of one agent that all have the same lot.
        self.holding_agents: Indices = np.concatenate([model.bid_agents[winning], waiting])
        self.holding_bids: Indices = np.concatenate([winning, np.full(len(waiting), NOTHING)])
        self.holding_copies: Integers = np.concatenate([won[winning], idle[waiting]])
        choices = np.diff(model.agent_starts)[self.holding_agents]
        holdings = np.concatenate([np.repeat(np.arange(len(choices)), choices), np.arange(len(winning))])
        to_bids = spans(model.agent_starts[self.holding_agents], choices)
        to_bids = np.concatenate([to_bids, np.full(len(winning), NOTHING)])
        packages, values = np.append(model.bid_packages, NOTHING), np.append(model.values, 0)
        from_bids = self.holding_bids[holdings]
        self.capped = CappedDemand(model, won)
        if self.capped.buyers:
            allowed = self.capped.allowed(from_bids, to_bids)
            holdings, from_bids, to_bids = holdings[allowed], from_bids[allowed], to_bids[allowed]
        # The packages whose floors may be too low to deter a coupled buyer.
        self.coupled: Mask = np.zeros(len(model.supply.packages), dtype=bool)
        self.coupled[model.bid_packages[self.capped.coupled_bids]] = True
        source, target, loss = packages[from_bids], packages[to_bids], values[from_bids] - values[to_bids]
        by_loss = np.argsort(loss, kind="stable")
        pairs = (source + 1) * (len(model.supply.packages) + 1) + target + 1
        kept = by_loss[np.unique(pairs[by_loss], return_index=True)[1]]
        kept = kept[(source[kept] != target[kept]) | (loss[kept] < 0)]
        self.holdings, self.to_bids = holdings[kept], to_bids[kept]
        self.source, self.target, self.loss = source[kept], target[kept], loss[kept]

    def attractive(self, prices: Rationals) -> Mask:
        padded = np.append(prices.numerators, 0)
        tempting: Mask = padded[self.source] - padded[self.target] > scaled(self.loss, prices.denominator)
        return tempting

    def floors(self, prices: Rationals) -> Integers:
        """For each package, the least price at which nobody switches to it, given the prices of what is held."""
        needed = np.append(prices.numerators, 0)[self.source] - scaled(self.loss, prices.denominator)
        floors = np.zeros(len(prices.numerators) + 1, dtype=needed.dtype)
        np.maximum.at(floors, self.target, needed)
        return floors[:-1]

    def least_price(self, package: int, fixed: Mapping[int, Fraction]) -> Fraction:
        """The floor that agents who hold nothing, or a package of fixed price, put under this one."""
        into = np.flatnonzero(self.target == package)
        ways = zip(self.source[into].tolist(), self.loss[into].tolist(), strict=True)
        floors = [fixed.get(source, 0) - loss for source, loss in ways if source == NOTHING or source in fixed]
        return Fraction(max([0, *floors]))

    def most_price(self, package: int) -> int | None:
        """The price above which an agent who holds this package would rather have nothing."""
        losses = self.loss[(self.source == package) & (self.target == NOTHING)]
        return int(losses[0]) if losses.size else None

    def cheapened(self, prices: Rationals, unsold: Mask) -> Rationals:
        """The prices with these unsold packages as cheap as their bidders allow. A coupled one is never lowered."""
        floors = np.maximum(self.floors(prices), prices.numerators * self.coupled)
        return Rationals(integers(np.where(unsold, floors, prices.numerators)), prices.denominator)
