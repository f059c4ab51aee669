"""Building a Market in code."""

import operator
from collections import Counter
from collections.abc import Iterable, Mapping, Set
from decimal import Decimal
from fractions import Fraction
from typing import Self, get_args

from pkdsl.market import Bid, Market, Package
from pkdsl.market.construction.cost_steps import ListedSteps
from pkdsl.market.construction.draft import Draft
from pkdsl.market.construction.parse_numbers import Amount, NumberError, exact_amount, whole_quantity
from pkdsl.market.market import CompletionKind
from pkdsl.market.names import cite_name, cite_package

PackageLike = Package | str | Mapping[str, int] | Iterable[str]


class MarketBuilder:
    """Builds a Market without text, under the rules of the language. Calls can be chained, in any order.

    A package is one item's name, a list of names, a mapping of names to units, or a Package. A string is never
    parsed: `"AB"` is the item of that name. An amount is an int, a decimal string, a Decimal, a Fraction whose
    decimal ends, or a float, which counts as the decimal that it prints as.

    An argument of the wrong type raises TypeError at once. Every other mistake is kept for `build`.

    >>> builder = MarketBuilder().item("A", supply=2).item("B").cost("A", [1, 2])
    >>> builder.xor("alice", [("A", 3), (["A", "B"], "9.50")]).bid("bob", "A", 4, count=2).build()
    <Market of 2 items, 2 buyers and 3 bids>
    """

    def __init__(self) -> None:
        self._draft = Draft()

    def item(self, name: str, supply: int = 1) -> Self:
        """Put `supply` units of an item on sale.

        Args:
            name: The item's name.
            supply: The number of units.
        """
        units = self._quantity(supply, f"the supply of {cite_name(_name(name))}", least=0)
        self._draft.add_item(name, units or 0)
        return self

    def cost(self, package: PackageLike, amounts: Amount | Iterable[Amount]) -> Self:
        """Set the cost steps of an item or a package.

        Args:
            package: An item's name, a list of names, a mapping of names to units, or a Package.
            amounts: One amount for every step, or a list for steps 1, 2, ... whose last entry repeats. `math.inf` is a
                hard cap.
        """
        if isinstance(amounts, Mapping | Set | bytes):
            raise TypeError(f"amounts must be listed in the order of their steps, not in a {type(amounts).__name__}")
        node = self._package(package)
        if isinstance(amounts, str) or not isinstance(amounts, Iterable):
            self._add_steps(node, 1, None, amounts)
        else:
            for step, amount in enumerate(amounts, 1):
                self._add_steps(node, step, step, amount)
        return self

    def cost_steps(self, package: PackageLike, first: int, last: int | None, amount: Amount) -> Self:
        """Set the cost of a run of steps.

        Args:
            package: An item's name, a list of names, a mapping of names to units, or a Package.
            first: The first step, counted from 1.
            last: The last step, or None for all later ones.
            amount: The cost of each.
        """
        node = self._package(package)
        what = f"a step of {self._cite(node)}"
        start, end = self._quantity(first, what), None if last is None else self._quantity(last, what)
        if start is not None and (last is None or end is not None):
            self._add_steps(node, start, end, amount)
        elif node is not None:
            self._draft.doubt_costs(node)
        return self

    def edge(self, source: PackageLike, target: PackageLike) -> Self:
        """Connect a package to a proper subset, whose cost steps it then takes too.

        Args:
            source: The larger package.
            target: The subset.
        """
        larger, smaller = self._package(source), self._package(target)
        if larger is not None and smaller is not None:
            self._draft.add_edge(larger, smaller)
        return self

    def complete_graph(self) -> Self:
        """Connect every package to all of its subsets."""
        self._draft.connect_all()
        return self

    def bid(self, buyer: str, package: PackageLike, value: Amount, *, count: int = 1) -> Self:
        """Add an `or` clause with one bid, which can win beside the buyer's other bids.

        Args:
            buyer: The buyer's name.
            package: An item's name, a list of names, a mapping of names to units, or a Package.
            value: The bid for one copy.
            count: The number of identical agents.
        """
        return self.xor(buyer, [(package, value)], count=count)

    def xor(self, buyer: str, bids: Iterable[tuple[PackageLike, Amount]], *, count: int = 1) -> Self:
        """Add an `or` clause of which each agent wins at most one bid.

        Args:
            buyer: The buyer's name.
            bids: Pairs of a package and its value.
            count: The number of identical agents.
        """
        bidder = cite_name(_name(buyer))
        pairs = list(bids)
        # A string of two characters would unpack as a pair.
        if isinstance(bids, Mapping) or any(isinstance(pair, str) for pair in pairs):
            raise TypeError('bids must be (package, value) pairs, such as [("A", 3)] or the items() of a mapping')
        read = [self._bid(package, value, f"the bid of {bidder}") for package, value in pairs]
        if not read:
            self._draft.log.error(f"an agent of {bidder} has no bids", None)
        copies = self._quantity(count, f"a count of {bidder}")
        self._draft.add_agent(buyer, [bid for bid in read if bid is not None], copies or 1)
        return self

    def reserve(self, package: PackageLike, value: Amount) -> Self:
        """Say what keeping the package is worth to the seller. Her reserves together are one XOR bid.

        Args:
            package: An item's name, a list of names, a mapping of names to units, or a Package.
            value: What keeping it is worth.
        """
        if (bid := self._bid(package, value, "the reserve")) is not None:
            self._draft.add_reserve(bid)
        return self

    def values(self, kind: CompletionKind) -> Self:
        """Complete each valuation to the smallest one of a kind.

        Args:
            kind: "monotone" or "superadditive".
        """
        if kind in get_args(CompletionKind):
            self._draft.complete_values(kind)
        else:
            self._draft.log.error('values can be "monotone" or "superadditive"', None)
        return self

    def build(self) -> Market:
        """The market so far.

        Raises:
            InputError: It holds every mistake of the earlier calls.
        """
        return self._draft.build()

    def _add_steps(self, package: Package | None, first: int, last: int | None, amount: Amount) -> None:
        capped = isinstance(amount, str | float | Decimal) and str(amount).lower() in ("inf", "infinity")
        exact = None if capped else self._amount(amount, f"the cost of {self._cite(package)}")
        if package is None:
            return
        if capped or exact is not None:
            self._draft.add_steps(package, ListedSteps(first, last, exact))
        else:
            self._draft.doubt_costs(package)

    def _bid(self, package: PackageLike, value: Amount, whose: str) -> Bid | None:
        wanted = self._package(package)
        what = f"{whose} on {self._cite(wanted)}"
        amount = self._amount(value, what)
        if wanted is None:
            return None
        self._draft.offer(wanted)
        return Bid(wanted, amount) if amount is not None and self._draft.accepts_value(amount, None, what) else None

    def _package(self, package: PackageLike) -> Package | None:
        if isinstance(package, str):
            return Package.single(package)
        if not isinstance(package, Iterable):
            raise TypeError(f"a package must be a name, a list of names or a mapping, not {type(package).__name__}")
        given = dict(package) if isinstance(package, Package | Mapping) else Counter(package)
        units = {}
        for item, number in given.items():
            if (count := self._quantity(number, f"the units of {cite_name(_name(item))}", least=0)) is None:
                return None
            units[item] = count
        if not any(units.values()):
            self._draft.log.error("a package must hold at least one item", None)
            return None
        return Package.of(units)

    def _amount(self, amount: Amount, what: str) -> Fraction | None:
        try:
            return exact_amount(amount)
        except NumberError as error:
            self._draft.log.error(f"{what}: {error}", None, error.hint)
            return None

    def _quantity(self, number: int, what: str, least: int = 1) -> int | None:
        if isinstance(number, bool) or not hasattr(number, "__index__"):
            raise TypeError(f"{what} must be an int, not {type(number).__name__}")
        try:
            return whole_quantity(operator.index(number), what, least)
        except NumberError as error:
            self._draft.log.error(str(error), None, error.hint)
            return None

    def _cite(self, package: Package | None) -> str:
        return "a package" if package is None else cite_package(package, self._draft.supply)


def _name(name: object) -> str:
    if not isinstance(name, str):
        raise TypeError(f"a name must be a str, not {type(name).__name__}")
    return name
