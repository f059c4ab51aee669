"""The buyers who win something. A buyer, with all his agents and their copies, pays and bargains as one."""

from collections.abc import Hashable, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from pkdsl.clearing.winner_determination import WinnerDetermination
from pkdsl.engine.arrays import Indices, Integers, integers
from pkdsl.results import CoreEvidence

NOBODY = -1


class Payments(NamedTuple):
    """What each winner pays or is paid, in the market's order of bidders."""

    amounts: dict[str, Fraction]
    core: CoreEvidence | None = None


class Winners:
    """Numbered in the market's order. `owners` gives each offer's winner, or NOBODY for a loser's and the seller's."""

    def __init__(self, allocation: WinnerDetermination) -> None:
        model = self.model = allocation.model
        self.program = model.packing
        self.x, self.welfare, self._won = allocation.x, allocation.welfare, allocation.won
        buyers = [buyer for buyer, _, _ in model.agents]
        winning = model.bid_agents[np.flatnonzero(self._won)].tolist()
        self.names = list(dict.fromkeys(name for agent in winning if (name := buyers[agent]) is not None))
        numbers: dict[str | None, int] = {name: number for number, name in enumerate(self.names)}
        agent_owners = integers([numbers.get(buyer, NOBODY) for buyer in buyers])
        self._bid_owners: Indices = agent_owners[model.bid_agents]
        self.owners: Indices = self._bid_owners[model.column_bids]
        self.agents = _positions(agent_owners, len(self))
        self.columns = _positions(self.owners, len(self))
        self.values: list[int] = self.totals(model.values).tolist()
        self.lots: list[int] = self.totals(np.ones_like(model.values)).tolist()

    def __len__(self) -> int:
        return len(self.names)

    def totals(self, by_bid: Integers) -> Integers:
        """Each winner's sum of these amounts over what he wins."""
        bids = np.flatnonzero((self._won > 0) & (self._bid_owners != NOBODY))
        totals = np.zeros(len(self), dtype=object)
        np.add.at(totals, self._bid_owners[bids], by_bid[bids].astype(object) * self._won[bids].astype(object))
        return totals

    def likeness(self, winner: int) -> Hashable:
        """The same for winners who bid alike."""
        model, agents = self.model, []
        for agent in self.agents[winner].tolist():
            bids = slice(model.agent_starts[agent], model.agent_starts[agent + 1])
            offers = zip(model.bid_packages[bids].tolist(), model.values[bids].tolist(), strict=True)
            agents.append((int(model.copies[agent]), tuple(sorted(offers))))
        return tuple(sorted(agents))

    def in_money(self, amounts: Sequence[int | Fraction]) -> dict[str, Fraction]:
        return {name: Fraction(amount, self.model.scale) for name, amount in zip(self.names, amounts, strict=True)}

    def paying(self, surpluses: Sequence[int | Fraction]) -> dict[str, Fraction]:
        """The payments that leave the winners these surpluses."""
        return self.in_money([value - surplus for value, surplus in zip(self.values, surpluses, strict=True)])


def _positions(owners: Indices, count: int) -> list[Indices]:
    order = np.argsort(owners, kind="stable")
    return np.split(order, np.searchsorted(owners[order], np.arange(count)))[1:]
