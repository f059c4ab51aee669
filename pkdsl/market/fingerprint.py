"""A digest of what a market means, whatever its spelling. The form is in docs/verify.md and must never change."""

from collections.abc import Iterable
from fractions import Fraction
from functools import cache
from hashlib import sha256

from pkdsl.market.market import Bid, Market
from pkdsl.market.package import Package


def fingerprint(market: Market) -> str:
    """`sha256:` and the digest of the market's facts, one a line, sorted.

    A feature that is not used adds no line, so a new kind of line leaves the fingerprints of older markets alone.
    """
    text = "".join(sorted(_facts(market)))
    return f"sha256:{sha256(text.encode('utf-8', 'surrogatepass')).hexdigest()}"


def _facts(market: Market) -> list[str]:
    package = cache(_package)

    def bids(listed: Iterable[Bid]) -> str:
        return " ".join(sorted([f"{package(wanted)}={_amount(value)}" for wanted, value in listed]))

    facts = [f"item {_name(name)} {supply}\n" for name, supply in market.items]
    for name, agents in market.buyers:
        buyer = _name(name)
        facts += [f"agent {buyer} {n} {agent.copies} {bids(agent.bids)}\n" for n, agent in enumerate(agents, 1)]
    if market.reserves:
        facts.append(f"reserve {bids(market.reserves)}\n")
    for schedule in market.costs:
        if schedule.cap is not None:
            facts.append(f"cap {package(schedule.package)} {schedule.cap}\n")
        facts += [
            f"cost {package(schedule.package)} {run.first}..{run.last or ''} {_amount(run.amount)}\n"
            for run in schedule.runs
            if run.amount
        ]
    if market.graph.complete:
        return [*facts, "complete\n"]
    return facts + [f"edge {package(start)} {package(end)}\n" for start, end in market.graph.edges if not end.is_item]


def _name(name: str) -> str:
    # With its length, so that no name can pass for the text around it.
    return f"{len(name)}:{name}"


def _package(package: Package) -> str:
    return "+".join([f"{units}*{len(item)}:{item}" for item, units in package])


def _amount(amount: Fraction) -> str:
    return "{}/{}".format(*amount.as_integer_ratio())
