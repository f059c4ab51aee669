"""Lexicographic optimisation over the equilibrium prices, and the range of each."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from math import ceil, floor

import numpy as np

from pkdsl.base.job import current_job
from pkdsl.clearing.equilibrium.price_lp import PriceFace
from pkdsl.clearing.equilibrium.supporting_prices import WHOLE, SupportingPrices, value_at
from pkdsl.engine.arrays import Integers, Rationals

LOWER, RAISE = -1, 1


def lexicographic(
    support: SupportingPrices, prices: Rationals, direction: int, first: Sequence[int], sold: Integers
) -> Rationals:
    """From any equilibrium prices, push those of `first` in turn, then the revenue from `sold`, then all in turn."""
    face, job = WHOLE, current_job()
    for package in first:
        prices = _pushed(support, face, prices, package, direction)
        face = face.fixing(package, prices.at(package))
    if revenue := {package: direction * int(sold[package]) for package in np.flatnonzero(sold).tolist()}:
        prices = support.extreme(revenue, face, prices).prices
        face = support.pinned(replace(face, terms=revenue, level=value_at(revenue, prices)), prices)
    for number, package in enumerate(_order(support), 1):
        if package not in face.fixed:
            job.enter(f"price {number:,} of {len(sold):,}")
            prices = _pushed(support, face, prices, package, direction)
            face = face.fixing(package, prices.at(package))
    return prices


def ranges(support: SupportingPrices, prices: Rationals) -> Iterator[tuple[Fraction, Fraction | None]]:
    """The lowest and highest equilibrium price of each package, given any equilibrium prices."""
    count = len(prices.numerators)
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
