"""From the keywords of a call to checked terms."""

from collections.abc import Mapping, Sequence
from typing import Any, get_args

from pkdsl.base.choices import PaymentRule, PriceRule, TieRule
from pkdsl.base.diagnostics import InputError
from pkdsl.base.text import clip, closest
from pkdsl.clearing.options import SolveOptions
from pkdsl.language import parse_package
from pkdsl.market import Market, Package
from pkdsl.market.names import split_list, write_package

PackageLike = str | Package | Mapping[str, int]


def checked_options(
    market: Market,
    *,
    allocation_only: bool = False,
    prices: PriceRule = "dual",
    price_order: str | Sequence[PackageLike] = (),
    payments: PaymentRule | None = None,
    tie_break: str | Sequence[TieRule] = (),
    alternatives: int | None = None,
) -> SolveOptions:
    """Raises InputError for a rule that does not exist, or rules that contradict one another."""
    _require_known(prices, PriceRule, "price rule")
    if payments is not None:
        _require_known(payments, PaymentRule, "payment rule")
    tie_rules: tuple[Any, ...] = tuple(dict.fromkeys(_listed(tie_break)))
    for rule in tie_rules:
        _require_known(rule, TieRule, "tie-breaking rule")
    order = tuple(dict.fromkeys(package_of(package, market) for package in _listed(price_order)))
    if order and (strangers := set(order).difference(market.packages)):
        label = clip(market.label(min(strangers)))
        raise InputError.about(f"the price order names {label}, which nobody bid on", "`quote` prices such a package")
    if order and prices == "dual":
        raise InputError.about("a price order needs a direction", "ask for the lowest or the highest prices too")
    if allocation_only and (prices != "dual" or payments == "equilibrium"):
        asked = "equilibrium payments" if prices == "dual" else f"the {prices} prices"
        raise InputError.about(f"{asked} need the verdict, which an allocation alone leaves out")
    if alternatives is not None and alternatives < 0:
        raise InputError.about(f"the number of alternatives must be 0 or more, not {alternatives}")
    return SolveOptions(allocation_only, prices, order, payments, tie_rules, alternatives)


def package_of(package: PackageLike, market: Market) -> Package:
    """A string is read as the language writes packages."""
    return parse_package(package if isinstance(package, str) else write_package(dict(package), market.supply), market)


def _listed(entries: str | Sequence[Any]) -> Sequence[Any]:
    return split_list(entries) if isinstance(entries, str) else entries


def _require_known(rule: object, rules: object, what: str) -> None:
    known = get_args(rules)
    if rule not in known:
        meant = closest(str(rule), known)
        hint = f"did you mean {meant}?" if meant else f"choose from {', '.join(known)}"
        raise InputError.about(f"there is no {what} `{clip(str(rule))}`", hint)
