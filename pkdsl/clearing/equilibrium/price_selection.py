"""Lexicographic optimisation over the equilibrium prices, and the range of each."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import chain
from math import ceil, floor
from typing import TYPE_CHECKING

import numpy as np

from pkdsl.base.job import current_job
from pkdsl.clearing.equilibrium.price_lattice import PriceLattice
from pkdsl.clearing.equilibrium.price_lp import PriceFace
from pkdsl.clearing.equilibrium.supporting_prices import WHOLE, SupportingPrices, value_at
from pkdsl.engine.arrays import Integers, Rationals

if TYPE_CHECKING:
    from pkdsl.clearing.equilibrium.indifference import Indifference

LOWER, RAISE = -1, 1


def lexicographic(
    support: SupportingPrices, prices: Rationals, direction: int, first: Sequence[int], sold: Integers
) -> Rationals:
    """From any equilibrium prices, push those of `first` in turn, then the revenue from `sold`, then all in turn."""
    if (lattice := _lattice(support)) is not None:
        if direction == LOWER:
            return lattice.lowest()
        lattice.settle(first)
        return lattice.highest()
    face = WHOLE
    for package in first:
        prices = _pushed(support, face, prices, package, direction)
        face = face.fixing(package, prices.at(package))
    if revenue := {package: direction * int(sold[package]) for package in np.flatnonzero(sold).tolist()}:
        prices = support.extreme(revenue, face, prices).prices
        face = support.pinned(replace(face, terms=revenue, level=value_at(revenue, prices)), prices, direction)
    seller, ascent = support.seller, _Ascent(support)
    rising = (direction == RAISE) & (seller.supply.max_copies > 0) & (seller.partition == 0)
    waiting = _unsettled(_order(support), set(face.fixed))
    for package in waiting:
        if not rising[package]:
            prices = _pushed(support, face, prices, package, direction)
        elif ascent.sold <= face.fixed.keys() and not support.switches.capped.coupled:
            return ascent.finished(chain([package], waiting), face, prices)
        else:
            prices = ascent.raised(package, face, prices)
        face = face.fixing(package, prices.at(package))
    return prices


def _unsettled(order: list[int], fixed: set[int]) -> Iterator[int]:
    job = current_job()
    for number, package in enumerate(order, 1):
        if package not in fixed:
            job.enter(f"price {number:,} of {len(order):,}")
            job.checkpoint()
            yield package


class _Ascent:
    """Raises unsold packages within ever smaller faces, with a linear program only where other prices must move."""

    def __init__(self, support: SupportingPrices) -> None:
        self._support, self.sold = support, set(np.flatnonzero(support.seller.partition).tolist())
        self._seller: Indifference | None = None
        # The most that each objective was seen to reach. It can reach no more in a smaller face.
        self._ceilings: dict[tuple[tuple[int, int], ...], Fraction] = {}

    def raised(self, package: int, face: PriceFace, known: Rationals) -> Rationals:
        seller = self._seller_at(face, known)
        if self._cannot_ease(seller.raise_price(package), package, face, seller.prices):
            return seller.prices
        return self._support.extreme({package: RAISE}, face, seller.prices).prices

    def finished(self, packages: Iterator[int], face: PriceFace, known: Rationals) -> Rationals:
        """With every sold package fixed, only the seller holds the rest down. Any that she cannot supply stay low."""
        seller, most = self._seller_at(face, known), self._support.seller.supply.max_copies
        seller.raise_prices(package for package in packages if most[package])
        return seller.prices

    def _seller_at(self, face: PriceFace, known: Rationals) -> "Indifference":
        from pkdsl.clearing.equilibrium.indifference import Indifference  # It loads the compiled search.

        if self._seller is None or not _same(self._seller.prices, known):
            unsettled = self._support.seller.partition == 0
            unsettled[list(face.fixed)] = False
            self._seller = Indifference(self._support.seller, self._support.switches.cheapened(known, unsettled))
        return self._seller

    def _cannot_ease(self, tight: Integers, package: int, face: PriceFace, prices: Rationals) -> bool:
        """Whether no other prices in the face make this partition less tempting."""
        support, change = self._support, tight - self._support.seller.partition
        easing = {
            other: -int(change[other])
            for other in np.flatnonzero(change).tolist()
            if other != package
            and other not in face.fixed
            and (change[other] < 0 or prices.at(other) > support.switches.least_price(other, face.fixed))
        }
        key, reached = tuple(easing.items()), value_at(easing, prices)
        if easing and self._ceilings.get(key) != reached:
            self._ceilings[key] = value_at(easing, support.extreme(easing, face, prices).prices)
        return not easing or self._ceilings[key] == reached


def _same(one: Rationals, other: Rationals) -> bool:
    return one.denominator == other.denominator and np.array_equal(one.numerators, other.numerators)


def ranges(support: SupportingPrices, prices: Rationals) -> Iterator[tuple[Fraction, Fraction | None]]:
    """The lowest and highest equilibrium price of each package, given any equilibrium prices."""
    count = len(prices.numerators)
    if (lattice := _lattice(support)) is not None:
        ends = zip(lattice.lowest().fractions(), lattice.highest().fractions(), strict=True)
        for (lowest, highest), copies in zip(ends, support.seller.supply.max_copies.tolist(), strict=True):
            yield lowest, highest if copies else None
        return
    for package in range(count):
        current_job().enter(f"range {package + 1:,} of {count:,}")
        yield _range(support, WHOLE, prices, package)


def whole_vectors(support: SupportingPrices, scale: int) -> Iterator[list[int]]:
    """Every vector of prices in whole units of money, in lexicographic order.

    A package that cannot be supplied has no highest price, so it is listed at its lowest whole one alone.
    """
    count, job = len(support.seller.partition), current_job()
    if not count:
        yield []
        return

    def choices(face: PriceFace) -> Iterator[int]:
        lowest, highest = _range(support, face, None, order[len(face.fixed)])
        least = ceil(lowest / scale)
        return iter(range(least, (least if highest is None else floor(highest / scale)) + 1))

    order = _order(support)
    # The equilibrium prices are convex, so every value within a range leaves some for the later packages.
    branches = [(WHOLE, choices(WHOLE))]
    while branches:
        job.checkpoint()
        face, untried = branches[-1]
        if (price := next(untried, None)) is None:
            branches.pop()
            continue
        face = face.fixing(order[len(face.fixed)], Fraction(price * scale))
        if len(face.fixed) == count:
            yield [int(face.fixed[package] / scale) for package in range(count)]
        else:
            branches.append((face, choices(face)))


def _lattice(support: SupportingPrices) -> PriceLattice | None:
    is_lattice = support.seller.supply.single_units and not support.switches.capped.coupled
    return PriceLattice(support) if is_lattice and current_job().method == "auto" else None


def _order(support: SupportingPrices) -> list[int]:
    """Packages that cannot be supplied come last, so that they hold no other price back."""
    order: list[int] = np.argsort(support.seller.supply.max_copies == 0, kind="stable").tolist()
    return order


def _range(
    support: SupportingPrices, face: PriceFace, known: Rationals | None, package: int
) -> tuple[Fraction, Fraction | None]:
    lowest = _pushed(support, face, known, package, LOWER)
    if not support.seller.supply.max_copies[package]:
        return lowest.at(package), None
    return lowest.at(package), _pushed(support, face, known or lowest, package, RAISE).at(package)


def _pushed(
    support: SupportingPrices, face: PriceFace, known: Rationals | None, package: int, direction: int
) -> Rationals:
    """Equilibrium prices in the face with this package's at an end. One that cannot be supplied has only a low end."""
    current_job().checkpoint()
    if direction == RAISE and support.seller.supply.max_copies[package]:
        return support.raised(package, face, known)
    if known is not None:
        least = support.switches.least_price(package, face.fixed)
        if known.at(package) == least:
            return known
        if not support.seller.partition[package]:
            known = support.switches.cheapened(known, np.arange(len(known.numerators)) == package)
            if known.at(package) == least:
                return known
    return support.extreme({package: LOWER}, face, known).prices
