"""What the auctioneer has asked for, checked once."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields
from typing import Any, Self, get_args

from pkdsl.base.choices import PaymentRule, PriceRule, TieRule, require_choice
from pkdsl.base.diagnostics import InputError
from pkdsl.base.text import clip
from pkdsl.language.python_values import as_nonempty_package
from pkdsl.market import Market, Package
from pkdsl.market.names import cite_name, split_list


@dataclass(frozen=True, slots=True)
class SolveOptions:
    """Each field is the keyword of `solve` of that name. Raises InputError for rules that are unknown or conflict."""

    allocation_only: bool = False
    prices: PriceRule = "dual"
    price_order: tuple[Package, ...] = ()
    payments: PaymentRule | None = None
    tie_break: tuple[TieRule, ...] = ()
    alternatives: int | None = None

    @classmethod
    def of(cls, market: Market, arguments: Mapping[str, Any]) -> Self:
        """The options among the arguments of a public call, which passes its `locals()` and so lists them once."""
        given = {field.name: arguments[field.name] for field in fields(cls) if field.name in arguments}
        order = [as_nonempty_package(package, market) for package in _listed(given.get("price_order", ()))]
        if order and (unbid := set(order).difference(market.packages)):
            message = f"the price order names {clip(market.label(min(unbid)))}, which nobody bid on"
            raise InputError.about(message, "`quote` prices such a package")
        given["price_order"] = tuple(dict.fromkeys(order))
        given["tie_break"] = tuple(dict.fromkeys(_listed(given.get("tie_break", ()))))
        options = cls(**given)
        options._check_meaning(market)
        return options

    def __post_init__(self) -> None:
        require_choice(self.prices, get_args(PriceRule), "price rule")
        if self.payments is not None:
            require_choice(self.payments, get_args(PaymentRule), "payment rule")
        for rule in self.tie_break:
            require_choice(rule, get_args(TieRule), "tie-breaking rule")
        if self.price_order and self.prices == "dual":
            raise InputError.about("a price order needs a direction", "ask for the lowest or the highest prices too")
        if self.allocation_only and (self.prices != "dual" or self.payments == "equilibrium"):
            asked = "equilibrium payments" if self.prices == "dual" else f"the {self.prices} prices"
            raise InputError.about(f"{asked} need the verdict, which an allocation alone leaves out")
        if self.alternatives is not None and self.alternatives < 0:
            raise InputError.about(f"the number of alternatives must be 0 or more, not {self.alternatives}")

    def _check_meaning(self, market: Market) -> None:
        if self.prices != "dual" or self.payments == "equilibrium":
            asked = "equilibrium payments" if self.prices == "dual" else f"the {self.prices} prices"
            hint = "pay by `vcg`, `core` or `bid`"
            if market.tender:
                raise InputError.about(f"{asked} have no meaning in a tender, which has no equilibrium verdict", hint)
            if rules := market.rules_without_equilibrium:
                message = f"{asked} have no meaning under rule {cite_name(rules[0].name)}"
                raise InputError.about(f"{message}, which is not an upper limit on one buyer at a time", hint)
        if market.tender and self.payments in ("vcg", "core"):
            for rule in market.rules_in_force:
                alone = rule.each == "bidder" or (rule.bidders is not None and rule.bidders not in dict(market.groups))
                if alone and rule.relation != "<=" and rule.limit > 0:
                    message = f"rule {cite_name(rule.name)} forces business on suppliers"
                    raise InputError.about(f"{message}, so VCG and core payments cannot remove one", "pay as bid")


def _listed(entries: str | Iterable[Any]) -> Iterable[Any]:
    return split_list(entries) if isinstance(entries, str) else entries
