"""A question about a cleared market, and as much of the answer as time allows."""

from typing import NamedTuple

import numpy as np

from pkdsl.clearing.explanation.buyer import BuyerAccount
from pkdsl.clearing.explanation.inequalities import contradiction
from pkdsl.clearing.explanation.package import PackageAccount
from pkdsl.clearing.options import SolveOptions
from pkdsl.clearing.pipeline import Clearing
from pkdsl.clearing.result import equilibrium_of
from pkdsl.formulation.decode import Decoder
from pkdsl.market import Package
from pkdsl.results.explanation import Explanation, Sale


class Question(NamedTuple):
    package: Package | None
    buyer: str | None
    max_bids: int | None


def answer(clearing: Clearing, options: SolveOptions, question: Question) -> Explanation:
    if not clearing.allocation.proven or clearing.tie_break != options.tie_break:
        return Explanation(stopped_by=clearing.stopped_by, equilibrium=equilibrium_of(clearing))
    decoder = Decoder(clearing.model)
    number = None if question.package is None else clearing.model.package_numbers[question.package]
    package = None if number is None else PackageAccount(clearing, decoder, number)
    buyer = None if question.buyer is None else BuyerAccount(clearing, decoder, question.buyer, number)
    if clearing.stopped_by is None:
        with clearing.until_stopped():
            if package:
                package.find_bounds()
            if buyer:
                buyer.find_thresholds(question.max_bids)
    conflict = clearing.conflict
    return Explanation(
        stopped_by=clearing.stopped_by,
        equilibrium=equilibrium_of(clearing),
        welfare=decoder.money(clearing.allocation.welfare),
        price_rule=clearing.price_rule,
        sold=_sales(clearing, decoder),
        package=package.explanation() if package else None,
        buyer=buyer.explanation() if buyer else None,
        conflict=contradiction(conflict, clearing.support.switches, decoder) if conflict else None,
    )


def _sales(clearing: Clearing, decoder: Decoder) -> list[Sale]:
    prices, sold = clearing.prices, clearing.model.sold_to_buyers(clearing.allocation.won)
    return [
        Sale(
            package=decoder.units(package),
            quantity=int(sold[package]),
            price=None if prices is None else decoder.money(prices.at(package)),
        )
        for package in np.flatnonzero(sold).tolist()
    ]
