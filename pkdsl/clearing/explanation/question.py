"""A question about a cleared market, and as much of the answer as time allows."""

from collections.abc import Sequence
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
    packages: list[Package]
    buyers: list[str]
    max_bids: int | None


def answer(clearing: "Clearing | TenderClearing", options: SolveOptions, question: Question) -> Explanation:
    """The `options` name a payment rule."""
    market, allocation, conflict = clearing.model.market, clearing.allocation, clearing.rule_conflict
    settled = allocation.status == "optimal" and clearing.tie_break == options.tie_break
    parts: dict[str, Any] = {}
    if settled:
        if isinstance(clearing, Clearing):
            parts, paid = _sale(clearing, question), clearing.payments and clearing.payments.amounts
        else:
            parts, paid = _tender(clearing, question), clearing.result(options).payments
        # A stop on the way to the core leaves the VCG payments, which nobody is to pay.
        payments = paid if clearing.payment_rule == options.payments else None
        if payments is not None:
            parts["buyers"] = [
                each.model_copy(update={"payment": payments.get(each.buyer, Fraction())}) for each in parts["buyers"]
            ]
        parts |= {"buyer": next(iter(parts["buyers"]), None), "payment_rule": options.payments, "payments": payments}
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
    allocation, suppliers = clearing.allocation, _under_rules(clearing, question, {})
    if clearing.stopped_by is None:
        with clearing.until_stopped():
            for supplier in suppliers:
                supplier.find_thresholds(question.max_bids)
    return {"total_cost": allocation.money(allocation.welfare), "buyers": [each.explanation() for each in suppliers]}


def _under_rules(
    clearing: "Clearing | TenderClearing", question: Question, prices: dict[Package, Fraction]
) -> list["BidderAccount"]:
    from pkdsl.clearing.explanation.under_rules import BidderAccount

    model, x = clearing.model, clearing.allocation.x
    return [BidderAccount(model, x, name, question.packages, prices) for name in question.buyers]


def _sale(clearing: Clearing, question: Question) -> dict[str, Any]:
    model, decoder = clearing.model, Decoder(clearing.model)
    numbers = [model.package_numbers[package] for package in question.packages]
    packages = [PackageAccount(clearing, decoder, number) for number in numbers]
    buyers: Sequence[BuyerAccount | BidderAccount]
    if question.buyers and model.market.rules_in_force:
        amounts = [] if clearing.prices is None else clearing.prices.fractions(model.scale)
        buyers = _under_rules(clearing, question, dict(zip(model.supply.packages, amounts, strict=False)))
    else:
        buyers = [BuyerAccount(clearing, decoder, name, numbers) for name in question.buyers]
    if clearing.stopped_by is None:
        with clearing.until_stopped():
            for package in packages:
                package.find_bounds()
            for buyer in buyers:
                buyer.find_thresholds(question.max_bids)
    conflict, explained = clearing.conflict, [package.explanation() for package in packages]
    return {
        "welfare": decoder.money(clearing.allocation.welfare),
        "price_rule": clearing.price_rule,
        "sold": _sales(clearing, decoder),
        "package": next(iter(explained), None),
        "packages": explained,
        "buyers": [buyer.explanation() for buyer in buyers],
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
