"""Why each of a buyer's bids won or lost."""

from collections.abc import Collection, Iterator
from fractions import Fraction

import numpy as np

from pkdsl.base.job import current_job
from pkdsl.clearing.explanation.critical_values import Counterfactual, CriticalValues
from pkdsl.clearing.pipeline import Clearing
from pkdsl.engine.arrays import Rationals
from pkdsl.formulation.decode import Decoder
from pkdsl.results.explanation import BidExplanation, BuyerExplanation, Change, Threshold


class BuyerAccount:
    """What is known of a buyer's bids so far. With `packages`, only of the bids on those."""

    def __init__(self, clearing: Clearing, decoder: Decoder, buyer: str, packages: Collection[int]) -> None:
        self._clearing, self._decoder, self._buyer = clearing, decoder, buyer
        model, self._won = clearing.model, clearing.allocation.won
        prices = clearing.prices or _shadow_prices(clearing)
        self._surplus: dict[int, Fraction] = {}
        self._best: dict[int, Fraction] = {}
        for agent, (name, _, _) in enumerate(model.agents):
            if name == buyer:
                own = range(model.agent_starts[agent], model.agent_starts[agent + 1])
                self._surplus |= {b: int(model.values[b]) - prices.at(model.bid_packages[b]) for b in own}
                self._best |= dict.fromkeys(own, max([Fraction(), *(self._surplus[b] for b in own)]))
        asked = [bid for bid in self._surplus if not packages or model.bid_packages[bid] in packages]
        self._bids = sorted(
            asked, key=lambda b: (not self._won[b], not self._can_win(b), self._best[b] - self._surplus[b])
        )
        self._thresholds: dict[int, Threshold] = {}

    def find_thresholds(self, most: int | None) -> None:
        """Each takes a solve of its own, so they are found for the first `most` bids only."""
        job, thresholds = current_job(), CriticalValues(self._clearing.allocation)
        bids = [bid for bid in self._bids if self._can_win(bid)][:most]
        for number, bid in enumerate(bids, 1):
            job.enter(f"least winning bid {number} of {len(bids)}")
            job.checkpoint()
            self._thresholds[bid] = self._threshold(thresholds.of(bid))

    def explanation(self) -> BuyerExplanation:
        return BuyerExplanation(buyer=self._buyer, bids=list(self._explained_bids()))

    def _explained_bids(self) -> Iterator[BidExplanation]:
        money, priced = self._decoder.money, self._clearing.prices is not None
        for bid in self._bids:
            named, surplus = self._decoder.bid(bid), money(self._surplus[bid])
            yield BidExplanation(
                agent=named["agent"],
                package=named["package"],
                value=named["value"],
                won=int(self._won[bid]),
                can_win=self._can_win(bid),
                price=named["value"] - surplus if priced else None,
                surplus=surplus if priced else None,
                best_surplus=money(self._best[bid]) if priced else None,
                threshold=self._thresholds.get(bid),
            )

    def _can_win(self, bid: int) -> bool:
        model = self._clearing.model
        return bool(model.supply.max_copies[model.bid_packages[bid]])

    def _threshold(self, counterfactual: Counterfactual) -> Threshold:
        decoder = self._decoder
        return Threshold(
            amount=decoder.money(max(counterfactual.amount, Fraction())),
            tie=counterfactual.amount >= 0,
            changes=[Change(**decoder.bid(bid), quantity=copies) for bid, copies in counterfactual.change.items()],
            extra_cost=decoder.money(counterfactual.extra_cost),
            welfare_lost=decoder.money(counterfactual.welfare_lost),
        )


def _shadow_prices(clearing: Clearing) -> Rationals:
    """Without an equilibrium, SWLP's duals still tell which bids are likely to be near winning."""
    supply = clearing.model.supply
    if (steps := clearing.step_prices) is None:
        return Rationals(np.zeros(len(supply.packages), dtype=np.int64))
    return Rationals(supply.steps.priced(steps.numerators), steps.denominator)
