"""Constraint generation for the equilibrium prices: those at which all are content with an efficient allocation.

The seller has too many partitions to list, so her constraints are added as trial prices violate them. So are those of a
capped buyer, who has too many holdings.
"""

from collections.abc import Iterable
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from pkdsl.base.errors import EngineError
from pkdsl.clearing.equilibrium.demand_constraints import NOTHING, DemandConstraints
from pkdsl.clearing.equilibrium.nonexistence import FarkasCertificate
from pkdsl.clearing.equilibrium.price_lp import Objective, PriceFace, PriceLp
from pkdsl.clearing.equilibrium.seller_separation import Cut, SellerSeparation
from pkdsl.engine.arrays import Integers, Rationals, dot, integers, largest, scaled
from pkdsl.engine.exact.lp import solve_exactly
from pkdsl.formulation.welfare import WelfareModel

WHOLE = PriceFace()

_FEW_SWITCHES = 2_500
# The rounds of one exact cut each before central prices take over, with few packages and with more.
_FEW_PACKAGES, _PLAIN_ROUNDS = 40, (30, 4)
_MOST_FOR_FLOATS = 2**200


class Extreme(NamedTuple):
    """Equilibrium prices that maximise an objective, and the constraints that stop them, with multipliers."""

    prices: Rationals
    switches: dict[int, Fraction]
    cuts: list[tuple[Cut, Fraction]]


def value_at(objective: Objective, prices: Rationals) -> Fraction:
    total = sum(weight * int(prices.numerators[package]) for package, weight in objective.items())
    return Fraction(total, prices.denominator)


class SupportingPrices:
    def __init__(self, model: WelfareModel, won: Integers) -> None:
        self.switches = DemandConstraints(model, won)
        self.seller = SellerSeparation(model.supply, model.partition(won))
        self.cuts: list[Cut] = []
        # Those that have stopped some objective.
        self.binding: list[Cut] = []
        partition = self.seller.partition
        self._sold = {package: int(partition[package]) for package in np.flatnonzero(partition).tolist()}
        self._above_bids = largest(model.values) + 1
        self._values = model.values
        self._most_revenue = dot(model.values, won)
        self._penalty = 1 << 10
        amounts = (model.values, model.program.objective, model.supply.base_costs, model.supply.max_copies)
        self._fits_floats = max(map(largest, amounts)) < _MOST_FOR_FLOATS
        # In a large market few switches between packages ever bind, so they too are added as they are violated.
        source, target = self.switches.source, self.switches.target
        self._active = (source == NOTHING) | (target == NOTHING) | (len(source) <= _FEW_SWITCHES)

    def find(self) -> Rationals | FarkasCertificate:
        """Equilibrium prices, high for what is sold and low for the rest, or the proof that there are none."""
        self.cuts += self.seller.initial_cuts()
        patience = _PLAIN_ROUNDS[len(self.seller.partition) > _FEW_PACKAGES]
        while True:
            for _ in range(patience):
                trial = self._dearest_trial(WHOLE)
                if isinstance(trial, FarkasCertificate) or self._holds(trial):
                    return trial
            if self._fits_floats:
                from pkdsl.clearing.equilibrium.central_prices import CentralPrices  # few markets need it

                prices, self.cuts = CentralPrices(self.switches, self.seller, self.cuts).run()
                if prices is not None:
                    return prices
            # Cuts may have been dropped, so the exact rounds must have ever longer to finish by themselves.
            patience *= 2

    def extreme(self, objective: Objective, face: PriceFace = WHOLE, known: Rationals | None = None) -> Extreme:
        """The best point of a face that is not empty. A `known` point of it spares the proof if it is as good.

        Only a package that can be supplied may be raised: nothing bounds the others.
        """
        earlier = len(self.cuts)
        self._active[:] = True
        extreme = self._extreme(objective, face, known)
        self.binding += [cut for cut, _ in extreme.cuts]
        if any(weight > 0 and package not in self._sold for package, weight in objective.items()):
            # These objections are about one dear package, and would only slow down the questions about others.
            del self.cuts[earlier:]
        return extreme

    def pinned(self, face: PriceFace, known: Rationals, direction: int) -> PriceFace:
        """The same face, with the price of each sold package fixed if the known constraints leave it no room.

        The face's terms must be the revenue, at its end in this direction.
        """
        program, stuck = self._program(face, {}), [package for package in self._sold if package not in face.fixed]
        loose, switches = set[int](), self.switches
        for way in (direction, -direction):
            for package in stuck:
                limit = switches.most_price(package) if way > 0 else switches.least_price(package, face.fixed)
                if package not in loose and known.at(package) != limit:
                    optimum = solve_exactly(program.maximising({package: way}))
                    end = program.prices(optimum)
                    loose.update(other for other in stuck if end.at(other) != known.at(other))
                    self.binding += [cut for cut, _ in program.binding(optimum)[1]]
            # If no price in the revenue can move one way, none can move the other.
            if not loose and face.terms.keys() >= set(stuck):
                break
        return replace(face, fixed={**face.fixed, **{p: known.at(p) for p in stuck if p not in loose}})

    def raised(self, package: int, face: PriceFace, known: Rationals | None) -> Rationals:
        """The point of the face at which this package is dearest."""
        if known is None or self.switches.capped.coupled or not self._sold.keys() <= face.fixed.keys():
            return self.extreme({package: 1}, face, known).prices
        others = self._cheapened(known, face.fixed)
        return others.replacing(package, self.seller.indifferent_price(others, package))

    def _extreme(self, objective: Objective, face: PriceFace, known: Rationals | None) -> Extreme:
        while True:
            program = self._program(face, objective)
            optimum = solve_exactly(program.maximising(objective))
            trial = self._cheapened(program.prices(optimum), [*objective, *face.fixed])
            if known is not None and value_at(objective, known) == value_at(objective, trial):
                return Extreme(known, *program.binding(optimum))
            if len(objective) == 1:
                # The other prices are arbitrary so far. High ones for what is sold leave the seller fewest objections.
                [package] = objective
                dearest = self._dearest_trial(face.fixing(package, trial.at(package)))
                assert not isinstance(dearest, FarkasCertificate)
                trial = dearest
            if self._holds(trial):
                return Extreme(trial, *program.binding(optimum))

    def _activate(self, program: PriceLp, prices: Rationals) -> bool:
        """Whether the program's prices tempt an agent by some switch that it left out."""
        fresh = self.switches.attractive(prices) & program.concerned & ~self._active
        self._active |= fresh
        return bool(fresh.any())

    def _holds(self, trial: Rationals) -> bool:
        """Whether these are equilibrium prices. If not, the objections are kept."""
        if self.switches.attractive(trial).any():
            raise EngineError("trial prices failed their exact check")
        paying = self.switches.capped.cuts(trial) or self.seller.cuts(trial)
        self.cuts += paying
        return not paying

    def _dearest_trial(self, face: PriceFace) -> Rationals | FarkasCertificate:
        """The prices of most revenue under the constraints known so far."""
        while True:
            program = self._program(face, {})
            optimum = solve_exactly(program.elastic(self._sold, self._penalty * (largest(self.seller.partition) + 1)))
            if not optimum.x.numerators[-1]:
                prices = program.prices(optimum)
                if self._activate(program, prices):
                    continue
                return self._cheapened(prices, face.fixed)
            least_violation = solve_exactly(program.elastic({}, 1))
            if least_violation.value < 0:
                return program.binding(least_violation)
            self._penalty <<= 6

    def _program(self, face: PriceFace, objective: Objective) -> PriceLp:
        named = {package for cut in self.cuts for package in cut.change}
        free = integers(sorted(named.union(self._sold, objective).difference(face.fixed)))
        # No ceiling may bind, so each is high enough for one price alone to deter any known holding.
        holdings = (cut.holding.bids for cut in self.cuts if cut.holding)
        dearest = max((sum(int(self._values[bid]) * n for bid, n in bids.items()) for bids in holdings), default=0)
        ceilings = [self._above_bids + dearest] * len(self.seller.partition)
        for package, weight in objective.items():
            if weight > 0 and package not in self._sold:
                ceilings[package] += self.seller.tempting_price(package, self._most_revenue)
        return PriceLp(self.switches, self._active, self.cuts, face, free, integers(ceilings))

    def _cheapened(self, prices: Rationals, spared: Iterable[int]) -> Rationals:
        unsold = self.seller.partition == 0
        unsold[list(spared)] = False
        return self.switches.cheapened(prices, unsold)


def dual_prices(model: WelfareModel, node_prices: Rationals, switches: DemandConstraints) -> Rationals:
    """Proposition 2's nested sums. A package that cannot be supplied is made dear enough that nobody asks for it."""
    nested = Rationals(np.maximum(model.supply.steps.priced(node_prices.numerators), 0), node_prices.denominator)
    raised = np.maximum(nested.numerators, switches.floors(nested))
    if (bids := switches.capped.coupled_bids).size:
        # With no surplus in a bid, a coupled buyer loses nothing by dropping it from any holding.
        raised = raised.astype(object)
        np.maximum.at(raised, model.bid_packages[bids], scaled(model.values[bids], nested.denominator).astype(object))
        raised = integers(raised)
    prices = Rationals(np.where(model.supply.max_copies > 0, nested.numerators, raised), nested.denominator)
    if switches.attractive(prices).any() or switches.capped.cuts(prices):
        raise EngineError("the dual prices failed their exact check")
    return prices
