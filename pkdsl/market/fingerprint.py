"""A digest of what a market means, whatever its spelling. The form is in docs/verify.md and must never change."""

from fractions import Fraction
from hashlib import sha256

from pkdsl.market.market import Market, bid_table
from pkdsl.market.package import Package


def fingerprint(market: Market) -> str:
    """`sha256:` and the digest of the market's facts, one a line, sorted.

    A feature that is not used adds no line, so a new kind of line leaves the fingerprints of older markets alone.
    """
    text = "".join(sorted(_facts(market)))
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


def _name(name: str) -> str:
    # With its length, so that no name can pass for the text around it.
    return f"{len(name)}:{name}"


def _package(package: Package) -> str:
    return "+".join([f"{units}*{len(item)}:{item}" for item, units in package])


def _amount(amount: Fraction) -> str:
    return "{}/{}".format(*amount.as_integer_ratio())
