"""Functions on the sets of items: their dual, and the properties of section 4.

A set function is a mapping with an amount for every set but the empty one. Its items are the market's if one is given,
and else those that its keys name.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import lcm

from pkdsl.base.diagnostics import InputError
from pkdsl.base.limits import MAX_AUCTION_ITEMS
from pkdsl.market import Market, Package
from pkdsl.theory.arguments import Amounts, cite, read_amounts, require_market, require_sets
from pkdsl.theory.masks import Masks, superadditivity_breach


@dataclass(frozen=True)
class Property:
    """Whether a set function has a property. It is true in a condition if so.

    Attributes:
        witness: Two sets that break the inequality, or None.
    """

    witness: tuple[Package, Package] | None

    def __bool__(self) -> bool:
        return self.witness is None


def subsets(market: Market) -> list[Package]:
    """Every set of the market's items but the empty one, smallest first.

    Args:
        market: A Market, from `pkdsl.parse` or `pkdsl.load`.
    """
    require_market(market)
    masks = _masks(list(market.supply))
    return sorted(map(masks.package, range(1, 1 << len(masks.names))), key=len)


def dual(function: Amounts, market: Market | None = None) -> dict[Package, Fraction]:
    """The set function dual, f(N) - f(N minus S) (Definition 9).

    Args:
        function: A mapping with an amount for every set of items but the empty one, over at most 14 items.
        market: A Market that fixes the items. Without one, they are those that the keys name.
    """
    masks, table = _tabulate(function, market)
    duals = _dual(table)
    return {masks.package(mask): duals[mask] for mask in sorted(range(1, len(table)), key=int.bit_count)}


def is_superadditive(function: Amounts, market: Market | None = None) -> Property:
    """Whether f(S) + f(T) <= f(S | T) for all disjoint S and T (Assumption 2).

    Args:
        function: A mapping with an amount for every set of items but the empty one, over at most 14 items.
        market: A Market that fixes the items. Without one, they are those that the keys name.
    """
    return _test(function, market, sign=1, covers=False)


def is_subadditive(function: Amounts, market: Market | None = None) -> Property:
    """Whether f(S) + f(T) >= f(S | T) for all disjoint S and T (Assumption 3).

    Args:
        function: A mapping with an amount for every set of items but the empty one, over at most 14 items.
        market: A Market that fixes the items. Without one, they are those that the keys name.
    """
    return _test(function, market, sign=-1, covers=False)


def is_set_cover_submodular(function: Amounts, market: Market | None = None) -> Property:
    """Whether f(S) + f(T) >= f(N) + f(S & T) for all S and T that together hold every item (Definition 10).

    Args:
        function: A mapping with an amount for every set of items but the empty one, over at most 14 items.
        market: A Market that fixes the items. Without one, they are those that the keys name.
    """
    return _test(function, market, sign=1, covers=True)


def is_set_cover_supermodular(function: Amounts, market: Market | None = None) -> Property:
    """Whether f(S) + f(T) <= f(N) + f(S & T) for all S and T that together hold every item (Definition 10).

    Args:
        function: A mapping with an amount for every set of items but the empty one, over at most 14 items.
        market: A Market that fixes the items. Without one, they are those that the keys name.
    """
    return _test(function, market, sign=-1, covers=True)


def _test(function: Amounts, market: Market | None, sign: int, covers: bool) -> Property:
    masks, table = _tabulate(function, market)
    scale = sign * lcm(*(amount.denominator for amount in table))
    # Two sets cover the items when their complements are disjoint, and their inequality is then the dual's for those.
    pair = superadditivity_breach([int(amount * scale) for amount in (_dual(table) if covers else table)])
    if pair is None:
        return Property(None)
    first, second = sorted(len(table) - 1 - mask if covers else mask for mask in pair)
    return Property((masks.package(first), masks.package(second)))


def _dual(table: Sequence[Fraction]) -> list[Fraction]:
    return [table[-1] - rest for rest in reversed(table)]


def _masks(items: Sequence[str]) -> Masks:
    if len(items) > MAX_AUCTION_ITEMS:
        raise InputError.about(f"a set function can have at most {MAX_AUCTION_ITEMS} items, not {len(items):,}")
    return Masks(items)


def _tabulate(function: Amounts, market: Market | None) -> tuple[Masks, list[Fraction]]:
    amounts = read_amounts(function, market)
    require_sets(amounts, "a set function")
    masks = _masks(list(market.supply if market else dict.fromkeys(item for key in amounts for item, _ in key)))
    table = {0: Fraction(0)} | {masks[package]: amount for package, amount in amounts.items()}
    every = range(1 << len(masks.names))
    if missing := next((mask for mask in every if mask not in table), None):
        hint = "it needs one for every set of its items but the empty one"
        raise InputError.about(f"the set function has no amount for {cite(masks.package(missing))}", hint)
    return masks, [table[mask] for mask in every]
