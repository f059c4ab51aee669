"""From a Market to JSON that reads back as the same market. A bid takes a line, so that files compare well."""

import json
import unicodedata
from collections.abc import Iterable
from functools import cache

from pkdsl.formats.json.reader import SCHEMA_VERSION
from pkdsl.market import Agent, Bid, Buyer, CostSchedule, Market, Package
from pkdsl.market.serialise import check_names, stated_steps, write_amount


def write_json_market(market: Market) -> str:
    check_names(market)
    return _Writer(market).document()


class _Writer:
    def __init__(self, market: Market) -> None:
        self._market = market
        self._package = cache(self._units)

    def document(self) -> str:
        market, stated, package = self._market, self._market.completion or self._market, self._package
        items = (f'{{"name": {_string(name)}, "supply": {supply}}}' for name, supply in market.items)
        edges = (f'{{"from": {package(source)}, "to": {package(target)}}}' for source, target in market.graph.edges)
        members = {
            "schema": SCHEMA_VERSION,
            "items": _list(items, 1),
            "costs": market.costs and _list(map(self._cost, market.costs), 1),
            "graph": market.graph.complete and '"complete"',
            "edges": market.graph.edges and _list(edges, 1),
            "reserves": stated.reserves and _list(map(self._bid, stated.reserves), 1),
            "values": market.completion and f'"{market.completion.kind}"',
            "buyers": _list(map(self._buyer, stated.buyers), 1),
        }
        return "{\n" + ",\n".join(f'  "{key}": {value}' for key, value in members.items() if value) + "\n}\n"

    def _cost(self, schedule: CostSchedule) -> str:
        runs = [
            json.dumps({"first": first, "last": last, "amount": amount})
            for first, last, amount in stated_steps(schedule)
        ]
        return f'{{"package": {self._package(schedule.package)}, "steps": {_short_list(runs, 2)}}}'

    def _buyer(self, buyer: Buyer) -> str:
        depth = 2 if len(buyer.agents) == 1 else 3
        agents = [self._agent(agent, depth) for agent in buyer.agents]
        return f'{{"name": {_string(buyer.name)}, "agents": {_short_list(agents, 2)}}}'

    def _agent(self, agent: Agent, depth: int) -> str:
        count = "" if agent.copies == 1 else f'"count": {agent.copies}, '
        return f'{{{count}"bids": {_short_list(list(map(self._bid, agent.bids)), depth)}}}'

    def _bid(self, bid: Bid) -> str:
        return f'{{"package": {self._package(bid.package)}, "value": "{write_amount(bid.value)}"}}'

    def _units(self, package: Package) -> str:
        return "{" + ", ".join([f"{_string(item)}: {n}" for item, n in self._market.units(package).items()]) + "}"


def _string(name: str) -> str:
    """With escapes if anything in it could steer a terminal, hide in an editor or be composed by the reader."""
    if name.isascii() or not name.isprintable() or not unicodedata.is_normalized("NFC", name):
        return json.dumps(name)
    return json.dumps(name, ensure_ascii=False)


def _list(entries: Iterable[str], depth: int) -> str:
    margin = "\n" + "  " * depth
    lines = f",{margin}  ".join(entries)
    return f"[{margin}  {lines}{margin}]" if lines else "[]"


def _short_list(entries: list[str], depth: int) -> str:
    return f"[{entries[0]}]" if len(entries) == 1 else _list(entries, depth)
