"""Lexicographic optimisation over the efficient allocations, by published rules."""

import hashlib
import json
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from pkdsl.base.choices import TieRule
from pkdsl.base.job import current_job
from pkdsl.clearing.ties.alternatives import is_unique
from pkdsl.clearing.ties.optimal_face import OptimalFace, optimal_face
from pkdsl.clearing.winner_determination import BestAward
from pkdsl.engine.arrays import Integers, dot, integers, scaled
from pkdsl.engine.matrix import Matrix
from pkdsl.engine.program import Program
from pkdsl.engine.search import search
from pkdsl.formulation.offers import SELLER, AwardModel
from pkdsl.market import Agent, Buyer, Market

_TICKET_BYTES = 4


def break_ties(allocation: BestAward[AwardModel], rules: Sequence[TieRule], seed: int) -> Integers:
    """The efficient point that is best by the first rule, then by the next, and so on."""
    if not rules:
        return allocation.x
    job = current_job()
    job.enter("breaking ties")
    face = optimal_face(allocation)
    program, x = face.part.program, face.start
    # After a gap, each rule costs more than the proof of efficiency did. Most such markets have no tie at all.
    if not face.bid_columns or (program.objective.any() and is_unique(face)):
        return allocation.x
    for rule in rules:
        job.checkpoint()
        if rule == "most-winners":
            width = len(x)
            program, x = _with_winner_columns(face, program, x)
            scores = (np.arange(len(x)) >= width).astype(np.int64)
        else:
            by_bid = _units(face) if rule == "most-units" else _tickets(face, seed)
            scores = integers(by_bid + [0] * (len(x) - len(by_bid)))
        x = _best(program, scores, x)
        if rule == "lottery":
            break
        program = program.with_row(scores, ">=", dot(scores, x))
    return face.postsolve(x)


def _best(program: Program, scores: Integers, x: Integers) -> Integers:
    """The point of greatest score among the optima, of which `x` is one."""
    # One unit of money outweighs any difference in score.
    weight = dot(np.abs(scores), program.upper) + 1
    ranked = replace(program, objective=integers(scaled(program.objective, weight) + scores))
    better = search(ranked, ranked.value(x) + 1).x
    return x if better is None else better


def _with_winner_columns(face: OptimalFace, program: Program, x: Integers) -> tuple[Program, Integers]:
    """Add a 0-1 column for each bidder whose winning is open. It can be 1 only if one of their bids wins."""
    bidders = face.allocation.model.offers.bidders
    settled = {SELLER, *bidders[face.part.lower[: len(bidders)] > 0].tolist()}
    columns_of = defaultdict(list)
    for column, bidder in enumerate(bidders[face.offers].tolist()):
        if bidder not in settled:
            columns_of[bidder].append(column)
    width, added = len(x), len(columns_of)
    rows = [dict.fromkeys(columns, -1) | {width + number: 1} for number, columns in enumerate(columns_of.values())]
    zeros = np.zeros(added, dtype=np.int64)
    extended = Program(
        np.concatenate([program.objective, zeros]),
        np.concatenate([program.upper, zeros + 1]),
        program.matrix.above(Matrix.from_columns(width + added, rows).transposed),
        np.concatenate([program.rhs, zeros]),
    )
    return extended, np.concatenate([x, integers([int(x[columns].any()) for columns in columns_of.values()])])


def _units(face: OptimalFace) -> list[int]:
    """The units that each open bid sells. What the seller keeps is not sold."""
    offers = face.allocation.model.offers
    sizes = offers.units.take_columns(face.offers).priced(np.ones(offers.units.height, dtype=np.int64))
    return list(np.where(offers.bidders[face.offers] == SELLER, 0, sizes).tolist())


def _tickets(face: OptimalFace, seed: int) -> list[int]:
    """A range's ticket counts once for each unit."""
    market, offers = face.allocation.model.market, face.allocation.model.offers
    agents = list(market.agents())
    owners = [agents[agent] for agent in offers.agents[face.offers].tolist()]
    tickets = draw_tickets(market, seed, {name for name, _, _ in owners})
    return [
        tickets[name, number][bid] * (1 if bid < len(agent.bids) else size)
        for (name, number, agent), bid, size in zip(
            owners, offers.bids[face.offers].tolist(), _units(face), strict=True
        )
    ]


def draw_tickets(market: Market, seed: int, buyers: set[str | None]) -> dict[tuple[str | None, int], list[int]]:
    """A ticket for each bid of these buyers' agents, by (buyer, agent's number). None stands for the seller.

    The rule is published in the manual, and must never change.
    """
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


def _hashed(heading: bytes, bids: list[object]) -> Iterator[int]:
    shared = hashlib.sha256(heading)
    for bid in bids:
        digest = shared.copy()
        digest.update(_line(bid))
        # Odd, and symmetric about 0: an allocation gains nothing by having more winning bids.
        yield 2 * int.from_bytes(digest.digest()[:_TICKET_BYTES], "big") + 1 - 256**_TICKET_BYTES


def _line(content: object) -> bytes:
    return f"{json.dumps(content, separators=(',', ':'))}\n".encode()
