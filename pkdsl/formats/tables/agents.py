"""How the rows of a buyer combine: which are XOR, and which OR."""

from fractions import Fraction
from typing import NamedTuple

from pkdsl.diagnostics import Place
from pkdsl.formats.tables.grid import Complaints, likeness
from pkdsl.formats.tables.layout import Layout
from pkdsl.formats.tables.options import Combine
from pkdsl.job import SETUP_GRACE, current_job
from pkdsl.market import Bid, Package
from pkdsl.market.draft import Draft
from pkdsl.market.names import cite_name

# A spreadsheet adds in floating point and shows the sum rounded.
_ROUNDING = Fraction(1, 10**6)


class _Agent(NamedTuple):
    key: int
    copies: int
    bids: list[Bid]


class Agents:
    def __init__(self, layout: Layout, combine: Combine | None, complaints: Complaints) -> None:
        self._layout, self._complaints, self._combine = layout, complaints, combine
        self._separate = combine == "or" or (combine is None and "quantity" in layout.roles)
        self._groups: dict[str | tuple[str, str], _Agent] = {}
        self._unsummed: list[Fraction] = []
        self._sum = Fraction(0)
        self.buyers: dict[str, list[_Agent]] = {}
        self.count = 0

    @property
    def reading(self) -> str:
        if self._combine is None and "group" in self._layout.roles:
            return "rows of a group are XOR and groups are OR"
        if self._separate and "quantity" in self._layout.roles:
            return "each row is a step of a demand schedule (OR), with a value for one copy"
        return "rows of one buyer are OR" if self._separate else "rows of one buyer are XOR"

    def add(self, key: int, buyer: str, group: str, bid: Bid, copies: int) -> None:
        self.count += 1
        self._unsummed.append(bid.value)
        name = (buyer, group) if group and self._combine is None else None if self._separate else buyer
        if name is None or (agent := self._groups.get(name)) is None:
            agent = _Agent(key, copies, [bid])
            self.buyers.setdefault(buyer, []).append(agent)
            if name is not None:
                self._groups[name] = agent
        elif agent.copies == copies:
            agent.bids.append(bid)
        else:
            message = f"XOR rows of {cite_name(buyer)} must share one quantity, not {agent.copies:,} and {copies:,}"
            hint = "put them in different groups, or write an all-or-nothing bid as a package such as `400*Beef`"
            there = self._place(agent.key, "quantity")
            self._complaints.error(message, self._place(key, "quantity"), hint, there, "the other is here")

    def pass_over(self, value: Fraction) -> None:
        """A row that is left out still counts towards a total below it."""
        self._unsummed.append(value)

    def add_up_to(self, total: Fraction | None) -> bool:
        """Whether the values so far, two or more, have this sum."""
        self._sum += sum(self._unsummed)
        self._unsummed.clear()
        return total is not None and self.count > 1 and abs(self._sum - total) <= _ROUNDING * total

    def add_to(self, draft: Draft) -> None:
        job, spellings = current_job(), dict[str, str]()
        self._groups.clear()
        for number, (buyer, agents) in enumerate(self.buyers.items()):
            if not number % 2048:
                job.checkpoint(SETUP_GRACE)
            place = self._place(agents[0].key, "buyer")
            draft.declare_buyer(buyer, place)
            if (other := spellings.setdefault(likeness(buyer), buyer)) != buyer:
                message = f"{cite_name(other)} and {cite_name(buyer)} are read as two buyers"
                self._complaints.warn("spelling", message, place, "if they are one, spell the name one way")
            for key, copies, bids in agents:
                if len(bids) > 1 and len(dict(bids)) < len(bids):
                    message = f"{cite_name(buyer)} values a package more than once; only the highest amount counts"
                    hint = "if the rows can win together, give --combine or"
                    self._complaints.warn("repeat", message, self._place(key, "buyer"), hint)
                    bids = _highest(bids)
                draft.add_agent(buyer, bids, copies, place)
            agents.clear()

    def _place(self, key: int, role: str) -> Place:
        return self._layout.grid, key, self._layout.roles[role]


def _highest(bids: list[Bid]) -> list[Bid]:
    best: dict[Package, Bid] = {}
    for bid in bids:
        if bid.package not in best or bid.value > best[bid.package].value:
            best[bid.package] = bid
    return list(best.values())
