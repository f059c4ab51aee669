"""The prices at which one more package could be put on offer without upsetting an equilibrium."""

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from pkdsl.clearing.equilibrium.seller_separation import SellerSeparation
from pkdsl.clearing.pipeline import Clearing
from pkdsl.engine.arrays import Rationals
from pkdsl.formulation.supply import Supply
from pkdsl.market import Package
from pkdsl.results.prices import QuoteBasis


class Quotation(NamedTuple):
    basis: QuoteBasis
    price: Fraction | None = None
    lowest: Fraction | None = None
    highest: Fraction | None = None


def quotation(clearing: Clearing, package: Package) -> Quotation:
    """In the model's units."""
    model, prices = clearing.model, clearing.prices
    if prices is None:
        return Quotation("no_equilibrium")
    if package in model.package_numbers:
        return Quotation("on_offer", prices.at(model.package_numbers[package]))
    supply = Supply(model.market, (*model.supply.packages, package), model.scale)
    if not supply.max_copies[-1]:
        return Quotation("cannot_be_supplied")
    lowest = Fraction(0)
    seller = SellerSeparation(supply, np.append(clearing.support.seller.partition, 0))
    highest = seller.indifferent_price(
        Rationals(np.append(prices.numerators, 0), prices.denominator), len(prices.numerators)
    )
    if highest < lowest:
        return Quotation("no_price", None, lowest, highest)
    if clearing.prices_are_duals and clearing.step_prices is not None:
        steps = clearing.step_prices
        nested = Fraction(int(supply.steps.priced(steps.numerators)[-1]), steps.denominator)
        if lowest <= nested <= highest:
            return Quotation("nested_sum", nested, lowest, highest)
    return Quotation("seller_indifferent", highest, lowest, highest)
