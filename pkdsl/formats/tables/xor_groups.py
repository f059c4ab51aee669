"""How the rows of a buyer combine: which exclude each other, and which can win together."""

from collections import Counter
from collections.abc import Mapping, Sequence
from fractions import Fraction
from itertools import combinations
from typing import NamedTuple

from pkdsl.base.diagnostics import Place, locate
from pkdsl.base.job import with_checkpoints
from pkdsl.formats.tables.grid import CellErrors, likeness, tidy
from pkdsl.formats.tables.layout import Layout
from pkdsl.formats.tables.options import Combine
from pkdsl.market import Bid, Package
from pkdsl.market.construction.draft import Draft
from pkdsl.market.names import cite_name
from pkdsl.market.tender import QuantityRange

# A spreadsheet adds in floating point and shows the sum rounded.
_ROUNDING = Fraction(1, 10**6)


class _Agent(NamedTuple):
    keys: list[int]
    copies: int
    bids: list[Bid]
    ranges: list[QuantityRange]


class _Part(NamedTuple):
    key: int
    cells: Sequence[str]
    bid: Bid


class XorGroups:
    def __init__(self, layout: Layout, combine: Combine | None, errors: CellErrors, by_the_unit: bool) -> None:
        self._layout, self._errors, self._combine = layout, errors, combine
        self._id = layout.roles.get("bid", layout.roles.get("sum"))
        self._divisible = not layout.total and self._id is None
        self._separate = combine == "or" or (
            combine is None and (layout.tender or (("quantity" in layout.roles or by_the_unit) and self._divisible))
        )
        self._parts: dict[tuple[str, str | int], list[_Part]] = {}
        self._could_combine = self._repeats = False
        self._groups: dict[str | int | tuple[str, ...], _Agent] = {}
        self._unsummed: list[Fraction] = []
        self._sum = Fraction(0)
        self.buyers: dict[str, list[_Agent]] = {}
        self.count = 0
        # The rows that give no price.
        self.declined = 0

    @property
    def reading(self) -> str:
        layout = self._layout
        what = "prices" if layout.prices or layout.transposed else "rows" if self._id is None else "bids"
        if self._combine is None and "group" in layout.roles:
            return f"at most one of a group's {what} wins, and groups can win together"
        if layout.tender and not (layout.prices and "quantity" in layout.roles):
            if not self._separate:
                return f"at most one of a supplier's {what} wins"
            tiers = ", but only one tier of each item" if layout.has_tiers and not self._combine else ""
            return f"a supplier's {what} can win together{tiers}"
        if self._separate and layout.prices and self._combine is None:
            return "each row wins up to its quantity in all, at its price for one unit of each item"
        if self._separate and "quantity" in layout.roles and self._divisible:
            return "each row is a step of a demand schedule, with a value for one copy"
        if self._separate:
            return f"a buyer's {what} can win together"
        advice = " (`--combine or` lets several win)" if self._could_combine else ""
        return f"at most one of a buyer's {what} wins{advice}"

    def add(self, key: int, buyer: str, cells: Sequence[str], bid: Bid, copies: int) -> None:
        self._unsummed.append(bid.value)
        if not self._divisible:
            bid, copies = Bid(scaled(bid.package, copies), bid.value), 1
        if self._id is None:
            self._add(key, buyer, cells, bid, copies)
        else:
            self._parts.setdefault((buyer, tidy(cells[self._id]) or key), []).append(_Part(key, cells, bid))

    def add_range(self, key: int, buyer: str, cells: Sequence[str], offer: QuantityRange) -> None:
        if agent := self._agent(key, buyer, cells, 1, offer.item):
            agent.ranges.append(offer)

    def is_alternative(self, cells: Sequence[str]) -> bool:
        """Whether the row is one of several of which at most one wins."""
        group = self._layout.roles.get("group")
        return self._combine == "xor" or (self._combine is None and group is not None and bool(tidy(cells[group])))

    def has_parts(self, buyer: str, cells: Sequence[str]) -> bool:
        return self._id is not None and (buyer, tidy(cells[self._id])) in self._parts

    def join_parts(self, draft: Draft) -> None:
        """Make one bid of the rows that share an id."""
        for (buyer, _), parts in self._parts.items():
            key, cells, (_, value) = parts[0]
            units: Counter[str] = Counter()
            for part in parts:
                units.update(dict(part.bid.package))
            if "sum" in self._layout.roles:
                value = sum((part.bid.value for part in parts), Fraction(0))
            elif other := next((part for part in parts if part.bid.value not in (0, value)), None):
                hint = "if they add up, give the id column the role `sum` in --columns"
                self._errors.error("the rows of one bid differ in value", self._place(other.key, "value"), hint)
            draft.offer(package := Package.of(units), self._place(key, "buyer"))
            self._add(key, buyer, cells, Bid(package, value), 1)

    def _add(self, key: int, buyer: str, cells: Sequence[str], bid: Bid, copies: int) -> None:
        if agent := self._agent(key, buyer, cells, copies):
            agent.keys.insert(len(agent.bids), key)
            agent.bids.append(bid)

    def _agent(
        self, key: int, buyer: str, cells: Sequence[str], copies: int, tiered: str | None = None
    ) -> _Agent | None:
        """The agent that the row belongs to. `tiered` is the item, if the row is one of its tiers."""
        self.count += 1
        layout = self._layout
        name: str | int | tuple[str, ...] | None = None if self._separate else buyer
        if self._combine is None:
            if "group" in layout.roles and (group := tidy(cells[layout.roles["group"]])):
                name = (buyer, group)
            elif tiered is not None:
                name = (buyer, "tiers", tiered)
            elif layout.prices and "quantity" in layout.roles and self._separate:
                name = key
        if name is None or (agent := self._groups.get(name)) is None:
            agent = _Agent([key], copies, [], [])
            self.buyers.setdefault(buyer, []).append(agent)
            if name is not None:
                self._groups[name] = agent
        elif agent.copies != copies:
            message = (
                f"alternative rows of {cite_name(buyer)} must share one quantity, not {agent.copies:,} and {copies:,}"
            )
            hint = "put them in different groups, or write an all-or-nothing bid as a package such as `400*Beef`"
            there = self._place(agent.keys[0], "quantity")
            self._errors.error(message, self._place(key, "quantity"), hint, there, "the other is here")
            return None
        return agent

    def pass_over(self, value: Fraction) -> None:
        """A row that is left out still counts towards a total below it."""
        self._unsummed.append(value)

    def add_up_to(self, total: Fraction | None) -> bool:
        """Whether the values so far, two or more, have this sum."""
        self._sum += sum(self._unsummed)
        self._unsummed.clear()
        return total is not None and self.count + len(self._parts) > 1 and abs(self._sum - total) <= _ROUNDING * total

    def add_to(self, draft: Draft) -> None:
        spellings = dict[str, str]()
        self._groups.clear()
        for buyer, agents in with_checkpoints(self.buyers.items(), 2048):
            place = self._place(agents[0].keys[0], "buyer")
            draft.declare_buyer(buyer, place)
            if (other := spellings.setdefault(likeness(buyer), buyer)) != buyer:
                message = (
                    f"{cite_name(other)} and {cite_name(buyer)} are read as two {self._layout.role_name('buyer')}s"
                )
                self._errors.warn("spelling", message, place, "if they are one, spell the name one way")
            for keys, copies, bids, ranges in agents:
                if len(bids) > 1:
                    if self._combine is None and not self._could_combine:
                        self._could_combine = _two_fit(bids, draft.supply)
                    if len(dict(bids)) < len(bids):
                        self._warn_of_repeat(buyer, keys, bids, draft.supply)
                        bids = _best(bids, self._layout.tender)
                draft.add_agent(buyer, bids, copies, place, ranges)
            agents.clear()

    def _warn_of_repeat(self, buyer: str, keys: list[int], bids: list[Bid], supply: Mapping[str, int]) -> None:
        firsts: dict[Package, int] = {}
        n = next(n for n, bid in enumerate(bids) if firsts.setdefault(bid.package, n) != n)
        there = locate(self._place(keys[firsts[bids[n].package]], "buyer")) if not self._repeats else None
        self._repeats = True  # Only the first is shown, and finding a row can be slow.
        verb, best = ("offers", "lowest") if self._layout.tender else ("values", "highest")
        message = f"{cite_name(buyer)} {verb} a package more than once, here and at {there}; only the {best} counts"
        hint = "if the rows can win together, give --combine or" if _two_fit([bids[n]] * 2, supply) else None
        self._errors.warn("repeat", message, self._place(keys[n], "buyer"), hint)

    def _place(self, key: int, role: str) -> Place:
        return self._layout.grid, key, self._layout.roles.get(role, 0)


def _best(bids: list[Bid], lowest: bool) -> list[Bid]:
    best: dict[Package, Bid] = {}
    for bid in bids:
        if bid.package not in best or (bid.value < best[bid.package].value) == lowest:
            best[bid.package] = bid
    return list(best.values())


def scaled(package: Package, copies: int) -> Package:
    return Package((item, units * copies) for item, units in package)


def _two_fit(bids: list[Bid], supply: Mapping[str, int]) -> bool:
    """Whether the supply has room for two of the bids, among the first hundred."""
    packages = [dict(bid.package) for bid in bids[:100]]
    return any(
        all(units + other.get(item, 0) <= supply.get(item, 0) for item, units in one.items())
        for one, other in combinations(packages, 2)
    )
