"""Enumeration of the efficient allocations by bisection, however large the counts."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from pkdsl.base.job import current_job
from pkdsl.clearing.ties.optimal_face import OptimalFace, optimal_face
from pkdsl.clearing.winner_determination import BestAward
from pkdsl.engine.arrays import Integers, dot
from pkdsl.engine.program import Program
from pkdsl.engine.search import search
from pkdsl.formulation.offers import AwardModel


class _Box(NamedTuple):
    """Bounds on the columns, and the one optimum within them that is known."""

    lower: Integers
    upper: Integers
    known: Integers


def other_optima(allocation: BestAward[AwardModel]) -> Iterator[Integers]:
    """Every efficient point whose winning bids differ from the allocation's, each once, found as it is asked for."""
    current_job().enter("looking for ties")
    face = optimal_face(allocation)
    program, offers = face.part.program, face.bid_columns
    boxes = [_whole(face)]
    while boxes:
        box = boxes.pop()
        if (other := _another(program, offers, box)) is not None:
            yield face.postsolve(other)
            boxes += _split(box, other, offers)


def is_unique(face: OptimalFace) -> bool:
    return _another(face.part.program, face.bid_columns, _whole(face)) is None


def _whole(face: OptimalFace) -> _Box:
    upper = face.part.program.upper
    return _Box(np.zeros_like(upper), upper, face.start)


def _split(box: _Box, other: Integers, offers: int) -> list[_Box]:
    """Two halves of the box, with one of the two optima in each."""
    column = np.flatnonzero((box.known != other)[:offers])[0]
    low, high = sorted((box.known, other), key=lambda x: int(x[column]))
    below, above = box.upper.copy(), box.lower.copy()
    below[column], above[column] = low[column], low[column] + 1
    return [_Box(box.lower, below, low), _Box(above, box.upper, high)]


def _another(program: Program, offers: int, box: _Box) -> Integers | None:
    lower, upper, known = box.lower.copy(), box.upper.copy(), box.known
    cutoff = program.value(known)
    # A bid at one end of its range can move only one way, so a single row asks that any of those move.
    away = (known == lower).astype(np.int64) - (known == upper)
    away[offers:] = 0
    if away.any():
        found = _optimum(program.with_row(away, ">=", dot(away, known) + 1), lower, upper, cutoff)
        if found is not None:
            return found
        lower[away != 0] = upper[away != 0] = known[away != 0]
    for column in np.flatnonzero((lower < upper)[:offers]):
        copies = known[column]
        for ends in (copies + 1, upper[column]), (lower[column], copies - 1):
            lower[column], upper[column] = ends
            if (found := _optimum(program, lower, upper, cutoff)) is not None:
                return found
        lower[column] = upper[column] = copies
    return None


def _optimum(program: Program, lower: Integers, upper: Integers, cutoff: int) -> Integers | None:
    part = program.restrict(lower, upper)
    found = search(part.program, cutoff - part.offset).x
    return None if found is None else part.postsolve(found)
