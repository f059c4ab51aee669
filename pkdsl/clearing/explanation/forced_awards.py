"""The best award with one bid forced in or out, under any of the rules, in a sale or a tender."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from pkdsl.engine.arrays import Integers, dot, integers, scaled
from pkdsl.engine.program import Program
from pkdsl.engine.relaxation import Relaxation
from pkdsl.engine.search.cutoff_search import optimum
from pkdsl.formulation.decode import Decoder
from pkdsl.formulation.tender import TenderModel
from pkdsl.formulation.welfare import WelfareModel
from pkdsl.market import Market, Package, Rule

Model = WelfareModel | TenderModel
# It always holds. As it is no upper limit, a sale's program then has columns for bids below their cost too.
_EVERY_BID = Rule("", "packages", ">=", Fraction(0))


class BidPlace(NamedTuple):
    """An agent's place in `Market.agents`, and a place among its bids, which its ranges follow."""

    agent: int
    bid: int


class Forced(NamedTuple):
    """An award, with its copies of the bid. `value` is its welfare as bid, or minus its cost."""

    model: Model
    x: Integers
    copies: int
    value: Fraction


class ForcedAwards:
    def __init__(self, model: Model, x: Integers) -> None:
        self._market, self._chosen = model.market, (model, x)
        self.rules = tuple(rule.name for rule in model.market.rules_in_force)
        self._models: dict[tuple[frozenset[str], bool], Model] = {(frozenset(), False): model}
        self._best = {frozenset[str](): _value(model, x)}

    def copies(self, place: BidPlace) -> int:
        model, x = self._chosen
        return dot(counted(model, place), x)

    def best(self, dropped: Iterable[str] = ()) -> Fraction:
        """The optimum without these rules."""
        if (key := frozenset(dropped)) not in self._best:
            model = self._model(key)
            x = optimum(Relaxation(model.program))
            assert x is not None
            self._best[key] = _value(model, x)
        return self._best[key]

    def forced(self, place: BidPlace, dropped: Iterable[str] = (), bonus: Fraction = Fraction(0)) -> Forced | None:
        """The best award in which the bid loses a copy or, if it has none, wins one. Each copy earns the `bonus`."""
        model, held = self._model(key := frozenset(dropped)), self.copies(place)
        if isinstance(model, WelfareModel) and not counted(model, place).any():
            model = self._model(key, every_bid=True)
        program, entries = model.program, counted(model, place)
        if not entries.any():
            return None
        above, below = (bonus * model.scale).as_integer_ratio()
        objective = integers(scaled(program.objective, below) + scaled(entries, above))
        program = Program(objective, program.integer_bounds, program.matrix, program.rhs)
        x = optimum(Relaxation(program.with_row(entries, "<=" if held else ">=", held - 1 if held else 1)))
        return None if x is None else Forced(model, x, dot(entries, x), _value(model, x))

    def changes(self, rival: Forced) -> Counter[tuple[str | None, int, Package, Fraction]]:
        """The copies gained or lost, by bidder, agent's number, package and amount."""
        changes = _lots(rival.model, rival.x)
        changes.subtract(_lots(*self._chosen))
        return changes

    def _model(self, dropped: frozenset[str], every_bid: bool = False) -> Model:
        if (dropped, every_bid) not in self._models:
            rules = [rule for rule in self._market.rules_in_force if rule.name not in dropped]
            market: Market = replace(
                self._market, rules=(*rules, *[_EVERY_BID] * every_bid), scenarios=(), scenario=None
            )
            self._models[dropped, every_bid] = TenderModel(market) if market.tender else WelfareModel(market)
        return self._models[dropped, every_bid]


def counted(model: Model, place: BidPlace) -> Integers:
    """1 in each column that is a copy of the bid."""
    offers, entries = model.offers, np.zeros(model.program.matrix.width, dtype=np.int64)
    entries[: len(offers.bids)] = (offers.agents == place.agent) & (offers.bids == place.bid) & (offers.packages > 0)
    return entries


def _value(model: Model, x: Integers) -> Fraction:
    return Fraction(model.program.value(x), model.scale)


def _lots(model: Model, x: Integers) -> Counter[tuple[str | None, int, Package, Fraction]]:
    lots = Counter[tuple[str | None, int, Package, Fraction]]()
    if isinstance(model, TenderModel):
        for lot in model.awards(x):
            lots[lot.supplier, lot.agent, Package.of(lot.package), lot.amount] += lot.quantity
        return lots
    awards, kept = Decoder(model).awards(model.won(x))
    for award in awards:
        lots[award.buyer, award.agent, Package.of(award.package), award.value] += award.quantity
    if kept:
        lots[None, 1, Package.of(kept.package), kept.value] = 1
    return lots
