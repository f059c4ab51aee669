"""The tickets of the tie-break lottery. The rule is published in docs/ties.md, and must never change."""

import hashlib
import json
from collections import Counter
from collections.abc import Iterator

from pkdsl.market import Agent, Buyer, Market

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
            content = _line([agent.copies, sorted((package, str(value)) for package, value in agent.bids)])
            seen[content] += 1
            tickets[buyer, number] = list(_tickets(_line([seed, buyer, seen[content]]) + content, agent))
    return tickets


def _tickets(heading: bytes, agent: Agent) -> Iterator[int]:
    shared = hashlib.sha256(heading)
    for bid in agent.bids:
        digest = shared.copy()
        digest.update(_line(bid.package))
        # Odd, and symmetric about 0: an allocation gains nothing by having more winning bids.
        yield 2 * int.from_bytes(digest.digest()[:_TICKET_BYTES], "big") + 1 - 256**_TICKET_BYTES


def _line(content: object) -> bytes:
    return f"{json.dumps(content, separators=(',', ':'))}\n".encode()
