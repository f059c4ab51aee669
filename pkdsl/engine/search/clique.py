"""Maximum-weight clique search, for set packing in which most bids conflict. It uses integers alone.

The bound is a weighted colouring: it covers the candidates by sets of bids that all conflict, and splits each bid's
value among its sets. Each bid in turn is taken with the earlier ones that it leaves, renumbered into short bitsets.
"""

from typing import NamedTuple

import numpy as np

from pkdsl.base.job import current_job
from pkdsl.base.native import Int64s, compiled, trailing_zeros
from pkdsl.engine.arrays import Integers
from pkdsl.engine.program import Program
from pkdsl.engine.search.interface import Callbacks, SearchResult

_MOST_COLUMNS = 8_000
_SLICE, _WORK_A_SECOND = 10**7, 4 * 10**8
# Places in `_State.counts`.
_ROOT, _DEPTH, _SIZE, _CUTOFF, _WORK, _WINNERS = range(6)


class _State(NamedTuple):
    n: int
    values: Int64s
    conflicts: Int64s
    counts: Int64s
    best: Int64s
    # The graph of the bids that the root leaves.
    members: Int64s
    weights: Int64s
    graph: Int64s
    # By depth: the value so far, the candidates, how many are still to try, and those with their bounds.
    totals: Int64s
    candidates: Int64s
    untried: Int64s
    order: Int64s
    bounds: Int64s
    # Scratch.
    left: Int64s
    uncovered: Int64s
    eligible: Int64s
    colour: Int64s


def supports(program: Program) -> bool:
    matrix = program.matrix
    if matrix.width > _MOST_COLUMNS or (program.upper != 1).any() or (matrix.entries <= 0).any():
        return False
    room = program.rhs[matrix.rows]
    pairwise = ((matrix.entries <= room) & (2 * matrix.entries > room)).all() and (program.rhs >= 0).all()
    return bool(pairwise) and program.value_range[1] < 2**60 and compiled(search_cliques) is not None


def _conflict_graph(program: Program) -> Integers:
    """Whether each two columns share a row."""
    matrix = program.matrix
    holders = np.zeros((matrix.height, -(-matrix.width // 64) * 64), dtype=bool)
    holders[matrix.rows, matrix.columns] = True
    words = np.packbits(holders, axis=1).view(np.uint64)
    graph = np.zeros((matrix.width, words.shape[1]), dtype=np.uint64)
    used = np.flatnonzero(matrix.lengths)
    graph[used] = np.bitwise_or.reduceat(words[matrix.rows], matrix.starts[used])
    return np.unpackbits(graph.view(np.uint8), axis=1, count=matrix.width)


def search(program: Program, cutoff: int, callbacks: Callbacks, work_limit: float) -> SearchResult:
    kernel, graph = compiled(search_cliques), _conflict_graph(program)
    assert kernel is not None
    paying = np.flatnonzero(program.objective > 0)
    # The order matters by a factor of 100: bids with the fewest conflicts come first.
    columns = paying[np.argsort(graph[paying].sum(axis=1, dtype=np.int32), kind="stable")]
    n, words = len(columns), -(-len(columns) // 64)
    graph = np.pad(graph[columns][:, columns], ((0, 0), (0, 64 * words - n)))
    conflicts = np.ascontiguousarray(np.packbits(graph, axis=1, bitorder="little")).view(np.int64)
    depth = min(n, program.matrix.height) + 2
    sizes = (6, depth, n, n, n * words, depth, depth * words, depth, depth * n, depth * n, n, words, words, n)
    state = _State(
        n, program.objective[columns].astype(np.int64), conflicts, *(np.zeros(size, dtype=np.int64) for size in sizes)
    )
    state.counts[[_ROOT, _DEPTH, _CUTOFF]] = n, -1, max(cutoff, 1)
    best = np.zeros_like(program.upper) if cutoff <= 0 else None
    while True:
        done = kernel(state, int(min(state.counts[_WORK] + _SLICE, work_limit * _WORK_A_SECOND)))
        if winners := state.counts[_WINNERS]:
            best, state.counts[_WINNERS] = np.zeros_like(program.upper), 0
            best[columns[state.best[:winners]]] = 1
            callbacks.on_solution(best)
        if done or state.counts[_WORK] >= work_limit * _WORK_A_SECOND:
            return SearchResult(best, bool(done))
        current_job().checkpoint()


def _induce(state: _State, root: int) -> int:
    size, words = 0, (state.n + 63) >> 6
    for bid in range(root):
        state.members[size], state.weights[size] = bid, state.values[bid]
        size += ~state.conflicts[root * words + (bid >> 6)] >> (bid & 63) & 1
    short = (size + 63) >> 6
    for one in range(size):
        row = state.members[one] * words
        for word in range(short):
            bits = 0
            for place in range(64 * word, min(64 * word + 64, size)):
                other = state.members[place]
                bits |= (state.conflicts[row + (other >> 6)] >> (other & 63) & 1) << (place & 63)
            state.graph[one * short + word] = bits
        state.graph[one * short + (one >> 6)] &= ~(1 << (one & 63))
    for word in range(short):
        state.candidates[word] = -1 if 64 * word + 64 <= size else ~(-1 << (size & 63))
    state.counts[_WORK] += root + size * size // 2
    return size


def _colour(state: _State, depth: int, size: int) -> None:
    """List the candidates in the order in which they are covered, but for those that cannot reach the cutoff."""
    words, left, uncovered, eligible = (size + 63) >> 6, state.left, state.uncovered, state.eligible
    total, count, work = state.totals[depth], 0, 10
    for word in range(words):
        bits = uncovered[word] = state.candidates[depth * words + word]
        while bits:
            bid = 64 * word + trailing_zeros(bits)
            left[bid], bits = state.weights[bid], bits & ~(1 << (bid & 63))
    while True:
        members, share = 0, 1 << 62
        for word in range(words):
            eligible[word] = uncovered[word]
        for word in range(words):
            bits = eligible[word]
            while bits:
                bid = 64 * word + trailing_zeros(bits)
                state.colour[members], members, share = bid, members + 1, min(share, left[bid])
                bits &= state.graph[bid * words + word]
                for later in range(word + 1, words):
                    eligible[later] &= state.graph[bid * words + later]
        if members == 0:
            break
        total, work = total + share, work + members * (words + 1)
        for place in range(members):
            bid = state.colour[place]
            left[bid] -= share
            if left[bid] == 0:
                uncovered[bid >> 6] &= ~(1 << (bid & 63))
                state.order[depth * size + count], state.bounds[depth * size + count] = bid, total
                count += total >= state.counts[_CUTOFF]
    state.untried[depth] = count
    state.counts[_WORK] += work


def search_cliques(state: _State, work: int) -> int:
    """Go on until the work reaches `work`. Returns whether the search is complete."""
    counts = state.counts
    while counts[_WORK] < work:
        depth, size = counts[_DEPTH], counts[_SIZE]
        if depth < 0:
            if counts[_ROOT] == 0:
                return 1
            counts[_ROOT] -= 1
            size = counts[_SIZE] = _induce(state, counts[_ROOT])
            state.totals[0] = state.values[counts[_ROOT]]
        else:
            place = state.untried[depth] = state.untried[depth] - 1
            if place < 0 or state.bounds[depth * size + place] < counts[_CUTOFF]:
                counts[_DEPTH] -= 1
                continue
            bid, words = state.order[depth * size + place], (size + 63) >> 6
            state.candidates[depth * words + (bid >> 6)] &= ~(1 << (bid & 63))
            for word in range(words):
                open_bits = state.candidates[depth * words + word]
                state.candidates[(depth + 1) * words + word] = open_bits & ~state.graph[bid * words + word]
            state.totals[depth + 1] = state.totals[depth] + state.weights[bid]
        depth = counts[_DEPTH] = depth + 1
        if state.totals[depth] >= counts[_CUTOFF]:
            counts[_CUTOFF], counts[_WINNERS], state.best[depth] = state.totals[depth] + 1, depth + 1, counts[_ROOT]
            for above in range(depth):
                state.best[above] = state.members[state.order[above * size + state.untried[above]]]
        _colour(state, depth, size)
    return 0
