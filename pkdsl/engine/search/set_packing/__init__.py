"""Many short searches of one small set packing, each for the best packing that has a given column."""

from collections import deque
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from pkdsl.base.job import current_job
from pkdsl.base.native import compiled
from pkdsl.engine.arrays import Floats, Indices, Integers, largest
from pkdsl.engine.program import Program
from pkdsl.engine.search.set_packing import kernel

# The tableau is dense.
_MOST_ROWS, _MOST_ENTRIES = 200, 500_000
_LEAST_SHIFT = 8
_SLICE = 10**7
# After so many searches the root is brought up to date. After so many more it starts afresh, as rounding errors add up.
_STALE, _WORN = 8, 128


class Packed(NamedTuple):
    columns: Indices
    proven: bool
    work: int


def suits(program: Program) -> bool:
    """Whether it is a set packing, and small enough."""
    matrix = program.matrix
    if matrix.height > _MOST_ROWS or matrix.height * matrix.width > _MOST_ENTRIES or not matrix.lengths.all():
        return False
    ones = all((array == 1).all() for array in (matrix.entries, program.rhs, program.upper))
    return ones and compiled(kernel.search) is not None


class SetPacking:
    """The program's first rows are `items`, and suit. Later rows are cuts."""

    def __init__(self, program: Program, items: int) -> None:
        matrix, words = program.matrix, -(-items // 64)
        masks, held = np.zeros((matrix.width, words), dtype=np.int64), matrix.rows < items
        np.bitwise_or.at(masks, (matrix.columns[held], matrix.rows[held] >> 6), 1 << (matrix.rows[held] & 63))
        # Any part of a packing is one too, so a cut holds without its negative entries.
        entries, rhs = np.maximum(matrix.entries, 0).astype(np.int64), program.rhs.astype(np.int64)
        self._sets = kernel.Sets(
            matrix.width, matrix.height, words, matrix.starts, matrix.rows, entries, rhs, masks.ravel()
        )
        # No sum in a bound passes this many times the largest gain.
        self._weight = sum(entries.tolist()) + sum(rhs.tolist()) + 2 * matrix.width + 1
        self._items, self._searches = items, 0
        self._root, self._idle = self._tree(1), deque[kernel.Tree]()

    def task(self, gains: Integers, column: int, most_work: int) -> Callable[[], Packed] | None:
        """The search, which any thread may run. None if the gains are too large."""
        gains = np.maximum(gains, 0)
        money = largest(gains) + 1
        if (shift := 62 - (money * self._weight).bit_length()) < _LEAST_SHIFT:
            return None
        search = compiled(kernel.search)
        assert search is not None
        gains = gains.astype(np.int64, copy=False)

        def run(tree: kernel.Tree, first: int) -> int:
            return search(self._sets, tree, gains, money, shift, first, int(tree.counts[kernel.WORK]) + _SLICE)

        if self._searches % _STALE == 0:
            # Tasks that have yet to run keep the old one.
            self._root = kernel.Tree(*map(np.copy, self._root))
            run(self._root, kernel.SOLVE_ROOT if self._searches % _WORN else kernel.NEW_ROOT)
        self._searches += 1
        return partial(self._best, self._root, partial(run, first=column), most_work)

    def _best(self, root: kernel.Tree, run: Callable[[kernel.Tree], int], most_work: int) -> Packed:
        try:
            tree = self._idle.pop()
        except IndexError:
            tree = self._tree(self._items + 2)
        for own, shared in zip(tree, root, strict=True):
            own[: len(shared)] = shared
        tree.counts[:] = 0
        while (outcome := run(tree)) == kernel.PAUSED and tree.counts[kernel.WORK] < most_work:
            current_job().checkpoint()
        columns = tree.best[: tree.counts[kernel.TAKEN]].copy()
        packed = Packed(columns, outcome == kernel.EXHAUSTED, int(tree.counts[kernel.WORK]))
        self._idle.append(tree)
        return packed

    def _tree(self, levels: int) -> kernel.Tree:
        n, m = self._sets.n, self._sets.m

        def whole(size: int) -> Integers:
            return np.empty(size, dtype=np.int64)

        return kernel.Tree(
            counts=np.zeros(kernel.COUNTS, dtype=np.int64),
            best=whole(m),
            nodes=whole(levels * kernel.FIELDS),
            values=np.zeros(levels),
            tableau=_aligned(levels * m * (n + 8)),
            basic=whole(levels * m),
            x=np.empty(levels * m),
            room=whole(levels * m),
            nonbasic=whole(levels * n),
            losses=np.empty(levels * n),
            line=_aligned(n + 8),
            weights=np.empty(n),
            duals=whole(m),
            exact=whole(n),
            places=whole(n + m),
        )


def _aligned(size: int) -> Floats:
    """Starts on a cache line, as each row of a tableau then does."""
    spare = np.empty(size + 8)
    return spare[-spare.ctypes.data % 64 // 8 :][:size]
