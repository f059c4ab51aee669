"""Lexicographic optimisation over the efficient allocations, by published rules."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from pkdsl.base.choices import TieRule
from pkdsl.base.job import current_job
from pkdsl.clearing.ties.alternatives import is_unique
from pkdsl.clearing.ties.equal_bids import BidBook, bid_book
from pkdsl.clearing.ties.optimal_face import OptimalFace, best_among_optima, optimal_face
from pkdsl.clearing.ties.pro_rata import share_pro_rata
from pkdsl.clearing.ties.tickets import draw_tickets
from pkdsl.clearing.winner_determination import BestAward
from pkdsl.engine.arrays import Indices, Integers, dot, integers
from pkdsl.engine.matrix import Matrix
from pkdsl.engine.program import Program
from pkdsl.formulation.offers import SELLER, AwardModel
from pkdsl.results import EqualBids


def break_ties(
    allocation: BestAward[AwardModel], rules: Sequence[TieRule], seed: int
) -> tuple[Integers, list[EqualBids]]:
    """The efficient point that is best by the first rule, then by the next, and so on; and what pro rata divided."""
    rules = rules[: rules.index("lottery") + 1] if "lottery" in rules else rules
    if "pro-rata" not in rules:
        return _ranked_first(allocation, rules, seed, None), []
    # Pro rata leaves open how much equal bids win together, so the other rules settle that first.
    book = bid_book(allocation.model)
    x = _ranked_first(allocation, [rule for rule in rules if rule != "pro-rata"], seed, book)
    current_job().enter("sharing equal bids")
    return share_pro_rata(allocation.model, book, x, "most-winners" in rules[: rules.index("pro-rata")], seed)


def _ranked_first(
    allocation: BestAward[AwardModel], rules: Sequence[TieRule], seed: int, pooled: BidBook | None
) -> Integers:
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
            by_bid = _units(face) if rule == "most-units" else _tickets(face, seed, pooled)
            scores = integers(by_bid + [0] * (len(x) - len(by_bid)))
        x = best_among_optima(program, scores, x)
        if rule == "lottery":
            break
        program = program.with_row(scores, ">=", dot(scores, x))
    return face.postsolve(x)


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


def _tickets(face: OptimalFace, seed: int, pooled: BidBook | None) -> list[int]:
    """A range's ticket counts once for each unit. Equal bids that are `pooled` all hold the greatest of theirs."""
    if pooled is None:
        tickets = _own_tickets(face, seed, face.offers)
    else:
        open_bids = np.zeros(len(pooled.agents), dtype=bool)
        open_bids[pooled.column_bids[face.offers]] = True
        equal, starts = pooled.equal_to(open_bids, pooled.prices)
        bids = np.union1d(equal, np.flatnonzero(open_bids))
        by_bid = np.zeros(len(open_bids), dtype=np.int64)
        by_bid[bids] = _own_tickets(face, seed, np.unique(pooled.column_bids, return_index=True)[1][bids])
        for start, end in pairwise(starts.tolist()):
            by_bid[equal[start:end]] = by_bid[equal[start:end]].max()
        tickets = by_bid[pooled.column_bids[face.offers]].tolist()
    sizes = (pooled or bid_book(face.allocation.model)).column_sizes[face.offers].tolist()
    return [ticket * size for ticket, size in zip(tickets, sizes, strict=True)]


def _own_tickets(face: OptimalFace, seed: int, columns: Indices) -> list[int]:
    market, offers = face.allocation.model.market, face.allocation.model.offers
    agents = list(market.agents())
    owners = [agents[agent][:2] for agent in offers.agents[columns].tolist()]
    tickets = draw_tickets(market, seed, {name for name, _ in owners})
    return [tickets[owner][bid] for owner, bid in zip(owners, offers.bids[columns].tolist(), strict=True)]
