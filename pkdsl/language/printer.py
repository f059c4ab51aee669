"""From a Market to .pkd text that reads back as the same market."""

from collections.abc import Iterator, Sequence
from functools import cache
from itertools import groupby

from pkdsl.base.text import display_width
from pkdsl.market import Agent, Bid, CostSchedule, Market
from pkdsl.market.construction.cost_steps import write_steps
from pkdsl.market.names import quote_name
from pkdsl.market.serialise import check_names, stated_steps, write_amount

_WIDTH = 100
_INDENT = "    "


def print_market(market: Market) -> str:
    check_names(market)
    printer = _Printer(market)
    sections = ("\n".join(lines) for lines in (printer.items(), printer.terms(), printer.buyers()))
    return "\n\n".join(filter(None, sections)) + "\n"


class _Printer:
    def __init__(self, market: Market) -> None:
        self._market = market
        self._stated = market.completion or market
        self._label = cache(market.label)

    def items(self) -> Iterator[str]:
        """Neighbours of equal supply share a statement. The order is kept, as it is that of every report."""
        for supply, items in groupby(self._market.items, key=lambda item: item.supply):
            ending = "" if supply == 1 else f" supply {supply}"
            for names in _rows([quote_name(item.name) for item in items], _WIDTH - len(f"items {ending}")):
                yield f"{'item' if len(names) == 1 else 'items'} {', '.join(names)}{ending}"

    def terms(self) -> Iterator[str]:
        market = self._market
        for schedule in market.costs:
            yield from self._costs(schedule)
        if market.graph.complete:
            yield "graph complete"
        for source, target in market.graph.edges:
            yield f"edge {self._label(source)} -> {self._label(target)}"
        for reserve in self._stated.reserves:
            yield f"reserve {self._bid(reserve)}"
        if market.completion is not None:
            yield f"values {market.completion.kind}"

    def buyers(self) -> Iterator[str]:
        for name, agents in self._stated.buyers:
            head = f"buyer {quote_name(name)}:"
            clauses = [self._clause(agent, alone=len(agents) == 1) for agent in agents]
            line = f"{head} {' or '.join([' xor '.join(bids) for bids in clauses])}"
            if _fits(line):
                yield line
                continue
            # The layout of `pkdsl fmt`, which is too slow to run over a million bids.
            joint = f"\n{_INDENT * min(len(clauses), 2)}xor "
            for number, bids in enumerate(clauses):
                opening = f"{_INDENT}or" if number else head
                line = f"{opening} {' xor '.join(bids)}"
                yield line if _fits(line) else f"{opening} {joint.join(bids)}"

    def _costs(self, schedule: CostSchedule) -> Iterator[str]:
        label = self._label(schedule.package)
        for first, last, amount in stated_steps(schedule):
            steps = "" if (first, last) == (1, None) else f" {write_steps(first, last)}"
            yield f"cost {label}{steps} = {amount}"

    def _clause(self, agent: Agent, alone: bool) -> list[str]:
        """The agent's bids, with his count and parentheses on the first and last."""
        bids = list(map(self._bid, agent.bids))
        if agent.copies > 1 or (len(bids) > 1 and not alone):
            bids[0] = f"{agent.copies} of ({bids[0]}" if agent.copies > 1 else f"({bids[0]}"
            bids[-1] += ")"
        return bids

    def _bid(self, bid: Bid) -> str:
        return f"{self._label(bid.package)} = {write_amount(bid.value)}"


def _fits(line: str) -> bool:
    return display_width(line) <= _WIDTH


def _rows(names: Sequence[str], width: int) -> Iterator[list[str]]:
    row: list[str] = []
    used = 0
    for name in names:
        if row and used + display_width(name) > width:
            yield row
            row, used = [], 0
        row.append(name)
        used += display_width(name) + len(", ")
    yield row
