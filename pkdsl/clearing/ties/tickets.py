"""The lottery's tickets. The rule is published in the manual, and must never change."""

import hashlib
import json
from collections import Counter
from collections.abc import Iterator
from fractions import Fraction

from pkdsl.market import Agent, Buyer, Market, Package

_TICKET_BYTES = 4


def draw_tickets(market: Market, seed: int, buyers: set[str | None]) -> dict[tuple[str | None, int], list[int]]:
    """A ticket for each bid of these buyers' agents, by (buyer, agent's number). None stands for the seller."""
    bidders: list[Buyer | tuple[None, tuple[Agent]]] = [*market.buyers, (None, (Agent(market.reserves),))]
    tickets = {}
    for buyer, agents in bidders:
        if buyer not in buyers:
            continue
        seen: Counter[bytes] = Counter()
        for number, agent in enumerate(agents, 1):
            ranges = market.tender.ranges.get((buyer or "", number), ()) if market.tender else ()
            spans = [[item, low, high, str(fixed), str(rate)] for item, low, high, fixed, rate in ranges]
            content = _line(
                [agent.copies, sorted((package, str(value)) for package, value in agent.bids), *sorted(spans)]
            )
            seen[content] += 1
            tickets[buyer, number] = list(
                _hashed(_line([seed, buyer, seen[content]]) + content, [*dict(agent.bids), *spans])
            )
    return tickets


def pooled_ticket(seed: int, buyer: str, quantity: int, package: Package, amount: Fraction) -> int:
    """The ticket of `quantity of (package = amount)`, so that splitting a bid changes nothing."""
    return next(_hashed(_line([seed, buyer, 1]) + _line([quantity, [(package, str(amount))]]), [package]))


def _hashed(heading: bytes, bids: list[object]) -> Iterator[int]:
    shared = hashlib.sha256(heading)
    for bid in bids:
        digest = shared.copy()
        digest.update(_line(bid))
        # Odd, and symmetric about 0: an allocation gains nothing by having more winning bids.
        yield 2 * int.from_bytes(digest.digest()[:_TICKET_BYTES], "big") + 1 - 256**_TICKET_BYTES


def _line(content: object) -> bytes:
    return f"{json.dumps(content, separators=(',', ':'))}\n".encode()
