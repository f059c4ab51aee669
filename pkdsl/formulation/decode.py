"""From the model's numbers back to names and exact money."""

from fractions import Fraction
from typing import Any

import numpy as np

from pkdsl.engine.arrays import Integers, Rationals
from pkdsl.formulation.welfare import WelfareModel
from pkdsl.results import Award, Kept, Lot, Price


class Decoder:
    """Gives the model's bids and packages as users know them."""

    def __init__(self, model: WelfareModel) -> None:
        self.model = model
        self._units: dict[int, dict[str, int]] = {}

    def money(self, amount: int | Fraction) -> Fraction:
        return Fraction(amount, self.model.scale)

    def units(self, package: int) -> dict[str, int]:
        if package not in self._units:
            self._units[package] = self.model.market.units(self.model.supply.packages[package])
        return self._units[package]

    def bid(self, bid: int) -> dict[str, Any]:
        model = self.model
        owner = model.bid_agents[bid]
        buyer, number, agent = model.agents[owner]
        value = agent.bids[bid - model.agent_starts[owner]].value
        return {"buyer": buyer, "agent": number, "package": self.units(int(model.bid_packages[bid])), "value": value}

    def awards(self, won: Integers) -> tuple[list[Award], Kept | None]:
        awards, kept = [], None
        model, bids = self.model, np.flatnonzero(won)
        owners = model.bid_agents[bids]
        columns = (owners, bids - model.agent_starts[owners], model.bid_packages[bids], won[bids])
        for owner, index, package, quantity in zip(*(column.tolist() for column in columns), strict=True):
            buyer, number, agent = model.agents[owner]
            units, value = self.units(package), agent.bids[index].value
            if buyer is None:
                kept = Kept(package=units, value=value)
            else:
                awards.append(Award(buyer=buyer, agent=number, package=units, quantity=quantity, value=value))
        return awards, kept

    def prices(self, prices: Rationals) -> list[Price]:
        amounts = prices.fractions(self.model.scale)
        return [Price(package=self.units(package), price=amount) for package, amount in enumerate(amounts)]

    def step_prices(self, prices: Rationals | None) -> list[Price] | None:
        if prices is None:
            return None
        amounts = zip(self.model.supply.nodes, prices.fractions(self.model.scale), strict=True)
        return [Price(package=self.model.market.units(node), price=amount) for node, amount in amounts]

    def lots(self, partition: Integers) -> list[Lot]:
        sold = np.flatnonzero(partition).tolist()
        return [Lot(package=self.units(package), quantity=int(partition[package])) for package in sold]
