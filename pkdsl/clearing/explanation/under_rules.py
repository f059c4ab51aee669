"""Why each of a bidder's bids won or lost under rules or in a tender, and which rules kept it out."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from pkdsl.base.errors import EngineError
from pkdsl.base.job import current_job
from pkdsl.clearing.explanation.forced_awards import BidPlace, Forced, ForcedAwards, Model, counted
from pkdsl.engine.arrays import Integers
from pkdsl.engine.relaxation import Relaxation
from pkdsl.market import Package, Rule
from pkdsl.results.explanation import BidExplanation, BuyerExplanation, Change, RuleCost, Threshold


class BidderAccount:
    """What is known of a bidder's bids so far. With `packages`, only of those that offer one of them."""

    def __init__(
        self, model: Model, x: Integers, bidder: str, packages: Sequence[Package], prices: Mapping[Package, Fraction]
    ) -> None:
        self._model, self._market, self._bidder = model, model.market, bidder
        self._awards, self._sign = ForcedAwards(model, x), -1 if model.market.tender else 1
        bids = dict(self._stated(packages, prices))
        self._bids = {place: bids[place] for place in sorted(bids, key=lambda place: not bids[place].won)}

    def find_thresholds(self, most: int | None) -> None:
        """Each takes several solves, so they are found for the `most` bids that win or look nearest to it."""
        job = current_job()
        if most is not None and most < len(self._bids):
            self._rank()
        places = list(self._bids)[:most]
        for number, place in enumerate(places, 1):
            job.enter(f"bid {number} of {len(places)}")
            job.checkpoint()
            rival = self._awards.forced(place)
            self._learn(place, **self._outcome(place, rival))
            if not self._bids[place].won and self._bids[place].loss != 0:
                self._learn(place, kept_out_by=self._kept_out_by(place))

    def with_threshold(self, place: BidPlace) -> BidExplanation:
        """One bid's account, without the rules that keep it out."""
        self._learn(place, **self._outcome(place, self._awards.forced(place)))
        return self._bids[place]

    def explanation(self) -> BuyerExplanation:
        return BuyerExplanation(buyer=self._bidder, bids=list(self._bids.values()))

    def _stated(
        self, asked: Sequence[Package], prices: Mapping[Package, Fraction]
    ) -> Iterator[tuple[BidPlace, BidExplanation]]:
        terms = self._market.tender
        for agent, (name, number, own) in enumerate(self._model.agents):
            if name != self._bidder:
                continue
            offers: list[tuple[Package, Fraction, int | None, Fraction | None]] = [(*b, None, None) for b in own.bids]
            for item, low, high, fixed, rate in terms.ranges.get((self._bidder, number), ()) if terms else ():
                offers.append((Package.of({item: low}), fixed + low * rate, high, rate))
            for bid, (package, value, up_to, unit_rate) in enumerate(offers):
                if not asked or any(_offers(package, up_to, each) for each in asked):
                    place, price = BidPlace(agent, bid), prices.get(package)
                    explained = BidExplanation(
                        agent=number,
                        package=self._market.units(package),
                        value=value,
                        won=self._awards.copies(place),
                        can_win=True,
                        price=price,
                        surplus=None if price is None else value - price,
                        best_surplus=None,
                        up_to=up_to,
                        rate=unit_rate,
                    )
                    yield place, explained

    def _rank(self) -> None:
        """By reduced cost in the relaxation."""
        reduced = Relaxation(self._model.program).bound.reduced

        def distance(place: BidPlace) -> tuple[bool, bool, int]:
            gains = reduced[np.flatnonzero(counted(self._model, place))].tolist()
            return not self._bids[place].won, not gains, -max(gains, default=0)

        self._bids = {place: self._bids[place] for place in sorted(self._bids, key=distance)}

    def _learn(self, place: BidPlace, **facts: Any) -> None:
        self._bids[place] = self._bids[place].model_copy(update=facts)

    def _outcome(self, place: BidPlace, rival: Forced | None) -> dict[str, Any]:
        bid, terms = self._bids[place], self._market.tender
        reading = [rule.name for rule in self._market.rules_in_force if self._reads_amount(rule, bid)]
        if rival is None and bid.won:
            return {"no_threshold": "required", "amount_rules": reading}
        if rival is None:
            kept = self._fewest(lambda kept: not self._awards.forced(place, set(self._awards.rules).difference(kept)))
            return {"no_threshold": "forbidden", "amount_rules": reading, "can_win": False, "forbidden_by": kept}
        loss = self._awards.best() - rival.value
        if loss < 0:
            raise EngineError("the least winning bid failed its exact check")
        if reading or (terms and self._bidder in terms.discounts):
            return {"loss": loss, "no_threshold": "amount_rule" if reading else "discount", "amount_rules": reading}
        return {"loss": loss, "threshold": self._threshold(place, rival)}

    def _threshold(self, place: BidPlace, rival: Forced) -> Threshold:
        """Newton's method, as in `critical_values`: an award that moves more copies may tie sooner."""
        bid, best = self._bids[place], self._awards.best()

        def bonus(award: Forced) -> Fraction:
            return (best - award.value) / (award.copies - bid.won)

        most_moved = bid.won or self._model.agents[place.agent][2].copies
        while rival.value < best and abs(rival.copies - bid.won) < most_moved:
            nearer = self._awards.forced(place, bonus=bonus(rival))
            if nearer is None or abs(bonus(nearer)) >= abs(bonus(rival)):
                break
            rival = nearer
        changes = [
            Change(buyer=name, agent=agent, package=self._market.units(package), value=value, quantity=copies)
            for (name, agent, package, value), copies in self._awards.changes(rival).items()
            if copies
        ]
        amount, lost = bid.value + self._sign * bonus(rival), best - rival.value
        outright = amount < 0 and self._market.tender is None
        return Threshold(
            amount=Fraction(0) if outright else amount,
            tie=not outright,
            changes=changes,
            extra_cost=lost + self._sign * sum(change.value * change.quantity for change in changes),
            welfare_lost=lost,
        )

    def _kept_out_by(self, place: BidPlace) -> list[RuleCost]:
        awards = self._awards

        def wins_without(dropped: list[str]) -> bool:
            award = awards.forced(place, dropped) if dropped else None
            return award is not None and award.value == awards.best(dropped)

        causes = [[rule] for rule in awards.rules if wins_without([rule])]
        if not causes and len(awards.rules) > 1 and wins_without(list(awards.rules)):
            causes = [self._fewest(wins_without)]
        return [RuleCost(rules=rules, cost=awards.best(rules) - awards.best()) for rules in causes]

    def _fewest(self, suffice: Callable[[list[str]], bool]) -> list[str]:
        """A deletion filter over the rules, all of which suffice."""
        rules = list(self._awards.rules)
        for rule in reversed(self._awards.rules):
            if suffice(rest := [other for other in rules if other != rule]):
                rules = rest
        return rules

    def _reads_amount(self, rule: Rule, bid: BidExplanation) -> bool:
        if rule.measure != "amount":
            return False
        sets, groups = dict(self._market.sets), dict(self._market.groups)
        holds = not rule.items or any(item in bid.package for name, _ in rule.items for item in sets.get(name, (name,)))
        return holds and (
            rule.share or rule.bidders is None or self._bidder in groups.get(rule.bidders, [rule.bidders])
        )


def _offers(least: Package, up_to: int | None, asked: Package) -> bool:
    if up_to is None or len(asked) > 1:
        return least == asked
    return least[0][0] == asked[0][0] and least[0][1] <= asked[0][1] <= up_to
