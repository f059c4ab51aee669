"""Building a Market in code."""

import operator
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence, Set
from decimal import Decimal
from fractions import Fraction
from typing import Any, Self, cast, get_args

from pkdsl.language.python_values import as_name, as_names
from pkdsl.language.reader import read_rule
from pkdsl.market import Bid, Discount, Market, Package, QuantityRange, Rule
from pkdsl.market.construction.cost_steps import ListedSteps
from pkdsl.market.construction.draft import Draft
from pkdsl.market.construction.parse_numbers import Amount, NumberError, exact_amount, whole_quantity
from pkdsl.market.market import CompletionKind
from pkdsl.market.names import cite_name, cite_package
from pkdsl.market.rules import Each, Measure, Relation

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
        # A rule's text is read only when the items and sets are known.
        self._rules: list[tuple[str, Rule | str]] = []

    def item(self, name: str, supply: int = 1) -> Self:
        """Put `supply` units of an item on sale.

        Args:
            name: The item's name.
            supply: The number of units.
        """
        units = self._quantity(supply, f"the supply of {cite_name(as_name(name))}", least=0)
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
        self._draft.mark_buyers()
        return self._add_agent(buyer, bids, [], count)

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

    def need(self, name: str, quantity: int = 1, *, exact: bool = False) -> Self:
        """Buy at least `quantity` units of an item. A market with needs is a tender.

        Args:
            name: The item's name.
            quantity: The number of units.
            exact: Buy no more than that.
        """
        units = self._quantity(quantity, f"the quantity of {cite_name(as_name(name))}", least=0)
        self._draft.add_need(name, units or 0, exact=exact)
        return self

    def ceiling(self, item: str, price: Amount) -> Self:
        """Buy outside the tender what no supplier is awarded.

        Args:
            item: The name of a need.
            price: The price of each unit.
        """
        if (amount := self._amount(price, f"the ceiling of {cite_name(as_name(item))}")) is not None:
            self._draft.add_ceiling(item, amount)
        return self

    def supplier(
        self,
        name: str,
        bids: Iterable[tuple[PackageLike, Amount]] = (),
        *,
        ranges: Iterable[tuple[str, int, int, Amount, Amount]] = (),
        count: int = 1,
    ) -> Self:
        """Add an `or` clause to a tender. Each of its agents wins at most one of the bids and ranges.

        Args:
            name: The supplier's name.
            bids: Pairs of a package and the price asked.
            ranges: Each is (item, low, high, fixed, rate): any quantity from low to high, at fixed plus rate a unit.
            count: The number of identical agents.
        """
        self._draft.mark_suppliers()
        return self._add_agent(name, bids, [self._range(offer, as_name(name)) for offer in ranges], count)

    def fee(self, supplier: str, amount: Amount) -> Self:
        """Add a charge that is paid once if the supplier wins anything.

        Args:
            supplier: The supplier's name.
            amount: The fee.
        """
        if (fee := self._amount(amount, f"the fee of {cite_name(as_name(supplier))}")) is not None:
            self._draft.add_fee(supplier, fee)
        return self

    def discount(self, supplier: str, tiers: Mapping[Any, Amount], *, by_units: bool = False) -> Self:
        """Take a rate off all of the supplier's winning amounts, at the highest tier that their total reaches.

        Args:
            supplier: The supplier's name.
            tiers: The rate from each threshold, in rising order: `{100: "3%", 180: "5%"}`. A rate of 0.03 is 3% too.
            by_units: Whether the thresholds count units, and not amounts as bid.
        """
        if not isinstance(tiers, Mapping):
            raise TypeError(f'tiers must map thresholds to rates, as in {{100: "3%"}}, not be a {type(tiers).__name__}')
        what = f"the discount of {cite_name(as_name(supplier))}"
        read = [(self._amount(threshold, what), self._share(rate, what)[0]) for threshold, rate in tiers.items()]
        sound = tuple((threshold, rate) for threshold, rate in read if threshold is not None and rate is not None)
        if len(sound) == len(read):
            self._draft.add_discount(supplier, Discount(sound, bool(by_units)))
        return self

    def rule(
        self,
        name: str,
        measure: str,
        relation: Relation | None = None,
        limit: Amount | None = None,
        *,
        items: str | Iterable[str] | Mapping[str, Amount] = (),
        each_item: bool = False,
        bidders: str | None = None,
        each: Each | None = None,
    ) -> Self:
        """Restrict the award, by a rule's parts or by its text: `rule("few", "winners <= 4")`.

        Args:
            name: The rule's name.
            measure: "units", "packages", "amount" or "winners". With no later argument, all that follows `rule NAME:`
                in the language.
            relation: "<=", ">=" or "=".
            limit: A number, or a share such as "40%".
            items: The name of an item or a set, a list of such names, or a mapping of them to weights. By default,
                every item.
            each_item: Make one constraint for each of those items.
            bidders: The name of a bidder or a group. By default, all bidders.
            each: "bidder" makes one constraint for each of those bidders, and "winner" one for each who wins anything.
        """
        what = f"rule {cite_name(as_name(name))}"
        if relation is None or limit is None:
            if each_item or items or (relation, limit, bidders, each) != (None,) * 4 or not isinstance(measure, str):
                raise TypeError("give a rule's text alone, or its measure, relation and limit")
            self._rules.append((name, measure))
            return self
        named = items if isinstance(items, Mapping) else dict.fromkeys(as_names(items), 1)
        weights = {as_name(item): self._amount(weight, f"a weight in {what}") for item, weight in named.items()}
        number, share = self._share(limit, f"the limit of {what}")
        words = ("measure", measure, get_args(Measure)), ("relation", relation, get_args(Relation))
        for part, word, known in (*words, ("`each`", each or "bidder", get_args(Each))):
            if word not in known:
                self._draft.log.error(f"the {part} of {what} must be one of {', '.join(known)}", None)
        # After a mistake it is added all the same, so that the scenarios that name it are not blamed.
        terms = tuple((item, weight) for item, weight in weights.items() if weight is not None)
        whom = None if bidders is None else as_name(bidders)
        parts = (number or Fraction(0), share, terms, bool(each_item), whom, each or None)
        self._rules.append((name, Rule(name, cast(Measure, measure), relation, *parts)))
        return self

    def set(self, name: str, items: Iterable[str]) -> Self:
        """Name a set of items, for rules.

        Args:
            name: The set's name.
            items: The names of its items.
        """
        self._draft.add_set(as_name(name), as_names(items))
        return self

    def group(self, name: str, bidders: Iterable[str]) -> Self:
        """Name a group of bidders, for rules.

        Args:
            name: The group's name.
            bidders: The names of its members.
        """
        self._draft.add_group(as_name(name), as_names(bidders))
        return self

    def scenario(self, name: str, rules: Iterable[str]) -> Self:
        """Name some rules, which are then in force only in the scenarios that name them.

        Args:
            name: The scenario's name.
            rules: The names of its rules.
        """
        self._draft.add_scenario(as_name(name), as_names(rules))
        return self

    def build(self) -> Market:
        """The market so far.

        Raises:
            InputError: It holds every mistake of the earlier calls.
        """
        stated, self._rules = self._rules, []
        for name, rule in stated:
            if isinstance(rule, str):
                read_rule(name, rule, self._draft)
            else:
                self._draft.add_rule(rule)
        return self._draft.build()

    def _add_agent(
        self, name: str, bids: Iterable[tuple[PackageLike, Amount]], ranges: list[QuantityRange | None], count: int
    ) -> Self:
        bidder = cite_name(as_name(name))
        pairs = list(bids)
        # A string of two characters would unpack as a pair.
        if isinstance(bids, Mapping) or any(isinstance(pair, str) for pair in pairs):
            raise TypeError('bids must be (package, value) pairs, such as [("A", 3)] or the items() of a mapping')
        read = [self._bid(package, value, f"the bid of {bidder}") for package, value in pairs]
        if not read and not ranges:
            self._draft.log.error(f"an agent of {bidder} has no bids", None)
        copies = self._quantity(count, f"a count of {bidder}")
        self._draft.add_agent(name, list(filter(None, read)), copies or 1, ranges=list(filter(None, ranges)))
        return self

    def _range(self, offer: tuple[str, int, int, Amount, Amount], supplier: str) -> QuantityRange | None:
        if isinstance(offer, str) or not isinstance(offer, Sequence) or len(offer) != len(QuantityRange._fields):
            raise TypeError('ranges must be (item, low, high, fixed, rate) tuples, such as [("A", 1, 99, 0, "1.10")]')
        what = f"the range of {cite_name(supplier)} on {cite_name(as_name(offer[0]))}"
        low, high = (self._quantity(end, f"an end of {what}", least=0) for end in offer[1:3])
        fixed, rate = (self._amount(amount, what) for amount in offer[3:])
        if low is None or high is None or fixed is None or rate is None:
            return None
        return QuantityRange(offer[0], low, high, fixed, rate)

    def _share(self, amount: Amount, what: str) -> tuple[Fraction | None, bool]:
        """The amount, and whether it is written as a percentage."""
        if isinstance(amount, str) and (text := amount.strip()).endswith("%"):
            percent = self._amount(text[:-1], what)
            return None if percent is None else percent / 100, True
        return self._amount(amount, what), False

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
            if (count := self._quantity(number, f"the units of {cite_name(as_name(item))}", least=0)) is None:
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
