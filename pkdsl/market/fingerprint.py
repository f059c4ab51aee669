"""A digest of what a market means, whatever its spelling. The form is in docs/verify.md and must never change."""

from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from hashlib import sha256

from pkdsl.market.market import Market, bid_table
from pkdsl.market.package import Package
from pkdsl.market.tender import Tender


def fingerprint(market: Market) -> str:
    """`sha256:` and the digest of the market's facts, one a line, sorted.

    A feature that is not used adds no line, so a new kind of line leaves the fingerprints of older markets alone.
    """
    text = "".join(sorted([*_facts(market), *_rule_facts(market), *_tender_facts(market.tender)]))
    return f"sha256:{sha256(text.encode('utf-8', 'surrogatepass')).hexdigest()}"


def _facts(market: Market) -> list[str]:
    table = bid_table(market)
    part = {(item, units): f"{units}*{_name(item)}" for item, units in table.parts}.__getitem__
    packages = ["+".join(map(part, package)) for package in table.packages]
    columns = zip(table.package_numbers, *table.ratios, strict=True)
    bids = [f"{packages[package]}={above}/{below}" for package, above, below in columns]

    facts = [f"item {_name(name)} {supply}\n" for name, supply in market.items]
    end = 0
    for name, agents in market.buyers:
        buyer = _name(name)
        for number, (own, copies) in enumerate(agents, 1):
            start, end = end, end + len(own)
            listed = bids[start] if end - start == 1 else " ".join(sorted(bids[start:end]))
            facts.append(f"agent {buyer} {number} {copies} {listed}\n")
    if market.reserves:
        facts.append(f"reserve {' '.join(sorted(bids[end:]))}\n")
    for schedule in market.costs:
        node = _package(schedule.package)
        if schedule.cap is not None:
            facts.append(f"cap {node} {schedule.cap}\n")
        facts += [
            f"cost {node} {run.first}..{run.last or ''} {_amount(run.amount)}\n" for run in schedule.runs if run.amount
        ]
    if market.graph.complete:
        return [*facts, "complete\n"]
    return facts + [f"edge {_package(a)} {_package(b)}\n" for a, b in market.graph.edges if not b.is_item]


def _rule_facts(market: Market) -> Iterator[str]:
    for kind, lists in (("set", market.sets), ("group", market.groups), ("scenario", market.scenarios)):
        for name, members in lists:
            yield f"{kind} {_name(name)} {' '.join(map(_name, sorted(set(members))))}\n"
    for rule in market.rules:
        weights: defaultdict[str, Fraction] = defaultdict(Fraction)
        for name, weight in rule.items:
            weights[name] += weight
        items = "+".join(f"{_amount(weight)}*{_name(name)}" for name, weight in sorted(weights.items())) or "all"
        of = f"{'each' if rule.each_item else 'total'} {items}"
        whom = f"{rule.each or 'total'} {'all' if rule.bidders is None else _name(rule.bidders)}"
        limit = f"{'share' if rule.share else 'number'} {_amount(rule.limit)}"
        yield f"rule {_name(rule.name)} {rule.measure} {of} {whom} {rule.relation} {limit}\n"


def _tender_facts(tender: Tender | None) -> Iterator[str]:
    if tender is None:
        return
    yield "tender\n"
    yield from (f"exact {_name(item)}\n" for item in tender.exact)
    yield from (f"ceiling {_name(item)} {_amount(price)}\n" for item, price in tender.ceilings.items())
    yield from (f"fee {_name(supplier)} {_amount(fee)}\n" for supplier, fee in tender.fees.items() if fee)
    for supplier, (tiers, by_units) in tender.discounts.items():
        by = "units" if by_units else "amount"
        for threshold, rate in tiers:
            yield f"discount {_name(supplier)} {by} {_amount(threshold)} {_amount(rate)}\n"
    for (supplier, number), ranges in tender.ranges.items():
        for item, low, high, fixed, rate in ranges:
            yield f"range {_name(supplier)} {number} {_name(item)} {low}..{high} {_amount(fixed)} {_amount(rate)}\n"


def _name(name: str) -> str:
    # With its length, so that no name can pass for the text around it.
    return f"{len(name)}:{name}"


def _package(package: Package) -> str:
    return "+".join([f"{units}*{len(item)}:{item}" for item, units in package])


def _amount(amount: Fraction) -> str:
    return "{}/{}".format(*amount.as_integer_ratio())
