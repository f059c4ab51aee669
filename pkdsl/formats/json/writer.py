"""From a Market to JSON that reads back as the same market. A bid takes a line, so that files compare well."""

import json
import unicodedata
from collections.abc import Iterable
from fractions import Fraction
from functools import cache
from itertools import starmap

from pkdsl.formats.json.reader import SCHEMA_VERSION
from pkdsl.market import (
    Agent,
    Bid,
    Buyer,
    CostSchedule,
    Discount,
    Item,
    Market,
    NamedList,
    Package,
    QuantityRange,
    Rule,
    Tender,
)
from pkdsl.market.serialise import check_names, stated_steps, write_amount


def write_json_market(market: Market) -> str:
    check_names(market)
    return _Writer(market).document()


class _Writer:
    def __init__(self, market: Market) -> None:
        self._market = market
        self._package = cache(self._units)
        self._tender = market.tender or Tender()
        self._value = "amount" if market.tender else "value"

    def document(self) -> str:
        market, stated, package = self._market, self._market.completion or self._market, self._package
        edges = (f'{{"from": {package(source)}, "to": {package(target)}}}' for source, target in market.graph.edges)
        members = {
            "schema": SCHEMA_VERSION,
            "needs" if market.tender else "items": _list(map(self._item, market.items), 1),
            "costs": market.costs and _list(map(self._cost, market.costs), 1),
            "graph": market.graph.complete and '"complete"',
            "edges": market.graph.edges and _list(edges, 1),
            "reserves": stated.reserves and _list(map(self._bid, stated.reserves), 1),
            "values": market.completion and f'"{market.completion.kind}"',
            "suppliers" if market.tender else "buyers": _list(map(self._buyer, stated.buyers), 1),
            "fees": self._tender.fees and _list(starmap(_fee, self._tender.fees.items()), 1),
            "discounts": self._tender.discounts and _list(starmap(_discount, self._tender.discounts.items()), 1),
            "sets": market.sets and _named_lists(market.sets, "items"),
            "groups": market.groups and _named_lists(market.groups, "bidders"),
            "rules": market.rules and _list(map(_rule, market.rules), 1),
            "scenarios": market.scenarios and _named_lists(market.scenarios, "rules"),
        }
        return "{\n" + ",\n".join(f'  "{key}": {value}' for key, value in members.items() if value) + "\n}\n"

    def _item(self, item: Item) -> str:
        ceiling = self._tender.ceilings.get(item.name)
        return _object(
            name=_string(item.name),
            **{"quantity" if self._market.tender else "supply": str(item.supply)},
            exact="true" if item.name in self._tender.exact else None,
            ceiling=None if ceiling is None else _amount(ceiling),
        )

    def _cost(self, schedule: CostSchedule) -> str:
        runs = [
            json.dumps({"first": first, "last": last, "amount": amount})
            for first, last, amount in stated_steps(schedule)
        ]
        return f'{{"package": {self._package(schedule.package)}, "steps": {_short_list(runs, 2)}}}'

    def _buyer(self, buyer: Buyer) -> str:
        depth = 2 if len(buyer.agents) == 1 else 3
        name, ranges = buyer.name, self._tender.ranges
        agents = [self._agent(agent, ranges.get((name, n), ()), depth) for n, agent in enumerate(buyer.agents, 1)]
        return f'{{"name": {_string(name)}, "agents": {_short_list(agents, 2)}}}'

    def _agent(self, agent: Agent, ranges: tuple[QuantityRange, ...], depth: int) -> str:
        count = "" if agent.copies == 1 else f'"count": {agent.copies}, '
        offers = [f'"bids": {_short_list(list(map(self._bid, agent.bids)), depth)}'] if agent.bids else []
        if ranges:
            offers.append(f'"ranges": {_short_list(list(map(_range, ranges)), depth)}')
        return f"{{{count}{', '.join(offers)}}}"

    def _bid(self, bid: Bid) -> str:
        return f'{{"package": {self._package(bid.package)}, "{self._value}": "{write_amount(bid.value)}"}}'

    def _units(self, package: Package) -> str:
        return "{" + ", ".join([f"{_string(item)}: {n}" for item, n in self._market.units(package).items()]) + "}"


def _range(offer: QuantityRange) -> str:
    item, low, high, fixed, rate = offer
    return _object(item=_string(item), low=str(low), high=str(high), fixed=_amount(fixed), rate=_amount(rate))


def _fee(supplier: str, amount: Fraction) -> str:
    return _object(supplier=_string(supplier), amount=_amount(amount))


def _discount(supplier: str, discount: Discount) -> str:
    tiers = [_object(threshold=_amount(threshold), rate=_percentage(rate)) for threshold, rate in discount.tiers]
    by = "units" if discount.by_units else "amount"
    return _object(supplier=_string(supplier), by=_string(by), tiers=_short_list(tiers, 2))


def _rule(rule: Rule) -> str:
    terms = [_object(name=_string(name), weight=None if n == 1 else _amount(n)) for name, n in rule.items]
    return _object(
        name=_string(rule.name),
        measure=_string(rule.measure),
        items=f"[{', '.join(terms)}]" if terms else None,
        each_item="true" if rule.each_item else None,
        bidders=None if rule.bidders is None else _string(rule.bidders),
        each=rule.each and _string(rule.each),
        relation=_string(rule.relation),
        limit=_percentage(rule.limit) if rule.share else _amount(rule.limit),
    )


def _named_lists(lists: Iterable[NamedList], key: str) -> str:
    return _list(
        (_object(name=_string(name), **{key: f"[{', '.join(map(_string, names))}]"}) for name, names in lists), 1
    )


def _object(**members: str | None) -> str:
    return "{" + ", ".join([f'"{key}": {value}' for key, value in members.items() if value is not None]) + "}"


def _amount(amount: Fraction) -> str:
    return f'"{write_amount(amount)}"'


def _percentage(share: Fraction) -> str:
    return f'"{write_amount(100 * share)}%"'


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
