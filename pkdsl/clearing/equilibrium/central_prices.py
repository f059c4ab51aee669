"""A central cutting-plane method for the verdict, where one constraint a round would take too long.

A warm linear program in floating point finds the prices that the seller's known changes tempt least, for each copy
changed. Random walks add many changes a round. Only exact steps decide: her own search, or the caller's exact program.
"""

from dataclasses import replace
from math import ceil, log2

import numpy as np

from pkdsl.base.job import current_job
from pkdsl.clearing.equilibrium.demand_constraints import NOTHING, DemandConstraints
from pkdsl.clearing.equilibrium.price_lp import PriceFace, PriceLp
from pkdsl.clearing.equilibrium.seller_separation import Cut, SellerSeparation
from pkdsl.clearing.equilibrium.seller_walks import Change, SellerWalks
from pkdsl.engine.arrays import Floats, Rationals, integers, rounded, scaled
from pkdsl.engine.backends.glop import GrowingLp
from pkdsl.engine.exact.lp import solve_exactly
from pkdsl.engine.exact.simplex import InfeasibleError

# Margins and prices are in the price of a typical entry of the seller's matrix.
_TOLERANCE, _WIDEST_MARGIN = 1e-7, 0.04
_CUTS_A_ROUND, _FEW_CUTS, _SPARE_CUTS = 120, 30, 1200
_LEAST_WORK, _MOST_WORK = 4_000_000, 64_000_000
_FIRST_SEARCH = 0.05
_BOX, _FINE = 1, 1024
# Where so few cuts keep the margin so narrow, their share of it falls, down to the least.
_BOTTLENECK, _NARROW, _LEAST_SHARE = 8, 0.002, 0.01
_MARGIN = -2  # the name of that column; the others are named by their packages


class CentralPrices:
    def __init__(self, switches: DemandConstraints, seller: SellerSeparation, cuts: list[Cut]) -> None:
        self._switches, self._seller = switches, seller
        source, target = switches.source, switches.target
        # One spare place at the end stands for NOTHING.
        low, high = np.zeros(len(seller.partition) + 1), np.full(len(seller.partition) + 1, np.inf)
        loss = switches.loss.astype(np.float64)
        np.maximum.at(low, target[source == NOTHING], -loss[source == NOTHING])
        np.minimum.at(high, source[target == NOTHING], loss[target == NOTHING])
        low[NOTHING] = high[NOTHING] = 0
        self._sold = np.flatnonzero(seller.partition)
        entries = seller.supply.matrix.lengths[self._sold].sum()
        self._unit = max(float(high[self._sold].sum() / max(entries, 1)), 1.0)
        self._low, self._high, self._loss = low / self._unit, high / self._unit, loss / self._unit
        self._binding_into: dict[int, list[int]] = {}
        for switch in np.flatnonzero(high[source] - low[target] > loss).tolist():
            self._binding_into.setdefault(int(target[switch]), []).append(switch)
        self._walks = SellerWalks(seller, self._unit)
        # Where a few cuts leave little or no room between them, they get only a share of the margin, or none.
        # The rest can then have a wider one.
        self._shares: dict[Change, float] = {}
        self._restart(cuts)

    def run(self) -> tuple[Rationals | None, list[Cut]]:
        """Proven equilibrium prices, or None where the cuts seem to conflict, and the cuts that matter."""
        average: Floats | None = None
        work, search_work, spare = _LEAST_WORK, _FIRST_SEARCH, _SPARE_CUTS
        while (solution := self._lp.solve()) is not None:
            current_job().checkpoint()
            margin, duals = solution.x[_MARGIN], solution.duals
            binding = [change for change, row in self._rows.items() if abs(duals[row]) > 1e-11]
            if margin > _TOLERANCE:
                return None, [self._cuts[change] for change in binding]
            if self._eased(binding, margin):
                continue
            prices = self._cheapened(solution.x)
            average = prices if average is None else 0.6 * average + 0.4 * prices
            nearest = sorted(self._cuts, key=lambda change: -self._ratio(self._cuts[change], prices))
            origins = [change for change in nearest if not self._cuts[change].holding][: len(self._sold) + _FEW_CUTS]
            fresh = self._walked(average, margin, origins, work) + self._walked(prices, margin, origins, work)
            fresh += self._demanded(prices)
            if not any(self._ratio(cut, prices) > _TOLERANCE for cut in fresh):
                trial = self._exact(prices, margin)
                if trial is None:
                    break
                found, proven = self._switches.capped.cuts(trial), False
                if not found:
                    found, proven = self._seller.cuts_within(trial, search_work)
                if proven and not found:
                    return trial, [self._cuts[change] for change in origins]
                fresh += found
                search_work *= 1 if found else 2
            work = min(2 * work, _MOST_WORK) if len(fresh) < _FEW_CUTS else max(work * 3 // 4, _LEAST_WORK)
            if len(nearest) > len(origins) + spare:
                kept = dict.fromkeys([*binding, *nearest[: len(origins) + spare // 3]])
                spare += _FEW_CUTS  # so that dropping cuts cannot go on for ever
                self._restart([self._cuts[change] for change in kept])
            for cut in fresh:
                self._add(cut)
        return None, list(self._cuts.values())

    def _eased(self, binding: list[Change], margin: float) -> bool:
        """Whether these cuts alone held the margin back, and now have less of it."""
        tight = margin > -_TOLERANCE
        eased = [change for change in binding if self._shares.get(change, 1) > (0 if tight else _LEAST_SHARE)]
        if not tight and (len(binding) > _BOTTLENECK or margin < -_NARROW):
            return False
        for change in eased:
            self._shares[change] = share = 0 if tight else self._shares.get(change, 1) / 8
            self._lp.set_entry(self._rows[change], _MARGIN, -_size(self._cuts[change]) * share)
        return bool(eased)

    def _restart(self, cuts: list[Cut]) -> None:
        self._lp = GrowingLp()
        self._cuts: dict[Change, Cut] = {}
        self._rows: dict[Change, int] = {}
        self._lp.add_column(_MARGIN, -_WIDEST_MARGIN, np.inf, -1.0)
        self._name(self._sold.tolist())
        for cut in cuts:
            self._add(cut)

    def _name(self, packages: list[int]) -> None:
        """Give these packages columns, and rows for the switches to them."""
        packages = [package for package in packages if package not in self._lp.columns]
        for package in packages:
            self._lp.add_column(package, self._low[package], self._high[package], 0.0)
        for package in packages:
            for switch in self._binding_into.get(package, ()):
                self._lp.add_row({int(self._switches.source[switch]): 1, package: -1}, self._loss[switch])

    def _add(self, cut: Cut) -> None:
        # Capped buyers may make the same change as the seller or each other, at another cost.
        change = tuple(sorted(cut.change.items()))
        if change not in self._cuts or cut.extra_cost < self._cuts[change].extra_cost:
            self._name(list(cut.change))
            terms = {**cut.change, _MARGIN: -_size(cut) * self._shares.get(change, 1)}
            self._cuts[change], self._rows[change] = cut, self._lp.add_row(terms, cut.extra_cost / self._unit)

    def _cheapened(self, x: dict[int, float]) -> Floats:
        """The prices of what is sold, and the least that deter the bidders for the rest."""
        prices = np.zeros(len(self._low))
        prices[self._sold] = [max(x[package], 0.0) for package in self._sold.tolist()]
        floors = np.zeros(len(prices))
        np.maximum.at(floors, self._switches.target, prices[self._switches.source] - self._loss)
        floors[self._sold] = prices[self._sold]
        for package in np.flatnonzero(self._switches.coupled).tolist():
            floors[package] = max(floors[package], x.get(package, 0.0))
        return floors[:-1]

    def _ratio(self, cut: Cut, prices: Floats) -> float:
        revenue = sum(copies * prices.item(package) for package, copies in cut.change.items())
        return (revenue - cut.extra_cost / self._unit) / _size(cut)

    def _walked(self, prices: Floats, margin: float, origins: list[Change], work: int) -> list[Cut]:
        changes = self._walks.changes(prices, margin, origins, work)
        best = sorted((change for change in changes if change not in self._cuts), key=lambda change: -changes[change])
        cuts = (self._seller.sparse_cut(dict(change)) for change in best[: _CUTS_A_ROUND // 2])
        return [cut for cut in cuts if cut is not None]

    def _demanded(self, prices: Floats) -> list[Cut]:
        if not self._switches.capped.coupled:
            return []
        cuts = self._switches.capped.cuts(Rationals(rounded(prices * self._unit * _FINE), _FINE))
        return [cut for cut in cuts if self._ratio(cut, prices) > _TOLERANCE]

    def _exact(self, prices: Floats, margin: float) -> Rationals | None:
        """Nearby prices that meet every known constraint exactly, if there are some."""
        switches, unsold = self._switches, self._seller.partition == 0
        fine = 1 << max(ceil(-log2(max(-margin, _TOLERANCE) * self._unit)), 0)
        # Rounding all at one threshold keeps the agents' constraints, which are differences.
        trial = switches.cheapened(Rationals(rounded(prices * self._unit * fine + 0.0137), fine), unsold)
        if not switches.attractive(trial).any() and all(cut.gain(trial) <= 0 for cut in self._cuts.values()):
            return trial
        # It broke a cut that had no margin. The exact program mends that, within a small box.
        free = integers(sorted(self._lp.columns.keys() - {_MARGIN}))
        heeded = np.ones(len(switches.source), dtype=bool)
        lp = PriceLp(switches, heeded, list(self._cuts.values()), PriceFace(), free, np.zeros_like(unsold, np.int64))
        lower = np.maximum(trial.numerators[free] - _BOX, 0)
        wide = replace(lp.program, upper=lower + 2 * _BOX, rhs=scaled(lp.program.rhs, fine))
        box = wide.restrict(lower, wide.upper)
        try:
            x, denominator = solve_exactly(box.program).x
        except InfeasibleError:
            return None
        numerators = np.zeros(len(unsold), dtype=object)
        numerators[free] = scaled(lower, denominator).astype(object) + x
        trial = switches.cheapened(Rationals(integers(numerators), fine * denominator), unsold)
        return None if switches.attractive(trial).any() else trial


def _size(cut: Cut) -> int:
    return sum(map(abs, cut.change.values()))
