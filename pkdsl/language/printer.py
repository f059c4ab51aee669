"""From a Market to .pkd text that reads back as the same market."""

from collections.abc import Iterator, Sequence
from functools import cache
from itertools import groupby

from pkdsl.base.text import display_width
from pkdsl.market import Agent, Bid, CostSchedule, Market, Package, QuantityRange, Tender
from pkdsl.market.construction.cost_steps import write_steps
from pkdsl.market.names import quote_name
from pkdsl.market.rules import write_rule
from pkdsl.market.serialise import check_names, stated_steps, write_amount, write_discount, write_range

_WIDTH = 100
_INDENT = "    "


def print_market(market: Market) -> str:
    check_names(market)
    printer = _Printer(market)
    parts = (printer.items(), printer.terms(), printer.buyers(), printer.charges(), printer.rules())
    sections = ("\n".join(lines) for lines in parts)
    return "\n\n".join(filter(None, sections)) + "\n"


class _Printer:
    def __init__(self, market: Market) -> None:
        self._market = market
        self._stated = market.completion or market
        self._label = cache(market.label)
        self._tender = market.tender or Tender()
        self._bidder = "supplier" if market.tender else "buyer"

    def items(self) -> Iterator[str]:
        """Neighbours of equal supply share a statement. The order is kept, as it is that of every report."""
        tender, exact = self._market.tender, self._tender.exact
        for (supply, exactly), items in groupby(self._market.items, key=lambda item: (item.supply, item.name in exact)):
            word = "exactly" if exactly else "quantity" if tender else "supply"
            ending = "" if supply == 1 and not exactly else f" {word} {supply}"
            for names in _rows([quote_name(item.name) for item in items], _WIDTH - len(f"items {ending}")):
                yield f"{'need' if tender else 'item' if len(names) == 1 else 'items'} {', '.join(names)}{ending}"

    def terms(self) -> Iterator[str]:
        market = self._market
        for item, price in self._tender.ceilings.items():
            yield f"ceiling {self._label(Package.single(item))} = {write_amount(price)}"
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
            head = f"{self._bidder} {quote_name(name)}:"
            clauses = [
                self._clause(agent, self._tender.ranges.get((name, number), ()), alone=len(agents) == 1)
                for number, agent in enumerate(agents, 1)
            ]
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

    def charges(self) -> Iterator[str]:
        for supplier, fee in self._tender.fees.items():
            yield f"fee {quote_name(supplier)} = {write_amount(fee)}"
        for supplier, discount in self._tender.discounts.items():
            yield f"discount {quote_name(supplier)} = {write_discount(discount)}"

    def rules(self) -> Iterator[str]:
        market = self._market
        for name, items in market.sets:
            yield f"set {quote_name(name)} = {', '.join(self._label(Package.single(item)) for item in items)}"
        for name, bidders in market.groups:
            yield f"group {quote_name(name)} = {', '.join(map(quote_name, bidders))}"
        for rule in market.rules:
            yield f"rule {quote_name(rule.name)}: {write_rule(rule, market.supply, self._bidder, write_amount)}"
        for name, rules in market.scenarios:
            yield f"scenario {quote_name(name)}: {', '.join(map(quote_name, rules))}"

    def _costs(self, schedule: CostSchedule) -> Iterator[str]:
        label = self._label(schedule.package)
        for first, last, amount in stated_steps(schedule):
            steps = "" if (first, last) == (1, None) else f" {write_steps(first, last)}"
            yield f"cost {label}{steps} = {amount}"

    def _clause(self, agent: Agent, ranges: Sequence[QuantityRange], alone: bool) -> list[str]:
        """The agent's bids, with his count and parentheses on the first and last."""
        bids = [*map(self._bid, agent.bids), *[write_range(self._market, offer) for offer in ranges]]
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
