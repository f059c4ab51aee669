"""A question about a cleared market, and as much of the answer as time allows."""

from fractions import Fraction
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from pkdsl.clearing.explanation.buyer import BuyerAccount
from pkdsl.clearing.explanation.inequalities import contradiction
from pkdsl.clearing.explanation.package import PackageAccount
from pkdsl.clearing.options import SolveOptions
from pkdsl.clearing.pipeline import Clearing
from pkdsl.clearing.result import equilibrium_of
from pkdsl.formulation.decode import Decoder
from pkdsl.market import Package
from pkdsl.results import Equilibrium
from pkdsl.results.explanation import Explanation, Sale

if TYPE_CHECKING:
    from pkdsl.clearing.explanation.under_rules import BidderAccount
    from pkdsl.clearing.tender import TenderClearing


class Question(NamedTuple):
    package: Package | None
    buyer: str | None
    max_bids: int | None


def answer(clearing: "Clearing | TenderClearing", options: SolveOptions, question: Question) -> Explanation:
    market, allocation, conflict = clearing.model.market, clearing.allocation, clearing.rule_conflict
    settled = allocation.status == "optimal" and clearing.tie_break == options.tie_break
    parts: dict[str, Any] = {}
    if settled:
        parts = _sale(clearing, question) if isinstance(clearing, Clearing) else _tender(clearing, question)
    undefined = Equilibrium(exists=None, reason="not_defined")
    return Explanation(
        stopped_by=clearing.stopped_by,
        equilibrium=equilibrium_of(clearing) if isinstance(clearing, Clearing) else undefined,
        status="optimal" if settled else "infeasible" if conflict else "stopped",
        tender=market.tender is not None,
        rules={rule.name: market.wording(rule) for rule in market.rules_in_force},
        scenario=market.scenario,
        conflicting_rules=conflict.rules if conflict else [],
        conflicting_needs=conflict.needs if conflict else [],
        **parts,
    )


def _tender(clearing: "TenderClearing", question: Question) -> dict[str, Any]:
    allocation = clearing.allocation
    supplier = None if question.buyer is None else _under_rules(clearing, question.buyer, question.package, {})
    if supplier and clearing.stopped_by is None:
        with clearing.until_stopped():
            supplier.find_thresholds(question.max_bids)
    return {"total_cost": allocation.money(allocation.welfare), "buyer": supplier and supplier.explanation()}


def _under_rules(
    clearing: "Clearing | TenderClearing", bidder: str, package: Package | None, prices: dict[Package, Fraction]
) -> "BidderAccount":
    from pkdsl.clearing.explanation.under_rules import BidderAccount

    return BidderAccount(clearing.model, clearing.allocation.x, bidder, package, prices)


def _sale(clearing: Clearing, question: Question) -> dict[str, Any]:
    model, decoder = clearing.model, Decoder(clearing.model)
    number = None if question.package is None else clearing.model.package_numbers[question.package]
    package = None if number is None else PackageAccount(clearing, decoder, number)
    buyer: BuyerAccount | BidderAccount | None = None
    if question.buyer is not None and model.market.rules_in_force:
        amounts = [] if clearing.prices is None else clearing.prices.fractions(model.scale)
        prices = dict(zip(model.supply.packages, amounts, strict=False))
        buyer = _under_rules(clearing, question.buyer, question.package, prices)
    elif question.buyer is not None:
        buyer = BuyerAccount(clearing, decoder, question.buyer, number)
    if clearing.stopped_by is None:
        with clearing.until_stopped():
            if package:
                package.find_bounds()
            if buyer:
                buyer.find_thresholds(question.max_bids)
    conflict = clearing.conflict
    return {
        "welfare": decoder.money(clearing.allocation.welfare),
        "price_rule": clearing.price_rule,
        "sold": _sales(clearing, decoder),
        "package": package.explanation() if package else None,
        "buyer": buyer.explanation() if buyer else None,
        "conflict": contradiction(conflict, clearing.support.switches, decoder) if conflict else None,
    }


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
