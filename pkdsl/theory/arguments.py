"""From what callers write to packages and exact numbers."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from fractions import Fraction
from numbers import Rational
from typing import Any

from pkdsl.base.diagnostics import InputError
from pkdsl.base.limits import MAX_ENUMERATION
from pkdsl.base.text import closest
from pkdsl.language.python_values import PackageLike, as_package
from pkdsl.market import Agent, Market, Package, Rule
from pkdsl.market.construction.parse_numbers import Amount, NumberError, exact_amount, whole_quantity
from pkdsl.market.names import cite_name, cite_package, is_run

# Keys are PackageLike. Mapping is invariant in its keys, so naming the union would turn away a dict[str, int].
Amounts = Mapping[Any, Amount]
Multiset = Mapping[Any, int] | Iterable[PackageLike]

_RATIO = re.compile(r"-?[0-9]{1,1000}/[1-9][0-9]{0,1000}")


class Budget:
    """Refuses work that would not finish."""

    def __init__(self, what: str, hint: str | None = None) -> None:
        self._what, self._hint, self._left = what, hint, MAX_ENUMERATION

    def spend(self, steps: int) -> None:
        self._left -= steps
        if self._left < 0:
            raise InputError.about(f"this would go through more than {MAX_ENUMERATION:,} {self._what}", self._hint)


def require_market(market: Market) -> None:
    if not isinstance(market, Market):
        raise TypeError(f"expected a Market, from pkdsl.parse or pkdsl.load, not {type(market).__name__}")


def require_sale(market: Market, what: str, rules: Iterable[Rule] = ()) -> None:
    """The paper defines `what` for a sale, and not under these rules."""
    if market.tender:
        message = f"{what} is defined for a sale, and this market is a tender"
        raise InputError.about(message, "`pkdsl.solve` finds a tender's cheapest award")
    for rule in rules:
        message = f"{what} is defined without rules on the award, and rule {cite_name(rule.name)} is in force"
        raise InputError.about(message, "`pkdsl.solve` takes rules into account")


def agents_of(market: Market, buyer: str | None) -> tuple[Agent, ...]:
    """None stands for the seller's reserves."""
    require_market(market)
    if buyer is None:
        return (Agent(market.reserves),)
    buyers = {bidder.name: bidder.agents for bidder in market.buyers}
    if buyer not in buyers:
        meant = closest(buyer, buyers)
        raise InputError.about(f"there is no buyer {cite_name(buyer)}", meant and f"did you mean {cite_name(meant)}?")
    return buyers[buyer]


def read_amounts(amounts: Amounts, market: Market | None) -> dict[Package, Fraction]:
    """The amount of each package but the empty one, whose amount can only be 0."""
    if market is not None:
        require_market(market)
    if not isinstance(amounts, Mapping):
        raise TypeError(f"expected a mapping from packages to amounts, not {type(amounts).__name__}")
    words = {word.strip() for key in amounts if isinstance(key, str) for word in key.split("+")}
    read: dict[Package, Fraction] = {}
    for key, amount in amounts.items():
        if (package := _package(key, market, words)) in read:
            raise InputError.about(f"{cite(package)} is given twice")
        read[package] = _number(amount)
    if read.pop(Package(), 0):
        raise InputError.about("the amount of the empty package must be 0")
    return read


def read_multiset(packages: Multiset, market: Market) -> dict[Package, int]:
    """From a mapping of packages to copies, a list of packages, or a single one."""
    require_market(market)
    listed = [packages] if isinstance(packages, str | Package) else packages
    copies: Counter[Package] = Counter()
    for key, count in listed.items() if isinstance(listed, Mapping) else ((key, 1) for key in listed):
        copies[_package(key, market)] += _copies(count)
    return {package: count for package, count in copies.items() if package and count}


def require_sets(packages: Iterable[Package], what: str) -> None:
    for package in packages:
        if package.size > len(package):
            raise InputError.about(f"{what} is over sets of items, and {cite(package)} repeats an item")


def cite(package: Package) -> str:
    return cite_package(package, ()) or "the empty package"


def _package(key: object, market: Market | None, words: Collection[str] = ()) -> Package:
    """Without a market, `words` tell a run of items from one item's name."""
    if isinstance(key, str) and market is None:
        parts = [word.strip() for word in key.split("+")] if key else []
        key = [item for word in parts for item in (word if is_run(word, words) else [word])]
    return as_package(key, market)


def _copies(count: Amount) -> int:
    try:
        return whole_quantity(_number(count), "a number of copies", 0)
    except NumberError as error:
        raise InputError.about(str(error), error.hint) from None


def _number(amount: Amount) -> Fraction:
    """Unlike bids, prices can be thirds."""
    if isinstance(amount, Rational) and not isinstance(amount, bool):
        return Fraction(int(amount.numerator), int(amount.denominator))
    if isinstance(amount, str) and _RATIO.fullmatch(amount):
        return Fraction(amount)
    try:
        return exact_amount(amount)
    except NumberError as error:
        raise InputError.about(str(error), error.hint) from None
